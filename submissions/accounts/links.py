"""Links between accounts and the provider's people: making one, with a password if need be, and undoing it."""

import time
from dataclasses import asdict, dataclass

from django.contrib import messages
from django.contrib.auth import BACKEND_SESSION_KEY, SESSION_KEY, logout
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from submissions import audit
from submissions.accounts.provider import Identity, NotSignedOn
from submissions.kinds.study_pages import posted_number
from submissions.models import SignOnLink
from submissions.permissions import UserRequest, for_administrators

SIGN_ON_BACKEND = "submissions.accounts.sign_on.Backend"
OFFER_SECONDS = 600


@dataclass(frozen=True)
class Offer:
    """Someone whom the provider knows and we do not. An account's password links them to that account."""

    issuer: str
    subject: str
    address: str
    made: float


def offer_link(request: HttpRequest, identity: Identity) -> None:
    offer = Offer(identity.issuer, identity.subject, identity.address.text, time.time())
    request.session["link_offer"] = asdict(offer)


def open_offer(request: HttpRequest) -> Offer | None:
    if "link_offer" not in request.session:
        return None
    offer = Offer(**request.session["link_offer"])
    return offer if time.time() - offer.made < OFFER_SECONDS else None


@transaction.atomic
def link(user: User, issuer: str, subject: str, proof: str) -> None:
    User.objects.select_for_update().get(pk=user.pk)  # or two first sign-ons could both find it free
    if SignOnLink.objects.filter(user=user, issuer=issuer).exclude(subject=subject).exists():
        raise NotSignedOn(
            f"account {user.pk} is linked to another subject",
            "That account is linked to another identity at the provider. "
            "If the account is yours, ask an administrator to undo its link, and sign on again.",
        )
    held, is_new = SignOnLink.objects.get_or_create(issuer=issuer, subject=subject, defaults={"user": user})
    if held.user != user:
        raise NotSignedOn(
            f"the subject is linked to account {held.user.pk}, not {user.pk}",
            "Your single sign-on is linked to another account. An administrator can undo that link.",
        )
    if is_new:
        changes = [("Issuer", "", issuer), ("Subject", "", subject), ("Proved by", "", proof)]
        audit.record(user, None, "Linked single sign-on", user.username, changes)


@transaction.atomic
def unlink(person: User, by: User | None) -> None:
    """Their next sign-on is a first one again. Whoever is signed on as them is signed out."""
    for held in SignOnLink.objects.filter(user=person):
        changes = [("Issuer", held.issuer, ""), ("Subject", held.subject, "")]
        audit.record(by, None, "Unlinked single sign-on", person.username, changes)
        held.delete()
    for session in Session.objects.all():
        content = session.get_decoded()
        if content.get(SESSION_KEY) == str(person.pk) and content.get(BACKEND_SESSION_KEY) == SIGN_ON_BACKEND:
            session.delete()


@for_administrators
def undo_link(request: UserRequest) -> HttpResponse:
    if request.method == "POST":
        person = get_object_or_404(User, pk=posted_number(request, "person"))
        unlink(person, request.user)
        if person == request.user and request.session.get(BACKEND_SESSION_KEY) == SIGN_ON_BACKEND:
            logout(request)  # unlinking ends their own sign-in too, and Django cannot save an ended one
        messages.success(request, f"{person} is no longer linked. Their next single sign-on makes a new link.")
    return redirect("people")
