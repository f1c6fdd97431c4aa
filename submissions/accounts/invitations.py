"""Inviting someone who has no account yet."""

import logging
from datetime import timedelta

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import User
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from submissions import audit
from submissions.accounts.names import accounts_named, folded
from submissions.accounts.roles import add_roles
from submissions.accounts.sign_in import landing
from submissions.logs import reason_of
from submissions.models import Invitation, Membership, Study
from submissions.models.access import digest, new_secret
from submissions.permissions import UserRequest

log = logging.getLogger(__name__)
VALID_FOR = timedelta(days=7)


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires__gt=timezone.now())


def invitations_to(name: str) -> QuerySet[Invitation]:
    """The open ones, in any letter case."""
    invited = open_invitations().values_list("pk", "name")
    return Invitation.objects.filter(pk__in=[pk for pk, spelling in invited if folded(spelling) == folded(name)])


def invite(request: UserRequest, study: Study, name: str, roles: list[str]) -> str:
    """Returns the link to pass on, or nothing if it went by email."""
    user = request.user
    secret = new_secret()
    with transaction.atomic():
        invitations_to(name).filter(study=study).delete()
        study.invitations.create(
            name=name, roles=roles, digest=digest(secret), invited_by=user, expires=timezone.now() + VALID_FOR
        )
        audit.record(user, study, "Invited", name, [("Roles", "", Membership.names(roles))])
    link = request.build_absolute_uri(reverse("invitation", args=[secret]))
    if settings.EMAIL_HOST and "@" in name:
        try:
            send_mail(
                "An invitation to Module5",
                f"{user} invites you to the study {study}.\n\n{link}\n\nThe link works once, within 7 days.\n",
                None,
                [name],
            )
            return ""
        except OSError as error:
            log.warning("An invitation could not be mailed: %s", reason_of(error))
    return link


def accept(invitation: Invitation, user: User) -> None:
    add_roles(invitation.study, user, invitation.roles, invitation.invited_by)
    invitation.delete()


@login_not_required
@transaction.atomic
def invitation_page(request: HttpRequest, token: str) -> HttpResponse:
    invitation = open_invitations().select_for_update().filter(digest=digest(token)).first()
    if invitation is None:
        advice = (
            "It has been used or withdrawn, or is more than 7 days old. Ask the study's regulatory lead for another."
        )
        return render(
            request, "problem.html", {"heading": "This invitation is no longer open", "advice": advice}, status=404
        )
    if existing := accounts_named(invitation.name):  # through another study's invitation
        user = next((account for account in existing if account == request.user), None)
        if user is None:
            return redirect(reverse("sign-in", query={"next": request.path}))
        accept(invitation, user)
        return redirect(invitation.study)
    user = User(username=invitation.name, email=invitation.name if "@" in invitation.name else "")
    form = SetPasswordForm(user, request.POST or None)
    if not form.is_valid():
        context = {"form": form, "invitation": invitation, "token": token, "has_sign_on": bool(settings.OIDC_ISSUER)}
        return render(request, "accounts/invitation.html", context)
    form.save()
    audit.record(user, None, "Created an account", user.username)
    accept(invitation, user)
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return redirect(landing(user))
