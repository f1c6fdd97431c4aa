"""The account that stands for the demo itself. It is no person: it cannot sign in, and is a member of nothing."""

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.db.models import QuerySet

NAME = "Module5 demo"  # no person's can have a space


def demo_account() -> User:
    return User.objects.get_or_create(username=NAME, defaults={"is_active": False, "password": make_password(None)})[0]


def real_accounts() -> QuerySet[User]:
    return User.objects.exclude(username=NAME)
