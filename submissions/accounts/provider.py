"""Asking an OpenID Connect provider who someone is."""

import logging
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import jwt
import requests
from django.conf import settings
from mozilla_django_oidc import auth

from submissions.accounts.addresses import Address, address_in
from submissions.storable import storable

log = logging.getLogger(__name__)
CLOCK_LEEWAY_SECONDS = 120
LONGEST_SUBJECT = 255
ENDPOINTS = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}
REQUIRED_OF_A_PROVIDER = ("issuer", "authorization_endpoint", "token_endpoint", "jwks_uri")
TOKEN_FAULTS = {
    jwt.ExpiredSignatureError: "its ID token has expired, so its clock or this server's may be wrong",
    jwt.ImmatureSignatureError: "its ID token is dated in the future, so its clock or this server's is wrong",
    jwt.InvalidAudienceError: "its ID token is for another application",
    jwt.InvalidIssuerError: "its ID token names another issuer",
    jwt.InvalidAlgorithmError: "its ID token is not signed with RS256",
    jwt.MissingRequiredClaimError: "its ID token lacks one of iss, sub, aud, exp and iat",
}


class NotSignedOn(Exception):
    """`reason` is for the log, and holds no name or address. `advice` is for the person."""

    def __init__(self, reason: str, advice: str) -> None:
        super().__init__(reason)
        self.reason = reason
        self.advice = advice


class ProviderFault(NotSignedOn):
    """Nothing that the person did."""

    def __init__(self, reason: str) -> None:
        advice = f"Single sign-on failed at the provider: {reason}. Try again, or tell the administrator."
        super().__init__(f"a fault with the provider: {reason}", advice)


@dataclass(frozen=True)
class Identity:
    issuer: str
    subject: str
    address: Address
    authenticated: float | None = None  # when the person last proved to the provider who they are


def error_codes(answer: Any) -> str:
    """Such as "invalid_client, AADSTS7000222". The rest of an error's description may name the person."""
    error = str(answer.get("error", ""))
    codes = [error] if re.fullmatch(r"[A-Za-z_]{1,50}", error) else []
    codes += re.findall(r"AADSTS\d{1,10}", str(answer.get("error_description", "")))[:1]
    return ", ".join(codes) or "no error code"


def _send(what: str, method: str, url: str, **options: Any) -> requests.Response:
    try:
        return requests.request(method, url, timeout=settings.OIDC_TIMEOUT, **options)
    except requests.RequestException as error:
        raise ProviderFault(f"its {what} could not be reached ({type(error).__name__})") from error


def _json_in(response: requests.Response) -> dict[str, Any]:
    try:
        answer = response.json()
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}


def _answer(what: str, response: requests.Response) -> dict[str, Any]:
    answer = _json_in(response)
    if not response.ok:
        raise ProviderFault(f"its {what} answered with status {response.status_code} ({error_codes(answer)})")
    if not answer:
        raise ProviderFault(f"its {what} did not answer in JSON")
    return answer


def _fetch(what: str, url: str, **options: Any) -> dict[str, Any]:
    return _answer(what, _send(what, "GET", url, **options))


@cache
def _configuration(issuer: str) -> dict[str, Any]:
    configuration = _fetch("configuration", f"{issuer.rstrip('/')}/.well-known/openid-configuration")
    if missing := [name for name in REQUIRED_OF_A_PROVIDER if not configuration.get(name)]:
        raise ProviderFault(f"its configuration lacks {', '.join(missing)}")
    if "{tenantid}" in configuration["issuer"]:
        raise ProviderFault("MODULE5_OIDC_ISSUER must name your own tenant, not common or organizations")
    return configuration


def setting(name: str, *default: Any) -> Any:
    """The library takes the endpoints for settings. We ask the provider for them."""
    if name in ENDPOINTS:
        return _configuration(settings.OIDC_ISSUER).get(ENDPOINTS[name])
    return getattr(settings, name, *default)


