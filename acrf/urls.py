"""The routes of the annotated CRF's pages."""

from django.urls import path

from acrf import views

urlpatterns = [
    path("studies/<int:study>/forms/", views.pages_page, name="acrf-pages"),
    path("studies/<int:study>/forms/<int:index>/", views.piece_page, name="acrf-piece"),
    path("studies/<int:study>/visits/", views.visits_page, name="acrf-visits"),
]
