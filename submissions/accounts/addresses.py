"""The email address in a provider's claims, and whether it can be taken for the person's own."""

import re
from dataclasses import dataclass
from typing import Any

from django.conf import settings

from submissions.accounts.names import ADDRESS, LONGEST_NAME, folded

Claims = dict[str, Any]


@dataclass(frozen=True)
class Address:
    text: str = ""
    is_trusted: bool = False


def address_in(token: Claims, user_info: Claims | None) -> Address:
    """`user_info` is None if the provider failed to give it.

    Trusts an `email` with `email_verified: true`, and the `upn` of a member of an Entra ID tenant.
    Does not trust Keycloak's `preferred_username`, which people may choose, however much it looks like an address.
    """
    sources = [token, user_info or {}]
    trusts_all = settings.OIDC_TRUST_EMAIL == "always"
    if emails := _addresses(sources, "email"):
        about_it = [claims for claims in sources if _addresses([claims], "email") in ([], emails[:1])]
        # Okta's ID token leaves it to the userinfo to say that an address is not verified.
        has_said_all = user_info is not None or _is_tenant_member(token)
        return Address(emails[0], trusts_all or _is_verified(about_it, has_said_all))
    if names := _addresses(sources, "upn") + _addresses(sources, "preferred_username"):
        is_set_by_directory = _is_tenant_member(token) and settings.OIDC_TRUST_EMAIL != "verified"
        return Address(names[0], trusts_all or is_set_by_directory)
    return Address()


def _addresses(sources: list[Claims], claim: str) -> list[str]:
    texts = [folded(claims[claim]) for claims in sources if isinstance(claims.get(claim), str)]
    return [text for text in texts if len(text) <= LONGEST_NAME and re.fullmatch(ADDRESS, text)]


def _is_verified(sources: list[Claims], has_said_all: bool) -> bool:
    """Entra ID has no `email_verified`. It sends `xms_edov`, and that only if it is set up to."""
    marks = [claims.get(name) for claims in sources for name in ("email_verified", "xms_edov")]
    verdicts = [str(mark).lower() in ("true", "1") for mark in marks if mark is not None]
    if verdicts:
        return all(verdicts)
    return has_said_all and settings.OIDC_TRUST_EMAIL != "verified"


def _is_tenant_member(token: Claims) -> bool:
    """Of Entra ID, where a sign-in name must be in one of the tenant's domains. A guest's `idp` is another issuer."""
    return "tid" in token and token.get("idp", token["iss"]) == token["iss"]