def _signing_keys(key_id: str | None) -> list[jwt.PyJWK]:
    """Fetched each time, so that a new key works at once and a withdrawn one stops.

    Entra ID's keys have no `alg`, Keycloak lists keys for encryption too, and a token need not name its key.
    """
    algorithm = settings.OIDC_RP_SIGN_ALGO
    keys = []
    for key in _fetch("list of keys", setting("OIDC_OP_JWKS_ENDPOINT")).get("keys", []):
        signs = key.get("kty") == "RSA" and key.get("use", "sig") == "sig" and key.get("alg", algorithm) == algorithm
        may_be_meant = key_id is None or key.get("kid", key_id) == key_id
        if signs and may_be_meant:
            keys.append(jwt.PyJWK(key, algorithm))
    return keys


def _signed_claims(id_token: str) -> dict[str, Any]:
    # The provider's own spelling: Entra ID, asked by a tenant's domain, answers with the tenant's ID.
    issuer = _configuration(settings.OIDC_ISSUER)["issuer"].rstrip("/")
    for key in _signing_keys(jwt.get_unverified_header(id_token).get("kid")):
        try:
            return jwt.decode(
                id_token,
                key,
                algorithms=[settings.OIDC_RP_SIGN_ALGO],
                audience=settings.OIDC_RP_CLIENT_ID,
                issuer=[issuer, f"{issuer}/"],
                leeway=CLOCK_LEEWAY_SECONDS,
                options={"require": ["iss", "sub", "aud", "exp", "iat"]},
            )
        except jwt.InvalidSignatureError:
            continue
    raise ProviderFault("its ID token is not signed with any of its RS256 keys")


class Exchange(auth.OIDCAuthenticationBackend):
    """The library's steps from a code to a person. Its `authenticate` returns an Identity here, and no account."""

    get_settings = staticmethod(setting)

    def get_token(self, payload: dict[str, str]) -> dict[str, Any]:
        what, url = "token endpoint", self.OIDC_OP_TOKEN_ENDPOINT
        response = _send(what, "POST", url, data=payload)
        if response.status_code == 401 or _json_in(response).get("error") == "invalid_client":
            # A client may be registered to send its secret in the header, which is Okta's default.
            form = {name: value for name, value in payload.items() if name not in ("client_id", "client_secret")}
            response = _send(what, "POST", url, data=form, auth=(payload["client_id"], payload["client_secret"]))
        return _answer(what, response)

    def verify_token(self, token: str | None, **expected: str) -> dict[str, Any]:
        if not token:
            raise ProviderFault("it sent no ID token")
        try:
            claims = _signed_claims(token)
        except jwt.PyJWTError as error:
            unreadable = f"its ID token or its key cannot be read ({type(error).__name__})"
            raise ProviderFault(TOKEN_FAULTS.get(type(error), unreadable)) from error
        if claims.get("azp", self.OIDC_RP_CLIENT_ID) != self.OIDC_RP_CLIENT_ID:
            raise ProviderFault("its ID token was issued to another application")
        if claims.get("nonce") != expected["nonce"]:
            raise ProviderFault("its ID token belongs to another sign-on")
        subject = claims["sub"]
        if not 0 < len(subject) <= LONGEST_SUBJECT or storable(subject) != subject:
            raise ProviderFault("its ID token has no usable subject")
        return claims

    def get_or_create_user(self, access_token: str, id_token: str, payload: dict[str, Any]) -> Identity:
        authenticated = payload.get("auth_time")
        return Identity(
            issuer=payload["iss"].rstrip("/"),
            subject=payload["sub"],
            address=address_in(payload, self._user_info(access_token, payload["sub"])),
            authenticated=authenticated if isinstance(authenticated, int | float) else None,
        )

    def _user_info(self, access_token: str, subject: str) -> dict[str, Any] | None:
        """None if it fails. The ID token is enough for someone who is linked already."""
        if not self.OIDC_OP_USER_ENDPOINT:
            return {}
        headers = {"Authorization": f"Bearer {access_token}"}
        try:
            user_info = _fetch("userinfo endpoint", self.OIDC_OP_USER_ENDPOINT, headers=headers)
        except ProviderFault as fault:
            log.warning("A sign-on goes on with the ID token alone, after %s", fault.reason)
            return None
        if user_info.get("sub") != subject:
            raise ProviderFault("its userinfo is about another person than its ID token")
        return user_info
