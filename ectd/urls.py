"""The route of the package's page."""

from django.urls import path

from ectd import views

urlpatterns = [path("studies/<int:study>/tree/", views.tree_page, name="ectd-tree")]
