"""The routes of the BIMO package's pages."""

from django.urls import path

from bimo.views import cell, clinsite, entities, fdf, listings, site, spec, spec_finding, whole_sites

urlpatterns = [
    path("studies/<int:study>/fdf/", fdf.fdf_page, name="bimo-fdf"),
    path("studies/<int:study>/fdf/template/", fdf.template, name="bimo-fdf-template"),
    path("studies/<int:study>/fdf/corrected/", fdf.corrected, name="bimo-fdf-corrected"),
    path("studies/<int:study>/fdf/cell/", cell.correct_cell, name="bimo-fdf-cell"),
    path("studies/<int:study>/fdf/sites/", whole_sites.correct_sites, name="bimo-fdf-sites"),
    path("studies/<int:study>/entities/", entities.entities_page, name="bimo-entities"),
    path("studies/<int:study>/fdf/site/", site.site_page, name="bimo-site"),
    path("studies/<int:study>/spec/", spec.sheet_page, name="bimo-spec"),
    path("studies/<int:study>/spec/row/", spec.row_page, name="bimo-spec-row"),
    path("studies/<int:study>/spec/find/", spec_finding.find_row, name="bimo-spec-find"),
    path("studies/<int:study>/spec/download/", spec.download, name="bimo-spec-download"),
    path("builds/<int:build>/clinsite/", clinsite.table_page, name="bimo-table"),
    path("builds/<int:build>/clinsite/<int:row>/<str:name>/", clinsite.trace_page, name="bimo-trace"),
    path("builds/<int:build>/sites/", clinsite.sites_page, name="bimo-sites"),
    path("builds/<int:build>/compare/", clinsite.compare_page, name="bimo-compare"),
    path("builds/<int:build>/listings/", listings.grid_page, name="bimo-grid"),
    path("builds/<int:build>/listings/page/", listings.listing_page, name="bimo-listing"),
    path("builds/<int:build>/define/", clinsite.define_page, name="bimo-define"),
]
