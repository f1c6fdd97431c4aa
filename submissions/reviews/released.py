"""The released files: where reviewers land, and one ZIP for a study."""

from pathlib import PurePosixPath
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from submissions import audit
from submissions.builds.control import name_of
from submissions.downloads import zip_download
from submissions.formats.runs import Use
from submissions.formats.text import slug
from submissions.models import Build, Study
from submissions.permissions import Can, allowed, studies_where, visible_deliverables, visible_studies
from submissions.registry import kinds
from submissions.studies.dashboard import STUDIES_PER_PAGE, with_builds


def released_page(request: HttpRequest) -> HttpResponse:
    visible = visible_deliverables(request.user).filter(kind__in=kinds())
    released = visible.filter(released__isnull=False)
    shown = Prefetch("deliverables", with_builds(released).select_related("released__release__approved_by"), "shown")
    studies = visible_studies(request.user).filter(pk__in=released.values("studies")).prefetch_related(shown)
    waiting = visible.filter(in_review__isnull=False, studies__in=studies_where(request.user, Can.REVIEW)).distinct()
    context = {
        "page": Paginator(studies, STUDIES_PER_PAGE).get_page(request.GET.get("page")),
        "waiting": waiting.select_related("in_review__started_by").prefetch_related("studies"),
    }
    return render(request, "reviews/released.html", context)


def released_zip(study: Study, user: Any) -> Any:
    """Of a study's own BIMO package and a pooled one, which would share a folder, the later release is taken."""
    own = visible_deliverables(user).filter(studies=study, released__isnull=False, kind__in=kinds())
    latest = {each.kind: each.released for each in own.order_by("released__release__id") if each.released}
    if not latest:
        raise Http404
    files = {build: _in_folders(build, study) for build in latest.values()}
    hashes = {path: sha256 for each in files.values() for path, sha256 in each.items()}
    response = zip_download(hashes, f"{slug(study.name)}-released.zip")
    for build, each in files.items():
        listed = [(path, "", sha256) for path, sha256 in each.items()]
        audit.record(user, build.deliverable, "Downloaded", f"The released files of {name_of(build)}", listed)
    return response


def _in_folders(build: Build, study: Study) -> dict[str, str]:
    """By the name that the study had when it was built, so that renaming it leaves a release as it was."""
    name = next((each["name"] for each in build.inputs if "name" in each), study.name)
    folder = kinds()[build.deliverable.kind].folder.format(study=slug(name))
    outputs = build.outputs.filter(use__in=[Use.MAIN, Use.PACKAGE])
    return {str(PurePosixPath(folder, output.path)): output.sha256 for output in outputs}


@allowed(Can.READ)
def download(request: HttpRequest, study: Study) -> Any:
    return released_zip(study, request.user)
