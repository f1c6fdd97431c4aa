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
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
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
    return _provider(settings.OIDC_ISSUER)[ENDPOINTS[name]] if name in ENDPOINTS else getattr(settings, name, *default)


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
        with transaction.atomic():
            users = list(User.objects.filter(Q(email__iexact=email) | Q(username__iexact=email)))
            invitations = list(open_invitations().select_for_update().filter(name__iexact=email))
            if not users and invitations:
                users = [User.objects.create_user(email, email)]
                audit.record(users[0], None, "Created an account", email)
            if len(users) != 1 or not users[0].is_active:
                return None
            for invitation in invitations:
                accept(invitation, users[0])
            audit.record(users[0], None, "Signed on")
        self.request.signed_on = payload.get("auth_time", time.time())
        return users[0]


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
        following, is_again = session.get("oidc_login_next"), session.pop("signs_on_again", False)
        super().login_success()
        # An ordinary sign-on may pass through the provider without anyone typing a thing.
        self.request.session["signed_on"] = self.request.signed_on if is_again else 0
        return redirect(following or landing(self.user))


def _failed(request: HttpRequest, message: str) -> HttpResponse:
    messages.error(request, message)
    return redirect("sign-in")


def _run(view: Any, request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        return view.as_view()(request)
    except (requests.RequestException, SuspiciousOperation, jwt.PyJWTError):
        return _failed(request, "The sign-on did not go through. Try again, or tell the administrator.")


@login_not_required
def start(request: HttpRequest) -> HttpResponse:
    request.session["signs_on_again"] = "again" in request.GET
    return _run(_Start, request)


@login_not_required
def come_back(request: HttpRequest) -> HttpResponse:
    return _run(_Return, request)
