"""The routes of the pages for combined TLFs."""

from django.urls import path

from tlf import views

urlpatterns = [
    path("studies/<int:study>/order/", views.plan_page, name="tlf-plan"),
    path("files/<int:file>/", views.preview, name="tlf-preview"),
    path("files/<int:file>/<int:page>.png", views.picture, name="tlf-picture"),
]
