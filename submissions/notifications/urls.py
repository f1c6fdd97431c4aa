from django.urls import path

from submissions.notifications import inbox, views

urlpatterns = [path(inbox.PAGE, views.notifications_page, name="notifications")]
