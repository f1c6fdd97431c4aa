"""Telling people of what concerns them. Call `notify` inside the change's own transaction."""

from collections.abc import Iterable

from django.contrib.auth.models import User

from submissions.models import Build, Notification, Thread


def notify(
    people: Iterable[User], event: Notification.Event, build: Build, by: User | None, thread: Thread | None = None
) -> None:
    """Nobody is told of their own deed."""
    Notification.objects.bulk_create(
        Notification(person=person, event=event, build=build, thread=thread, caused_by=by)
        for person in dict.fromkeys(people)
        if person != by
    )
