"""Single sign-on by OpenID Connect. It admits those who have an account or an invitation, by email address."""

import time
from functools import cache
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.core.exceptions import SuspiciousOperation
from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views import View
from mozilla_django_oidc import auth, views

from submissions import audit
from submissions.accounts.invitations import accept, open_invitations
from submissions.accounts.sign_in import landing

FRESH_SECONDS = 300
ENDPOINTS = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}


def _fetched(url: str) -> dict[str, Any]:
    response = requests.get(url, timeout=settings.OIDC_TIMEOUT)
    response.raise_for_status()
    return dict(response.json())


@cache
def _provider(issuer: str) -> dict[str, Any]:
    return _fetched(f"{issuer.rstrip('/')}/.well-known/openid-configuration")


def _setting(name: str, *default: Any) -> Any:
    """The library takes the endpoints for settings. We ask the provider for them."""
    if name in ENDPOINTS:
        return _provider(settings.OIDC_ISSUER)[ENDPOINTS[name]]
    return getattr(settings, name, *default)


def is_sign_on(request: HttpRequest, credentials: dict[str, Any] | None) -> bool:
    """It has no username, so throttling it would lock out everyone at the same address."""
    return "nonce" in (credentials or {})


def signs_on(request: HttpRequest) -> bool:
    return str(request.session.get(BACKEND_SESSION_KEY)).startswith(__name__)


def is_freshly_signed_on(request: HttpRequest) -> bool:
    return bool(time.time() - request.session.get("signed_on", 0) < FRESH_SECONDS)


class _Exchange(auth.OIDCAuthenticationBackend):
    get_settings = staticmethod(_setting)

    def retrieve_matching_jwk(self, token: bytes) -> jwt.PyJWK:
        """A provider with one key need not name it, which the library's own method requires."""
        keys = jwt.PyJWKSet.from_dict(_fetched(self.OIDC_OP_JWKS_ENDPOINT)).keys
        wanted = jwt.get_unverified_header(token).get("kid")
        return next((key for key in keys if key.key_id == wanted), keys[0])

    def get_or_create_user(self, access_token: str, id_token: str, payload: dict[str, Any]) -> User | None:
        audience = payload.get("aud", [])
        is_ours = self.OIDC_RP_CLIENT_ID in ([audience] if isinstance(audience, str) else audience)
        if not is_ours or payload.get("iss") != _provider(settings.OIDC_ISSUER)["issuer"]:
            return None
        claims = self.get_userinfo(access_token, id_token, payload)
        email = str(claims.get("email", "")).lower()
        if not email or claims.get("email_verified") in (False, "false"):
            return None
        user = _admit(email)
        if user:
            self.request.signed_on = payload.get("auth_time", time.time())
        return user


@transaction.atomic
def _admit(email: str) -> User | None:
    """The one active account with that address. Someone who is invited gets one."""
    users = list(User.objects.filter(Q(email__iexact=email) | Q(username__iexact=email)))
    invitations = list(open_invitations().select_for_update().filter(name__iexact=email))
    if len(users) == 1:
        [user] = users
    elif invitations and not users:
        user = User.objects.create_user(email, email)
        audit.record(user, None, "Created an account", email)
    else:
        return None
    if not user.is_active:
        return None
    for invitation in invitations:
        accept(invitation, user)
    audit.record(user, None, "Signed on")
    return user


class Backend:
    """Django makes one for every request, so the provider is asked only when a sign-on comes back."""

    def authenticate(self, request: HttpRequest, nonce: str, code_verifier: str | None) -> User | None:
        return _Exchange().authenticate(request, nonce=nonce, code_verifier=code_verifier)

    def get_user(self, user_id: int) -> User | None:
        return User.objects.filter(pk=user_id, is_active=True).first()


class _Start(views.OIDCAuthenticationRequestView):
    get_settings = staticmethod(_setting)

    def get_extra_params(self, request: HttpRequest) -> dict[str, str]:
        return {"prompt": "login", "max_age": "0"} if "again" in request.GET else {}


class _Return(views.OIDCAuthenticationCallbackView):
    def login_failure(self) -> HttpResponse:
        return _failed(
            self.request, "You were not signed on. A study's regulatory lead must invite your email address first."
        )

    def login_success(self) -> HttpResponse:
        session = self.request.session
        following = session.get("oidc_login_next")
        is_again = session.pop("signs_on_again", False)
        super().login_success()
        # An ordinary sign-on may pass through the provider without anyone typing a thing.
        self.request.session["signed_on"] = self.request.signed_on if is_again else 0
        return redirect(following or landing(self.user))


def _failed(request: HttpRequest, message: str) -> HttpResponse:
    messages.error(request, message)
    return redirect("sign-in")


def _run(view: type[View], request: HttpRequest) -> HttpResponseBase:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        return view.as_view()(request)
    except (requests.RequestException, SuspiciousOperation, jwt.PyJWTError):
        return _failed(request, "The sign-on did not go through. Try again, or tell the administrator.")


@login_not_required
def start(request: HttpRequest) -> HttpResponseBase:
    request.session["signs_on_again"] = "again" in request.GET
    return _run(_Start, request)


@login_not_required
def come_back(request: HttpRequest) -> HttpResponseBase:
    return _run(_Return, request)
