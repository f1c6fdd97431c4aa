"""The routes of What changed, and of a build's contents."""

from django.urls import path

from submissions.changes import contents, part_page, views

urlpatterns = [
    path("builds/<int:build>/changes/", views.changes_page, name="changes"),
    path("builds/<int:build>/changes/part/", part_page.part_page, name="part-changes"),
    path("builds/<int:build>/changes/summary/", views.summary, name="changes-summary"),
    path("builds/<int:build>/contents/", contents.contents_page, name="build-contents"),
    path("builds/<int:build>/contents/tick/", contents.tick, name="tick"),
    path("builds/<int:build>/contents/progress/", views.progress, name="survey-progress"),
    path("builds/<int:build>/contents/retry/", views.try_again, name="retry-survey"),
]
