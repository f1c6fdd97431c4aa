"""The first account. Its link is signed with the installation's key, and works until an account exists."""

from datetime import timedelta

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.core import signing
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from submissions import audit
from submissions.accounts.demo import real_accounts
from submissions.accounts.names import NameField
from submissions.accounts.roles import set_roles
from submissions.models import Membership, Study

SALT = "first-account"
VALID_FOR = timedelta(days=7)


class AccountForm(UserCreationForm):
    username = NameField(help_text="Your email address will do.")
    field_order = ["username"]

    class Meta:
        model = User
        fields = ["username"]
        exclude = ["username"]  # from the model's own rule for it, which refuses some email addresses

    def clean_username(self) -> str:
        self.instance.username = super().clean_username() or ""
        return str(self.instance.username)


def first_account_path() -> str:
    """Nothing once there is an account."""
    return "" if real_accounts().exists() else reverse("first-account", args=[signing.dumps(0, salt=SALT)])


@login_not_required
@transaction.atomic
def first_account(request: HttpRequest, token: str) -> HttpResponse:
    if real_accounts().exists():
        return redirect("sign-in")
    try:
        signing.loads(token, salt=SALT, max_age=VALID_FOR)
    except signing.BadSignature as error:
        raise Http404 from error
    form = AccountForm(request.POST or None, instance=User(is_superuser=True))
    if not form.is_valid():
        return render(request, "accounts/first.html", {"form": form})
    form.instance.email = form.instance.username if "@" in form.instance.username else ""
    user = form.save()
    audit.record(user, None, "Created the first account", user.username)
    for study in Study.objects.all():
        set_roles(study, user, Membership.ROLES, user)
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return redirect("dashboard")
