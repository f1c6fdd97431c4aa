from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import authenticate
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from submissions.accounts.sign_on import is_freshly_signed_on, signs_on
from submissions.builds.views import about
from submissions.formats.findings import Refusal, Severity
from submissions.formats.runs import Use
from submissions.models import Build, Finding
from submissions.permissions import Can, allowed
from submissions.reviews import steps


class ApprovalForm(forms.Form):
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, request: HttpRequest, warnings: list[Finding]):
        super().__init__(request.POST if request.method == "POST" else None)
        self.request = request
        for warning in warnings:
            self.fields[str(warning.pk)] = forms.CharField(label="Why it is acceptable", max_length=2000)
        if signs_on(request):
            del self.fields["password"]

    def clean_password(self) -> None:
        # As a sign-in, so that wrong guesses are throttled alike.
        user = self.request.user
        if authenticate(self.request, username=user.get_username(), password=self.cleaned_data["password"]) != user:
            raise forms.ValidationError("That is not your password.")

    def clean(self) -> None:
        if signs_on(self.request) and not is_freshly_signed_on(self.request):
            raise forms.ValidationError("Sign on again, then approve within five minutes.")


class RejectionForm(forms.Form):
    reason = forms.CharField(label="What must change", max_length=2000, widget=forms.Textarea({"rows": 3}))


@require_POST
@allowed(Can.PROGRAM)
def send(request: HttpRequest, build: Build) -> HttpResponse:
    try:
        steps.send_for_review(build, request.user)
        messages.success(request, "Sent for review. The study's reviewers see it on their dashboard.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(build)


@allowed(Can.REVIEW)
def review_page(request: HttpRequest, build: Build) -> HttpResponse:
    warnings = list(build.findings.filter(severity=Severity.WARNING))
    form = ApprovalForm(request, warnings)
    if form.is_valid():
        reasons = {each.pk: form.cleaned_data[str(each.pk)] for each in warnings}
        try:
            steps.approve(build, request.user, reasons, "a fresh sign-on" if signs_on(request) else "password")
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, "Approved and released.")
            return redirect(build)
    context: dict[str, Any] = {
        "build": build,
        "form": form,
        "warnings": [(each.plain, form[str(each.pk)]) for each in warnings],
        "rejection": RejectionForm(),
        "obstacle": steps.why_not_approvable(build, request.user),
        "must_sign_on": signs_on(request) and not is_freshly_signed_on(request),
        "main_outputs": build.outputs.filter(use=Use.MAIN),
    }
    return render(request, "reviews/review.html", about(build.deliverable) | context)


@require_POST
@allowed(Can.REVIEW)
def reject(request: HttpRequest, build: Build) -> HttpResponse:
    form = RejectionForm(request.POST)
    try:
        if not form.is_valid():
            raise Refusal("review.refused", "Say what must change, in at most 2,000 characters.")
        steps.reject(build, request.user, form.cleaned_data["reason"])
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(build)
