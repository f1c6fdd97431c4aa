"""The page of a person's notifications."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from submissions import audit
from submissions.kinds.declarations import kinds
from submissions.models import MailOptOut, Notification
from submissions.notifications.inbox import notifications_of, place_of
from submissions.permissions import UserRequest

NOTIFICATIONS_PER_PAGE = 50


def notifications_page(request: UserRequest) -> HttpResponse:
    user = request.user
    if request.method == "POST":
        is_wanted = request.POST.get("mail") == "on"
        _choose_mail(user, is_wanted)
        messages.success(request, "Emails are on." if is_wanted else "Emails are off.")
        return redirect("notifications")
    listed = (
        notifications_of(user)
        .select_related("build__deliverable", "caused_by")
        .defer("build__inputs")
        .prefetch_related("build__deliverable__studies")
    )
    page = Paginator(listed, NOTIFICATIONS_PER_PAGE).get_page(request.GET.get("page"))
    if unread := [notification.pk for notification in page if not notification.is_read]:
        Notification.objects.filter(pk__in=unread).update(is_read=True)
    context = {
        "page": page,
        "rows": [(told, place_of(told)) for told in page if told.build.deliverable.kind in kinds()],
        "has_mail": bool(settings.EMAIL_HOST),
        "wants_mail": not MailOptOut.objects.filter(person=user).exists(),
    }
    return render(request, "notifications/notifications.html", context)


@transaction.atomic
def _choose_mail(user: User, is_wanted: bool) -> None:
    if is_wanted:
        MailOptOut.objects.filter(person=user).delete()
    else:
        MailOptOut.objects.get_or_create(person=user)
    audit.record(user, None, "Turned emails on" if is_wanted else "Turned emails off")
