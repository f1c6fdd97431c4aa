"""Signing in with a password, and changing or resetting it."""

import logging
from typing import Any

from axes.utils import reset as reset_attempts
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, PasswordResetForm, SetPasswordForm
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode

from submissions import audit
from submissions.accounts.demo import real_accounts
from submissions.accounts.links import link, open_offer
from submissions.accounts.names import NameField, account_named, accounts_with, folded
from submissions.accounts.provider import NotSignedOn
from submissions.permissions import UserRequest

log = logging.getLogger(__name__)


def landing(user: User) -> str:
    """Someone who only reviews starts at the released files, unless a build awaits review."""
    memberships = list(user.memberships.all())
    prepares = any(member.is_lead or member.is_programmer for member in memberships)
    has_review = user.memberships.filter(study__deliverables__in_review__isnull=False).exists()
    return reverse("released" if memberships and not prepares and not has_review else "dashboard")


def reset_path(user: User) -> str:
    """It stops working once the password has been set."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return reverse("password_reset_confirm", args=arguments)


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That username and password do not open an active account.",
    }

    def __init__(self, request: UserRequest, *arguments: Any, **options: Any) -> None:
        super().__init__(request, *arguments, **options)
        if offer := open_offer(request):
            # Never ticked in advance: someone else may have left the offer in this browser.
            label = f"Link this account to the single sign-on of {offer.address or 'a moment ago'}"
            self.fields["link"] = forms.BooleanField(label=label, label_suffix="", required=False)

    def clean_username(self) -> str:
        """As the account spells it, so that wrong guesses in any letter case count together."""
        typed = self.cleaned_data["username"]
        user = account_named(typed)
        return user.username if user else folded(typed)


class SignIn(views.LoginView):
    request: UserRequest
    form_class = SignInForm
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **given: Any) -> dict[str, Any]:
        return super().get_context_data(**given) | {
            "has_sign_on": bool(settings.OIDC_ISSUER),
            "is_new": not real_accounts().exists(),
        }

    def get_default_redirect_url(self) -> str:
        return landing(self.request.user)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        audit.record(form.get_user(), None, "Signed in")
        if "link" in self.request.POST:
            self._take_offer(form.get_user())
        self.request.session.pop("link_offer", None)
        return super().form_valid(form)

    def _take_offer(self, user: User) -> None:
        try:
            offer = open_offer(self.request)
            if offer is None:
                raise NotSignedOn("the offer has lapsed", "That single sign-on is too long ago to link. Try it again.")
            link(user, offer.issuer, offer.subject, "The account's password")
        except NotSignedOn as refusal:
            log.warning("A link to single sign-on was refused: %s", refusal.reason)
            messages.error(self.request, refusal.advice)
        else:
            messages.success(self.request, "From now on, single sign-on opens this account.")

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        # A name that is no account's may be a password typed in the wrong box.
        if user := User.objects.filter(username=form.cleaned_data.get("username", "")).first():
            audit.record(None, None, "Refused a sign-in", user.username)
        log.warning("A sign-in was refused: %s", _why_refused(self.request, user))
        return super().form_invalid(form)


def _why_refused(request: UserRequest, user: User | None) -> str:
    if user is None:
        return "no one account has that name"
    if not user.is_active:
        return f"account {user.pk} is deactivated"
    if getattr(request, "axes_locked_out", False):
        return f"account {user.pk} is locked after too many wrong passwords"
    if not user.has_usable_password():
        return f"account {user.pk} has no password"
    return f"a wrong password for account {user.pk}"


class ChangePassword(views.PasswordChangeView):
    request: UserRequest
    template_name = "accounts/password.html"
    success_url = reverse_lazy("account")

    @transaction.atomic
    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        audit.record(self.request.user, None, "Changed the password")
        messages.success(self.request, "Your password is changed.")
        return super().form_valid(form)


class ForgotPasswordForm(PasswordResetForm):
    email = NameField(label="Email address")  # it takes whatever could be invited

    def get_users(self, email: str) -> list[User]:
        return [user for user in accounts_with(email, "email") if user.is_active and user.has_usable_password()]


class ForgotPassword(views.PasswordResetView):
    form_class = ForgotPasswordForm
    template_name = "accounts/forgot.html"
    subject_template_name = "accounts/reset_subject.txt"
    email_template_name = "accounts/reset_mail.txt"
    success_url = reverse_lazy("sign-in")

    def get_context_data(self, **given: Any) -> dict[str, Any]:
        return super().get_context_data(**given) | {"has_mail": bool(settings.EMAIL_HOST)}

    def form_valid(self, form: PasswordResetForm) -> HttpResponse:
        if not settings.EMAIL_HOST:
            return self.form_invalid(form)
        messages.success(self.request, "If an account has that address, a link is on its way.")
        return super().form_valid(form)


class ResetPassword(views.PasswordResetConfirmView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("sign-in")

    @transaction.atomic
    def form_valid(self, form: SetPasswordForm) -> HttpResponse:
        audit.record(form.user, None, "Reset the password")
        reset_attempts(username=form.user.username)
        messages.success(self.request, "Your password is set. Sign in with it.")
        return super().form_valid(form)
