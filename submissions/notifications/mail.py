"""Emails that repeat notifications. Workers send them from the committed rows, so no deed waits for a mail server.

Mail leaves the installation, so an email holds only the kind of event and a link.
"""

import logging
import threading
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db import connection
from django.db.models import Q
from django.utils import timezone

from submissions.logs import reason_of
from submissions.models import MailOptOut, Notification
from submissions.notifications.inbox import PAGE, notifications_of

log = logging.getLogger(__name__)
PAUSE_SECONDS = 5
FIRST_WAIT = timedelta(minutes=1)  # it doubles after each failure
MOST_TRIES = 12
SUBJECTS: dict[str, str] = {
    Notification.Event.REQUESTED: "You are asked to review a build",
    Notification.Event.REJECTED: "A build was rejected",
    Notification.Event.RELEASED: "A build was released",
    Notification.Event.REPLIED: "A comment awaits you",
    Notification.Event.FAILED: "A build of yours failed",
}


def keep_mailing(stopping: threading.Event) -> None:
    """Every worker runs this in a thread."""
    while settings.EMAIL_HOST and not stopping.wait(PAUSE_SECONDS):
        try:
            send_waiting()
        except Exception:
            log.exception("Mailing notifications failed, and will be tried again")
        connection.close()


def send_waiting() -> None:
    is_due = Q(mail_after=None) | Q(mail_after__lte=timezone.now())
    for notification in Notification.objects.filter(is_due, awaits_mail=True).select_related("person").order_by("id"):
        if not _claim(notification):
            continue
        is_done = not _is_wanted(notification) or _send(notification)
        if is_done or notification.mail_tries >= MOST_TRIES:
            Notification.objects.filter(pk=notification.pk).update(awaits_mail=False)


def _claim(notification: Notification) -> bool:
    """Of several workers, one gets it. The next try is set first, in case that one dies."""
    unclaimed = Notification.objects.filter(pk=notification.pk, mail_tries=notification.mail_tries)
    next_try = timezone.now() + FIRST_WAIT * 2**notification.mail_tries
    notification.mail_tries += 1
    return bool(unclaimed.update(mail_tries=notification.mail_tries, mail_after=next_try))


def _is_wanted(notification: Notification) -> bool:
    person = notification.person
    if not person.is_active or not person.email or MailOptOut.objects.filter(person=person).exists():
        return False
    return notifications_of(person).filter(pk=notification.pk, is_read=False).exists()


def _send(notification: Notification) -> bool:
    subject = SUBJECTS[notification.event]
    link = f"{settings.PUBLIC_URL or 'http://127.0.0.1:8000'}/{PAGE}"
    body = f"{subject}.\n\n{link}\n\nYou can turn these emails off on that page.\n"
    try:
        send_mail(f"Module5: {subject}", body, None, [notification.person.email])
    except (OSError, ValueError) as error:  # the latter for an address that mail cannot carry
        log.warning(
            "Notification %s was not mailed in try %s: %s", notification.pk, notification.mail_tries, reason_of(error)
        )
        return False
    return True
