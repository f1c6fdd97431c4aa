"""A person's notifications."""

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.urls import reverse

from submissions.models import Notification
from submissions.permissions import visible_deliverables

PAGE = "notifications/"  # a worker links to it without loading the site's addresses, and every page with them


def notifications_of(user: User) -> QuerySet[Notification]:
    """Only of what the person can still see."""
    return Notification.objects.filter(person=user, build__deliverable__in=visible_deliverables(user))


def place_of(notification: Notification) -> str:
    if notification.thread_id:
        return f"{reverse('comments', args=[notification.build_id])}#thread-{notification.thread_id}"
    return reverse("build", args=[notification.build_id])
