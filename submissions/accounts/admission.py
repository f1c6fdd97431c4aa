"""Whose account a sign-on opens. A person is an issuer and a subject; an address only links them the first time."""

from django.contrib.auth.models import User
from django.db import transaction

from submissions import audit
from submissions.accounts.invitations import accept, invitations_to, open_invitations
from submissions.accounts.links import link
from submissions.accounts.names import accounts_named, accounts_with, folded
from submissions.accounts.provider import Identity, NotSignedOn
from submissions.models import Invitation, SignOnLink

BY_PASSWORD = "If you have a password here, sign in with it below and tick the box to link the two."
BY_INVITATION = "If you were invited, open the invitation's link and choose single sign-on there."


class NotKnown(NotSignedOn):
    """A password could still say whose account it is."""


@transaction.atomic
def admit(identity: Identity, invitation_digest: str = "") -> User:
    """The digest is that of the invitation from whose page the sign-on began."""
    followed = open_invitations().select_for_update().filter(digest=invitation_digest).first()
    user = linked_account(identity) or _link_first_time(identity, followed)
    if not user.is_active:
        advice = "Your account is deactivated. An administrator can reactivate it."
        raise NotSignedOn(f"account {user.pk} is deactivated", advice)
    if followed and accounts_named(followed.name) in ([], [user]):
        accept(followed, user)
    address = identity.address
    if address.is_trusted and address.text in (folded(user.username), folded(user.email)):
        for invitation in invitations_to(address.text).select_for_update():
            accept(invitation, user)
    audit.record(user, None, "Signed on")
    return user


def linked_account(identity: Identity) -> User | None:
    held = SignOnLink.objects.filter(issuer=identity.issuer, subject=identity.subject).first()
    return held.user if held else None


def _link_first_time(identity: Identity, followed: Invitation | None) -> User:
    address = identity.address
    accounts = accounts_with(address.text, "username", "email") if address.is_trusted else []
    if len(accounts) == 1:
        user, proof = accounts[0], "The provider's email address"
    elif accounts:
        numbers = ", ".join(str(account.pk) for account in accounts)
        advice = f"Several accounts have the address {address.text}. {BY_PASSWORD}"
        raise NotKnown(f"accounts {numbers} have the same address", advice)
    elif followed and not accounts_named(followed.name):  # any lead can get a link, so it opens no existing account
        user, proof = _create_account(followed.name), "An invitation's link"
    elif address.is_trusted and invitations_to(address.text).exists():
        user, proof = _create_account(address.text), "The provider's email address"
    else:
        raise _why_not_known(identity)
    link(user, identity.issuer, identity.subject, proof)
    return user


def _create_account(name: str) -> User:
    user = User.objects.create_user(name, name if "@" in name else "")
    audit.record(user, None, "Created an account", user.username)
    return user


def _why_not_known(identity: Identity) -> NotKnown:
    address = identity.address
    if not address.text:
        advice = f"The provider sent no email address for you. {BY_INVITATION} {BY_PASSWORD}"
        return NotKnown("the subject is not linked, and the provider sent no address", advice)
    if not address.is_trusted:
        advice = f"The provider has not confirmed that {address.text} is yours. {BY_INVITATION} {BY_PASSWORD}"
        return NotKnown("the subject is not linked, and its address is not verified (MODULE5_OIDC_TRUST_EMAIL)", advice)
    advice = (
        f"There is no account or open invitation for {address.text}. "
        f"A study's regulatory lead must invite your email address first. {BY_PASSWORD}"
    )
    return NotKnown("no account or open invitation has the address", advice)
