"""A build's Comments page, the viewer's panel, and the files that go out and come in."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from submissions.builds.views import about
from submissions.comments import forms
from submissions.comments.bringing_in import bring_in
from submissions.comments.following import follow
from submissions.comments.review_copy import review_copy
from submissions.comments.standing import Standing
from submissions.comments.threads import Resolver
from submissions.comments.workbook import comments_workbook
from submissions.downloads import made_download
from submissions.engine.findings import Refusal
from submissions.engine.runs import Use
from submissions.files.views import uploaded_sources
from submissions.models import Build, Output
from submissions.permissions import Can, UserRequest, allowed, takes_files


def _seen_by(user: User, build: Build) -> list[Standing]:
    standings = follow(build)
    resolver = Resolver(user, build.deliverable)
    for standing in standings:
        standing.may_resolve = resolver.may_resolve(standing.thread)
    return standings


@allowed(Can.READ)
def comments_page(request: UserRequest, build: Build) -> HttpResponse:
    """With `?finding=`, it begins with the form for a comment on that finding."""
    if request.method == "POST":
        step = forms.answer if "thread" in request.POST else forms.begin_on_finding
        try:
            thread = step(request, build)
        except Refusal as refusal:
            messages.error(request, str(refusal))
        else:
            return redirect(reverse("comments", args=[build.pk], fragment=f"thread-{thread.pk}"))
    standings = _seen_by(request.user, build)
    context = {
        "build": build,
        "open": [standing for standing in standings if not standing.thread.resolved],
        "resolved": [standing for standing in standings if standing.thread.resolved],
        "documents": build.outputs.filter(path__endswith=".pdf").exclude(use=Use.PAGE),
        "finding": build.findings.filter(pk=forms.number_in(request.GET.get("finding", ""))).first(),
    }
    return render(request, "comments/comments.html", about(build.deliverable) | context)


@allowed(Can.READ)
def panel(request: UserRequest, output: Output) -> HttpResponse:
    """The threads of one document, for the viewer."""
    if not output.is_pdf:
        raise Http404
    touched, problem = None, ""
    if request.method == "POST":
        try:
            is_answer = "thread" in request.POST
            touched = forms.answer(request, output.build) if is_answer else forms.begin_on_page(request, output)
        except Refusal as refusal:
            problem = str(refusal)
    standings = _seen_by(request.user, output.build)
    context = {
        "output": output,
        "standings": [standing for standing in standings if standing.output == output],
        "elsewhere": sum(standing.output != output and not standing.thread.resolved for standing in standings),
        "touched": touched,
        "problem": problem,
    }
    return render(request, "comments/listed.html", context)


@allowed(Can.READ)
def download_workbook(request: UserRequest, build: Build) -> FileResponse:
    name = f"{build.deliverable.kind}-build-{build.number}-comments.xlsx"
    return made_download(comments_workbook(follow(build)), name)


@allowed(Can.READ)
def download_review_copy(request: UserRequest, output: Output) -> FileResponse:
    if not output.is_pdf:
        raise Http404
    return review_copy(output, request.user)


@takes_files(Can.READ)
@require_POST
@allowed(Can.READ)
def upload_commented(request: UserRequest, build: Build) -> HttpResponse:
    copies = uploaded_sources(request)
    if not copies:
        messages.error(request, "Choose the commented PDF first.")
    for copy in copies:
        try:
            messages.success(request, str(bring_in(copy, build, request.user)))
        except Refusal as refusal:
            messages.error(request, f"Nothing was taken from {refusal}")
    return redirect("comments", build.pk)
