"""Single sign-on by OpenID Connect: the way to the provider and back."""

import logging
import time
from dataclasses import asdict, dataclass
from typing import Any
from urllib.parse import parse_qs, urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.views import View
from mozilla_django_oidc import views

from submissions.accounts.admission import NotKnown, admit, linked_account
from submissions.accounts.links import offer_link
from submissions.accounts.provider import (
    CLOCK_LEEWAY_SECONDS,
    Exchange,
    Identity,
    NotSignedOn,
    ProviderFault,
    error_codes,
    setting,
)
from submissions.accounts.sign_in import landing
from submissions.models.access import digest

log = logging.getLogger(__name__)
FRESH_SECONDS = 300


@dataclass(frozen=True)
class Attempt:
    """What one sign-on is for. It is kept with the sign-on's state, so that two tabs do not mix theirs up."""

    began: float = 0
    is_for_approval: bool = False
    invitation_digest: str = ""
    following: str = ""


def is_sign_on(request: HttpRequest, credentials: dict[str, Any] | None) -> bool:
    """It has no username, so throttling it would lock out everyone at the same address."""
    return "nonce" in (credentials or {})


def signs_on(request: HttpRequest) -> bool:
    return str(request.session.get(BACKEND_SESSION_KEY)).startswith(__name__)


def is_freshly_signed_on(request: HttpRequest) -> bool:
    return bool(time.time() - request.session.get("signed_on", 0) < FRESH_SECONDS)


def _attempt(request: HttpRequest) -> Attempt:
    return getattr(request, "sign_on_attempt", Attempt())


class Backend:
    """Django makes one for every request, so the provider is asked only when a sign-on comes back."""

    def authenticate(self, request: HttpRequest, nonce: str, code_verifier: str | None) -> User | None:
        identity = Exchange().authenticate(request, nonce=nonce, code_verifier=code_verifier)
        if identity is None:
            return None
        attempt = _attempt(request)
        if attempt.is_for_approval:
            _require_same_person(request, identity)
            _require_fresh(identity, attempt)
        try:
            return admit(identity, attempt.invitation_digest)
        except NotKnown:
            offer_link(request, identity)
            raise

    def get_user(self, user_id: int) -> User | None:
        return User.objects.filter(pk=user_id, is_active=True).first()


def _require_same_person(request: HttpRequest, identity: Identity) -> None:
    if request.user.is_authenticated and linked_account(identity) != request.user:
        raise NotSignedOn(
            f"the subject that signed on for an approval is not linked to account {request.user.pk}",
            f"That sign-on is not the one linked to {request.user}. Sign on as yourself, or sign out first.",
        )


def _require_fresh(identity: Identity, attempt: Attempt) -> None:
    """That we asked proves nothing: the request passes through the browser, and a provider may ignore it."""
    if identity.authenticated is None:
        raise ProviderFault("it did not say when you signed on (the auth_time claim), which an approval needs")
    if identity.authenticated < attempt.began - CLOCK_LEEWAY_SECONDS:
        raise NotSignedOn(
            f"auth_time is {attempt.began - identity.authenticated:.0f} s before the request for an approval",
            "The provider did not ask you to sign on afresh, which an approval needs. Sign out there, and try again.",
        )


class _Start(views.OIDCAuthenticationRequestView):
    get_settings = staticmethod(setting)

    def get_extra_params(self, request: HttpRequest) -> dict[str, str]:
        return {"prompt": "login", "max_age": "0"} if "again" in request.GET else {}

    def get(self, request: HttpRequest) -> HttpResponse:
        response: HttpResponse = super().get(request)
        [state] = parse_qs(urlsplit(response["Location"]).query)["state"]
        invitation = request.GET.get("invitation")
        attempt = Attempt(
            began=time.time(),
            is_for_approval="again" in request.GET,
            invitation_digest=digest(invitation) if invitation else "",
            following=request.session.get("oidc_login_next") or "",
        )
        request.session["oidc_states"][state]["attempt"] = asdict(attempt)
        request.session.modified = True
        return response


class _Return(views.OIDCAuthenticationCallbackView):
    def get(self, request: HttpRequest) -> HttpResponse:
        states = request.session.get("oidc_states", {})
        state = request.GET.get("state")
        if state in states:
            self.request.sign_on_attempt = Attempt(**states[state].get("attempt", {}))
        if request.GET.get("error"):  # the library would sign out a reviewer who only cancelled
            states.pop(state, None)
            request.session.modified = True
            raise _returned_error(request)
        if state not in states:
            raise NotSignedOn(
                "its state is not in the browser's session",
                "This sign-on was used already, took too long, or began in another browser. Start it again.",
            )
        response: HttpResponse = super().get(request)
        return response

    def login_failure(self) -> HttpResponse:
        raise ProviderFault("it sent back no code")

    def login_success(self) -> HttpResponse:
        attempt = _attempt(self.request)
        super().login_success()
        self.request.session.pop("link_offer", None)
        # An ordinary sign-on may pass through the provider without anyone typing a thing.
        self.request.session["signed_on"] = time.time() if attempt.is_for_approval else 0
        return redirect(attempt.following or landing(self.user))


def _returned_error(request: HttpRequest) -> NotSignedOn:
    codes = error_codes(request.GET)
    if request.GET["error"] != "access_denied":
        return ProviderFault(f"it returned an error ({codes})")
    return NotSignedOn(
        f"the provider denied access ({codes})",
        f"The sign-on was cancelled, or the provider does not let you use Module5 ({codes}). "
        "If you did not cancel it, ask whoever manages the provider for access.",
    )


def _run(view: type[View], request: HttpRequest) -> HttpResponseBase:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        return view.as_view()(request)
    except NotSignedOn as refusal:
        log.warning("A sign-on was refused: %s", refusal.reason)
        messages.error(request, refusal.advice)
        following = _attempt(request).following
        if request.user.is_authenticated and not isinstance(refusal, NotKnown):
            return redirect(following or "dashboard")
        return redirect(reverse("sign-in", query={"next": following} if following else None))


@login_not_required
def start(request: HttpRequest) -> HttpResponseBase:
    return _run(_Start, request)


@login_not_required
def come_back(request: HttpRequest) -> HttpResponseBase:
    return _run(_Return, request)
