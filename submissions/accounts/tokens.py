"""A person's own page: their API tokens."""

from django import forms
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from submissions import audit
from submissions.kinds.study_pages import posted_number
from submissions.models import ApiToken
from submissions.models.access import digest, new_secret
from submissions.permissions import UserRequest

PREFIX = "m5_"  # so that a scanner for leaked secrets can tell one


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=100)


@transaction.atomic
def create_token(user: User, name: str) -> str:
    secret = PREFIX + new_secret()
    ApiToken.objects.create(user=user, name=name, digest=digest(secret))
    audit.record(user, None, "Created an API token", name)
    return secret


def owner_of(secret: str) -> User | None:
    token = ApiToken.objects.select_related("user").filter(digest=digest(secret), user__is_active=True).first()
    if token is None:
        return None
    if token.used != timezone.localdate():
        ApiToken.objects.filter(pk=token.pk).update(used=timezone.localdate())
    return token.user


def account_page(request: UserRequest) -> HttpResponse:
    tokens = ApiToken.objects.filter(user=request.user)
    if "revoke" in request.POST:
        with transaction.atomic():
            for token in tokens.filter(pk=posted_number(request, "revoke")):
                audit.record(request.user, None, "Revoked an API token", token.name)
                token.delete()
        return redirect("account")
    form = TokenForm(request.POST or None)
    secret = ""
    if form.is_valid():
        secret = create_token(request.user, form.cleaned_data["name"])
        form = TokenForm()
    return render(request, "accounts/account.html", {"tokens": tokens, "form": form, "secret": secret})
