"""The released files: their page, and one ZIP for a study."""

from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import render

from submissions import audit
from submissions.builds.control import name_of
from submissions.builds.study_folder import folder_when_built, shared_folder
from submissions.downloads import zip_download
from submissions.engine.runs import Use
from submissions.engine.text import slug
from submissions.kinds.declarations import kinds
from submissions.models import Build, Deliverable, Study
from submissions.permissions import Can, UserRequest, allowed, visible_deliverables, visible_studies
from submissions.studies.dashboard import STUDIES_PER_PAGE, with_builds


def released_page(request: UserRequest) -> HttpResponse:
    visible = visible_deliverables(request.user).filter(kind__in=kinds())
    released = visible.filter(released__isnull=False)
    shown = Prefetch("deliverables", with_builds(released).select_related("released__release__approved_by"), "shown")
    studies = visible_studies(request.user).filter(pk__in=released.values("studies")).prefetch_related(shown)
    page = Paginator(studies, STUDIES_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": [_row(study, study.shown) for study in page],  # type: ignore[attr-defined]
    }
    return render(request, "reviews/released.html", context)


class _Row(NamedTuple):
    study: Study
    unreleased: list[str]  # the titles of its kinds that have no release
    misplaced: list[str]  # and of those whose release prints another folder than it stands in
    has_zip: bool


def _row(study: Study, deliverables: Iterable[Deliverable]) -> _Row:
    builds = latest_releases(deliverables)
    unreleased = [kind.title for key, kind in kinds().items() if key not in builds and not kind.gathers]
    folder = shared_folder(builds.values(), study)
    misplaced = [
        kinds()[key].title
        for key, build in builds.items()
        if folder and kinds()[key].prints_folder and folder_when_built(build, study) != folder
    ]
    return _Row(study, unreleased, misplaced, has_zip=bool(builds))


def latest_releases(deliverables: Iterable[Deliverable]) -> dict[str, Build]:
    """Of a study's own BIMO package and a pooled one, which would share a folder, the later release is taken.

    A kind that gathers the others is left out: it would bring their files a second time.
    """
    single = [deliverable for deliverable in deliverables if not kinds()[deliverable.kind].gathers]
    kind_of = {deliverable.released: deliverable.kind for deliverable in single if deliverable.released}
    oldest_first = sorted(kind_of, key=lambda build: build.release.pk)
    return {kind_of[build]: build for build in oldest_first}


def released_zip(study: Study, user: User) -> FileResponse:
    deliverables = visible_deliverables(user).filter(studies=study, kind__in=kinds())
    builds = latest_releases(deliverables.select_related("released__release")).values()
    if not builds:
        raise Http404
    folder = shared_folder(builds, study)
    files = {build: _in_folders(build, folder or folder_when_built(build, study)) for build in builds}
    hashes = {path: sha256 for of_build in files.values() for path, sha256 in of_build.items()}
    response = zip_download(hashes, f"{slug(study.name)}-released.zip")
    for build, of_build in files.items():
        listed = [(path, "", sha256) for path, sha256 in of_build.items()]
        audit.record(user, build.deliverable, "Downloaded", f"The released files of {name_of(build)}", listed)
    return response


def _in_folders(build: Build, study_folder: str) -> dict[str, str]:
    folder = kinds()[build.deliverable.kind].folder.format(study=study_folder)
    outputs = build.outputs.filter(use__in=[Use.MAIN, Use.PACKAGE])
    return {str(PurePosixPath(folder, output.path)): output.sha256 for output in outputs}


@allowed(Can.READ)
def download(request: UserRequest, study: Study) -> FileResponse:
    return released_zip(study, request.user)
