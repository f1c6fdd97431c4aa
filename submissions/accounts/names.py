"""Usernames and email addresses: which are allowed, and which are the same.

They are compared here and not in the database, since SQLite knows the case of ASCII letters only.
"""

import unicodedata
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.validators import RegexValidator

USERNAME = r"[\w.@+'-]+"
ADDRESS = r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+"  # what RFC 5322 allows without quotes, in any alphabet
LONGEST_NAME = 150


def tidy(name: str) -> str:
    """As Django stores a username, and without the curly apostrophe that Outlook and Word put in."""
    return unicodedata.normalize("NFKC", name).replace("\N{RIGHT SINGLE QUOTATION MARK}", "'").strip()


def folded(name: str) -> str:
    return tidy(name).lower()


class NameField(forms.CharField):
    default_validators = [
        RegexValidator(
            rf"\A({USERNAME}|{ADDRESS})\Z",
            "Enter one email address, or a username of letters, digits and . + - _ ' with no spaces.",
        )
    ]

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=LONGEST_NAME, **options)

    def to_python(self, value: Any) -> str:
        return tidy(super().to_python(value) or "")


def accounts_with(name: str, *fields: str) -> list[User]:
    """Those that have it in one of these fields, in any letter case. The oldest is first."""
    wanted = folded(name)
    if not wanted:
        return []
    rows = User.objects.values_list("pk", *fields)
    found = [pk for pk, *names in rows if wanted in map(folded, names)]
    return list(User.objects.filter(pk__in=found).order_by("pk"))


def accounts_named(name: str) -> list[User]:
    """By username or address. Of usernames that differ only in case, the one spelled just so is meant."""
    if exact := list(User.objects.filter(username=name)):
        return exact
    return accounts_with(name, "username") or accounts_with(name, "email")


def account_named(name: str) -> User | None:
    """Nobody, if several could be meant."""
    accounts = accounts_named(name)
    return accounts[0] if len(accounts) == 1 else None
