"""The page What changed, its summary on other pages, and the wait for a build's parts."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from submissions.builds.views import about
from submissions.changes import surveys
from submissions.changes.baselines import baseline, comparable_with
from submissions.changes.comparison import Comparison
from submissions.changes.filters import listing
from submissions.models import Build
from submissions.permissions import Can, UserRequest, allowed


def comparison_of(request: HttpRequest, build: Build) -> Comparison:
    """With the build that the address names, or by default. A trial or an unfinished build has none."""
    if not surveys.has_parts(build):
        raise Http404
    return Comparison(baseline(build, request.GET.get("with")), build)


def _compared(comparison: Comparison) -> dict[str, Any]:
    return {"build": comparison.new, "old": comparison.old, "comparison": comparison}


def frame(comparison: Comparison) -> dict[str, Any]:
    """What all these pages show around their content."""
    others = comparable_with(comparison.new).defer("inputs")
    return about(comparison.new.deliverable) | _compared(comparison) | {"others": others}


def go_back(request: HttpRequest, build: Build) -> HttpResponse:
    """To the page that a form names, if it is of this site."""
    address = request.POST.get("next", "")
    if address.startswith("/") and url_has_allowed_host_and_scheme(address, allowed_hosts=None):
        return redirect(address)
    return redirect("build-contents", build.pk)


@allowed(Can.READ)
def changes_page(request: UserRequest, build: Build) -> HttpResponse:
    comparison = comparison_of(request, build)
    context = frame(comparison)
    if comparison.old and not comparison.awaited:
        context |= listing(request, comparison.changed_first)
        context["has_read_changes"] = comparison.are_changes_read_by(request.user)
    return render(request, "changes/changes.html", context)


@allowed(Can.READ)
def summary(request: UserRequest, build: Build) -> HttpResponse:
    """It replaces itself, so that nothing typed beside it is lost."""
    comparison = comparison_of(request, build)
    return render(request, "changes/summary_body.html", _compared(comparison))


@allowed(Can.READ)
def progress(request: UserRequest, build: Build) -> HttpResponse:
    comparison = comparison_of(request, build)
    if not comparison.is_under_way:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "changes/waiting.html", _compared(comparison))


@require_POST
@allowed(Can.READ)
def try_again(request: UserRequest, build: Build) -> HttpResponse:
    surveys.try_again(build, request.user)
    return go_back(request, build)
