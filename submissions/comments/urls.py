from django.urls import path

from submissions.comments import views

urlpatterns = [
    path("builds/<int:build>/comments/", views.comments_page, name="comments"),
    path("builds/<int:build>/comments.xlsx", views.download_workbook, name="comments-workbook"),
    path("builds/<int:build>/comments/upload/", views.upload_commented, name="upload-commented"),
    path("outputs/<int:output>/comments/", views.panel, name="comments-panel"),
    path("outputs/<int:output>/review-copy/", views.download_review_copy, name="review-copy"),
]
