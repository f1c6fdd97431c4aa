"""The routes of the pages for program contents."""

from django.urls import path

from progtoc import views

urlpatterns = [
    path("studies/<int:study>/table/", views.table_page, name="progtoc-table"),
    path("studies/<int:study>/table/row/", views.row_page, name="progtoc-row"),
    path("studies/<int:study>/flow/", views.flow_page, name="progtoc-flow"),
    path("studies/<int:study>/logs/", views.logs_page, name="progtoc-logs"),
]
