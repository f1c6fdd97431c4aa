"""The pages on which a build is sent for review, approved or rejected."""

from collections import defaultdict
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.contrib.auth import authenticate
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from submissions import audit
from submissions.accounts.sign_on import is_freshly_signed_on, signs_on
from submissions.builds.changes import changes_from_release, files_lost
from submissions.builds.views import about
from submissions.engine import findings as plain
from submissions.engine.findings import Refusal, Severity
from submissions.engine.runs import Use
from submissions.models import Build, Finding
from submissions.permissions import Can, UserRequest, allowed
from submissions.reviews import steps


class WarningGroup(NamedTuple):
    """The warnings of one code."""

    shared_reason: forms.BoundField | None  # if they are several
    warnings: list[tuple[plain.Finding, forms.BoundField]]  # each with the field for its reason


class ApprovalForm(forms.Form):
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, request: UserRequest, warnings: list[Finding], is_posted: bool = True):
        super().__init__(request.POST if is_posted and request.method == "POST" else None, label_suffix="")
        self.request = request
        self.alike: dict[str, list[Finding]] = defaultdict(list)
        for warning in warnings:
            self.alike[warning.plain.code].append(warning)
        for code, alike in self.alike.items():
            is_shared = len(alike) > 1
            if is_shared:
                label = f"Why these {len(alike):,} are acceptable"
                self.fields[code] = forms.CharField(label=label, max_length=2000, required=False)
            for warning in alike:
                label = "Why this one is acceptable" if is_shared else "Why it is acceptable"
                self.fields[str(warning.pk)] = forms.CharField(label=label, max_length=2000, required=not is_shared)
        if signs_on(request):
            del self.fields["password"]

    def groups(self) -> list[WarningGroup]:
        groups = []
        for code, alike in self.alike.items():
            shared_reason = self[code] if code in self.fields else None
            warnings = [(warning.plain, self[str(warning.pk)]) for warning in alike]
            groups.append(WarningGroup(shared_reason, warnings))
        return groups

    def reasons(self, code: str) -> dict[int, str]:
        shared = self.cleaned_data.get(code, "")
        return {warning.pk: self.cleaned_data.get(str(warning.pk)) or shared for warning in self.alike[code]}

    def clean_password(self) -> None:
        # As a sign-in, so that wrong guesses are throttled alike.
        user = self.request.user
        if authenticate(self.request, username=user.get_username(), password=self.cleaned_data["password"]) != user:
            audit.record(user, None, "Refused a password for an approval")
            raise forms.ValidationError("That is not your password.")

    def clean(self) -> None:
        for code in self.alike:
            if code in self.cleaned_data and not all(self.reasons(code).values()):
                self.add_error(code, "A reason is required: one for all of these, or one for each.")
        if signs_on(self.request) and not is_freshly_signed_on(self.request):
            raise forms.ValidationError("Sign on again, then approve within five minutes.")


class RejectionForm(forms.Form):
    reason = forms.CharField(label="What must change", max_length=2000, widget=forms.Textarea({"rows": 3}))


@require_POST
@allowed(Can.PROGRAM)
def send(request: UserRequest, build: Build) -> HttpResponse:
    try:
        steps.send_for_review(build, request.user)
        messages.success(request, "Sent for review. The study's reviewers see it on their dashboard.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(build)


@allowed(Can.REVIEW)
def review_page(request: UserRequest, build: Build) -> HttpResponse:
    form = ApprovalForm(request, list(build.findings.filter(severity=Severity.WARNING)))
    if form.is_valid():
        reasons = {pk: reason for code in form.alike for pk, reason in form.reasons(code).items()}
        try:
            steps.approve(build, request.user, reasons, "a fresh sign-on" if signs_on(request) else "password")
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, "Approved and released.")
            return redirect(build)
    return _review(request, build, form, RejectionForm())


def _review(request: UserRequest, build: Build, form: ApprovalForm, rejection: RejectionForm) -> HttpResponse:
    context: dict[str, Any] = {
        "build": build,
        "form": form,
        "rejection": rejection,
        "obstacle": steps.why_not_approvable(build, request.user),
        "must_sign_on": signs_on(request) and not is_freshly_signed_on(request),
        "main_outputs": build.outputs.filter(use=Use.MAIN),
        "files_lost": files_lost(build),
        "from_release": changes_from_release(build),
    }
    return render(request, "reviews/review.html", about(build.deliverable) | context)


@require_POST
@allowed(Can.REVIEW)
def reject(request: UserRequest, build: Build) -> HttpResponse:
    form = RejectionForm(request.POST)
    if form.has_error("reason", "max_length"):  # shown again, so that the text is not lost
        approval = ApprovalForm(request, list(build.findings.filter(severity=Severity.WARNING)), is_posted=False)
        return _review(request, build, approval, form)
    try:
        if not form.is_valid():
            raise Refusal("review.refused", "Say what must change, in at most 2,000 characters.")
        steps.reject(build, request.user, form.cleaned_data["reason"])
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(build)
