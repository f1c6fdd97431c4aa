"""Telling people of what concerns them. Call `notify` inside the change's own transaction."""

from collections.abc import Iterable

from django.conf import settings
from django.contrib.auth.models import User

from submissions.models import Build, Notification, Thread


def notify(
    people: Iterable[User], event: Notification.Event, build: Build, by: User | None, thread: Thread | None = None
) -> None:
    """Nobody is told of their own deed. A worker sends the emails: see `notifications.mail`."""
    has_mail = bool(settings.EMAIL_HOST)
    Notification.objects.bulk_create(
        Notification(person=person, event=event, build=build, thread=thread, caused_by=by, awaits_mail=has_mail)
        for person in dict.fromkeys(people)
        if person != by
    )


def mark_dealt_with(user: User, build: Build) -> None:
    """Once a reviewer has decided on a build, the requests to review it are no news to them."""
    Notification.objects.filter(person=user, build=build, event=Notification.Event.REQUESTED).update(is_read=True)
