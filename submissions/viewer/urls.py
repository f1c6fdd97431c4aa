"""The viewer's addresses."""

from django.urls import path

from submissions.viewer import views

urlpatterns = [
    path("outputs/<int:output>/view/", views.viewer, name="viewer"),
    path("outputs/<int:output>/view/bookmarks/", views.bookmarks, name="viewer-bookmarks"),
    path("outputs/<int:output>/view/search/", views.search, name="viewer-search"),
    path("outputs/<int:output>/view/<int:page>/", views.sheet, name="viewer-sheet"),
    path("outputs/<int:output>/view/<int:page>.png", views.tile, name="viewer-tile"),
]
