"""The pages on which a build's warnings are explained, and it is sent for review, approved or rejected."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from submissions.accounts.sign_on import is_freshly_signed_on, signs_on
from submissions.builds.changes import changes_from_release, files_lost
from submissions.builds.names import name_of
from submissions.builds.views import about
from submissions.comments.threads import open_threads
from submissions.engine.findings import Refusal, counted
from submissions.engine.runs import Use
from submissions.models import Build
from submissions.permissions import Can, UserRequest, allowed
from submissions.reviews import steps
from submissions.reviews.forms import ApprovalForm, ReasonsForm, RejectionForm, SendForm
from submissions.reviews.reasons import warnings_of
from submissions.reviews.waiting import next_review


@allowed(Can.PROGRAM)
def explain(request: UserRequest, build: Build) -> HttpResponse:
    form = ReasonsForm(request.POST if request.method == "POST" else None, warnings_of(build))
    if form.is_valid():
        written = {pk: text for code in form.alike for pk, text in form.written(code).items()}
        try:
            steps.explain(build, request.user, written)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            said = f"{counted(len(written), 'warning')} explained." if written else "No explanation was changed."
            messages.success(request, said)
            return redirect(build)
    context = {"build": build, "form": form, "obstacle": steps.why_not_explainable(build)}
    return render(request, "reviews/explain.html", about(build.deliverable) | context)


@require_POST
@allowed(Can.PROGRAM)
def send(request: UserRequest, build: Build) -> HttpResponse:
    form = SendForm(build, request.POST)
    if not form.is_valid():
        return render(request, "reviews/send.html", about(build.deliverable) | {"build": build, "send_form": form})
    try:
        steps.send_for_review(build, request.user, **form.cleaned_data)
        messages.success(request, "Sent for review.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(build)


@allowed(Can.REVIEW)
def review_page(request: UserRequest, build: Build) -> HttpResponse:
    form = ApprovalForm(request, warnings_of(build))
    if form.is_valid():
        reasons = {pk: reason for code in form.alike for pk, reason in form.reasons(code).items()}
        try:
            steps.approve(build, request.user, reasons, "a fresh sign-on" if signs_on(request) else "password")
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            return _lead_on(request, build)
    return _review(request, build, form, RejectionForm())


def _lead_on(request: UserRequest, approved: Build) -> HttpResponse:
    """To the next review that waits for the person, or else to the release, with its study's next step."""
    said = f"Approved and released: {name_of(approved)}."
    if following := next_review(request.user, approved):
        messages.success(request, f"{said} This is the next build that waits for you.")
        return redirect("review", following.pk)
    messages.success(request, said)
    return redirect(f"{approved.get_absolute_url()}?approved")


def _review(request: UserRequest, build: Build, form: ApprovalForm, rejection: RejectionForm) -> HttpResponse:
    context: dict[str, Any] = {
        "build": build,
        "form": form,
        "rejection": rejection,
        "obstacle": steps.why_not_approvable(build, request.user),
        "has_open_comments": open_threads(build.deliverable).exists(),
        "must_sign_on": signs_on(request) and not is_freshly_signed_on(request),
        "main_outputs": build.outputs.filter(use=Use.MAIN),
        "files_lost": files_lost(build),
        "from_release": changes_from_release(build),
    }
    context |= about(build.deliverable)
    if context["kind"].review_panel:
        context |= context["kind"].panel_context(build)
    return render(request, "reviews/review.html", context)


@require_POST
@allowed(Can.REVIEW)
def reject(request: UserRequest, build: Build) -> HttpResponse:
    form = RejectionForm(request.POST)
    if form.errors and not form.has_error("reason", "required"):  # shown again, so that the text is not lost
        return _review(request, build, ApprovalForm(request, warnings_of(build), is_posted=False), form)
    try:
        if not form.is_valid():
            raise Refusal("review.refused", "Say what must change, in at most 2,000 characters.")
        steps.reject(build, request.user, form.cleaned_data["reason"])
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(build)
