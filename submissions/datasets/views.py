"""A stored dataset's page. Its address holds all that was chosen, so that it can be passed on."""

import re
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from submissions.datasets.model import ROWS_PER_PAGE, Asked, View
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.inputs import current_files, options_of
from submissions.kinds.declarations import kinds
from submissions.kinds.recognition import DATASET
from submissions.models import Finding, StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed, visible_deliverables
from submissions.readers.pool import FOR_DATASETS, read_apart


@allowed(Can.READ)
def dataset_page(request: UserRequest, file: StoredFile) -> HttpResponse:
    if file.taken_for != DATASET.key:
        return redirect(file)
    finding = _finding_about(request, file)
    asked = _asked(request, finding.records[file.name] if finding else [])
    context: dict[str, Any] = {
        "study": file.study,
        "file": file,
        "asked": asked,
        "finding": finding,
        "is_narrowed": bool(asked.where or finding),
        "shows_variables": request.GET.get("show") == "variables",
        "datasets": sorted(current_files(file.study, DATASET.key), key=lambda stored: (stored.dataset, stored.name)),
    }
    try:
        view = read_apart(_look, file.source, _encoding(file.study), asked, key=file.sha256, lane=FOR_DATASETS)
    except Refusal as refusal:
        return render(request, "datasets/dataset.html", context | {"problem": refusal.finding})
    page = Paginator(range(view.selected.rows), ROWS_PER_PAGE).page(view.page)
    return render(request, "datasets/dataset.html", context | {"view": view, "page": page})


def _look(source: Source, encoding: str, asked: Asked) -> View:
    from submissions.datasets.opened import opened

    return opened(source, encoding).view(asked)


def _finding_about(request: UserRequest, file: StoredFile) -> Finding | None:
    """The one whose records are asked for. Their numbers hold only in the version that its build read."""
    pk = request.GET.get("finding", "")
    if not pk:
        return None
    visible = Finding.objects.filter(build__deliverable__in=visible_deliverables(request.user))
    finding = get_object_or_404(visible.select_related("build"), pk=int(pk) if _is_number(pk) else 0)
    read = {(frozen.name, frozen.sha256) for study in finding.build.frozen_studies for frozen in study.files}
    if file.name not in finding.records or (file.name, file.sha256) not in read:
        raise Http404
    return finding


def _is_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 12


def _asked(request: HttpRequest, records: list[int]) -> Asked:
    page = request.GET.get("page", "")
    return Asked(
        where=re.sub(r"[\r\n]+", " ", request.GET.get("where", "")).strip(),  # its field has one line
        variable=request.GET.get("variable", "").strip().upper(),
        find=request.GET.get("find", "").strip(),
        columns=tuple(dict.fromkeys(name.upper() for name in request.GET.getlist("column"))),
        sort=request.GET.get("sort", "").upper(),
        page=int(page) if _is_number(page) else 1,
        first=request.GET.get("first", "").upper(),
        records=tuple(records),
    )


def _encoding(study: Study) -> str:
    """The one by which a build would read the datasets, if someone has chosen one."""
    deliverables = study.deliverables.filter(pool_name="", kind__in=kinds())
    reading_data = [deliverable for deliverable in deliverables if DATASET in kinds()[deliverable.kind].uses]
    chosen = (options_of(deliverable).get("encoding", "") for deliverable in reading_data)
    return next(filter(None, chosen), "")
