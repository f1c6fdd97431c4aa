from django.urls import path

from submissions.manual import views

urlpatterns = [
    path("help/", views.help_page, name="help"),
    path("help/images/<str:image>", views.image, name="help-image"),
    path("help/<str:topic>/", views.help_page, name="help"),
]
