"""A stored dataset's page. Its address holds all that was chosen, so that it can be passed on."""

import re
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from submissions.datasets.model import ROWS_PER_PAGE, Asked, View
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.inputs import current_files, options_of
from submissions.kinds.declarations import kinds
from submissions.kinds.recognition import DATASET
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed
from submissions.readers.pool import FOR_DATASETS, read_apart


@allowed(Can.READ)
def dataset_page(request: UserRequest, file: StoredFile) -> HttpResponse:
    if file.taken_for != DATASET.key:
        return redirect(file)
    asked = _asked(request)
    context: dict[str, Any] = {
        "study": file.study,
        "file": file,
        "asked": asked,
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


def _asked(request: HttpRequest) -> Asked:
    page = request.GET.get("page", "")
    return Asked(
        where=re.sub(r"[\r\n]+", " ", request.GET.get("where", "")).strip(),  # its field has one line
        variable=request.GET.get("variable", "").strip().upper(),
        find=request.GET.get("find", "").strip(),
        columns=tuple(dict.fromkeys(name.upper() for name in request.GET.getlist("column"))),
        sort=request.GET.get("sort", "").upper(),
        page=int(page) if page.isdecimal() and len(page) < 12 else 1,
        first=request.GET.get("first", "").upper(),
    )


def _encoding(study: Study) -> str:
    """The one by which a build would read the datasets, if someone has chosen one."""
    deliverables = study.deliverables.filter(pool_name="", kind__in=kinds())
    reading_data = [deliverable for deliverable in deliverables if DATASET in kinds()[deliverable.kind].uses]
    chosen = (options_of(deliverable).get("encoding", "") for deliverable in reading_data)
    return next(filter(None, chosen), "")
