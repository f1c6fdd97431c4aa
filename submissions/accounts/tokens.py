"""A person's own page: their API tokens."""

from typing import Any

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from submissions import audit
from submissions.kinds.study_pages import posted_number
from submissions.models import ApiToken
from submissions.models.access import digest, new_secret

PREFIX = "m5_"  # so that a scanner for leaked secrets can tell one


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=100)


@transaction.atomic
def create_token(user: Any, name: str) -> str:
    secret = PREFIX + new_secret()
    ApiToken.objects.create(user=user, name=name, digest=digest(secret))
    audit.record(user, None, "Created an API token", name)
    return secret


def owner_of(secret: str) -> Any:
    token = ApiToken.objects.select_related("user").filter(digest=digest(secret), user__is_active=True).first()
    if token and token.used != timezone.localdate():
        ApiToken.objects.filter(pk=token.pk).update(used=timezone.localdate())
    return token and token.user


def account_page(request: HttpRequest) -> HttpResponse:
    tokens, secret = ApiToken.objects.filter(user_id=request.user.pk or 0), ""
    if "revoke" in request.POST:
        with transaction.atomic():
            for token in tokens.filter(pk=posted_number(request, "revoke")):
                audit.record(request.user, None, "Revoked an API token", token.name)
                token.delete()
        return redirect("account")
    form = TokenForm(request.POST or None)
    if form.is_valid():
        secret, form = create_token(request.user, form.cleaned_data["name"]), TokenForm()
    return render(request, "accounts/account.html", {"tokens": tokens, "form": form, "secret": secret})
