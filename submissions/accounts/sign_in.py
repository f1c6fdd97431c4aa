"""Signing in with a password, and changing or resetting it."""

from typing import Any

from axes.utils import reset as reset_attempts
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
from submissions.permissions import UserRequest


def landing(user: User) -> str:
    """Someone who only reviews starts at the released files."""
    memberships = list(user.memberships.all())
    prepares = any(member.is_lead or member.is_programmer for member in memberships)
    return reverse("released" if memberships and not prepares else "dashboard")


def reset_path(user: User) -> str:
    """It stops working once the password has been set."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return reverse("password_reset_confirm", args=arguments)


class SignIn(views.LoginView):
    request: UserRequest
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **given: Any) -> dict[str, Any]:
        return super().get_context_data(**given) | {
            "has_sign_on": bool(settings.OIDC_ISSUER),
            "is_new": not User.objects.exists(),
        }

    def get_default_redirect_url(self) -> str:
        return landing(self.request.user)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        audit.record(form.get_user(), None, "Signed in")
        return super().form_valid(form)

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        # A name that is no account's may be a password typed in the wrong box.
        if user := User.objects.filter(username=form.cleaned_data.get("username", "")).first():
            audit.record(None, None, "Refused a sign-in", user.username)
        return super().form_invalid(form)


class ChangePassword(views.PasswordChangeView):
    request: UserRequest
    template_name = "accounts/password.html"
    success_url = reverse_lazy("account")

    @transaction.atomic
    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        audit.record(self.request.user, None, "Changed the password")
        messages.success(self.request, "Your password is changed.")
        return super().form_valid(form)


class ForgotPassword(views.PasswordResetView):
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
