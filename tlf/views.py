"""Ordering, titling, grouping and excluding the outputs, with a look at each."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from submissions import audit
from submissions.builds.inputs import changing, current_files, inputs_now
from submissions.builds.previews import picture_response
from submissions.files.intake import save_edited
from submissions.formats.findings import Findings, Refusal
from submissions.formats.pdf.pictures import page_count
from submissions.formats.runs import quiet
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.formats.text import tidy
from submissions.models import StoredFile, Study
from submissions.pages import CHANGED_MEANWHILE, kind_page, needs_inputs, state_of
from submissions.permissions import Can, allowed
from tlf.engine.build import read_plan
from tlf.engine.conversion import as_pdfs
from tlf.engine.options import Options
from tlf.engine.plan import EXCLUDED, GROUPS, READY, Planned, toc_sheet
from tlf.kind import OUTPUT, TITLES

EDITED = ("number", "title", "population", "group")
_converting = threading.Semaphore(2)  # previews must leave the server to others


def _options(study: Study) -> Options:
    files, chosen = inputs_now(study, "tlf")
    return Options(
        files.one(TITLES.key), paper=chosen["paper"], encoding=chosen["encoding"], cache=settings.CACHE / "conversions"
    )


def _state(study: Study) -> str:
    return state_of([file.pk for file in current_files(study, OUTPUT.key, TITLES.key)])


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("tlf")
def plan_page(request: HttpRequest, study: Study) -> HttpResponse:
    files, sheets = {file.source: file for file in current_files(study, OUTPUT.key)}, current_files(study, TITLES.key)
    if not files and not sheets:
        raise Refusal(
            "tlf.no-outputs", "The study has no tables, listings or figures yet.", remedy="Upload them on its overview."
        )
    findings = Findings()
    plan = read_plan(list(files), _options(study), findings)
    if request.method == "POST":
        _save(request, study, plan)
        return redirect(request.path)
    context = {"rows": [(each, files.get(each.source) if each.source else None, each.is_included) for each in plan]}
    others = {
        "groups": GROUPS.values(),
        "state": _state(study),
        "sheet": next(iter(sheets), None),
        "findings": findings.all(),
    }
    return kind_page(request, "tlf", study, "tlf/plan.html", context | others)


def _save(request: HttpRequest, study: Study, plan: list[Planned]) -> None:
    changes: list[audit.Change] = []
    places = {}
    for n, each in enumerate(plan, 1):
        before = dict(zip([*EDITED, "included"], each.row()[1:6], strict=True)) | {"place": n}
        for name in EDITED:
            setattr(each, name, tidy(request.POST.get(f"{name}-{n}", "").replace("\x00", "")))
        each.status = READY if f"include-{n}" in request.POST else EXCLUDED
        place = request.POST.get(f"place-{n}", "")
        wanted = int(place) if place.isdecimal() and len(place) < 9 else n
        places[each] = wanted + (wanted > n) / 2 - (wanted < n) / 2  # it passes the row that is there
        after = dict(zip([*EDITED, "included"], each.row()[1:6], strict=True)) | {"place": wanted}
        changes += [
            (f"{each.name or each.number}: {name}", old, new) for name, old, new in audit.differences(before, after)
        ]
    rows = [row[:6] for row in toc_sheet(sorted(plan, key=places.__getitem__))]
    with changing(study):
        if request.POST.get("state") != _state(study):
            messages.error(request, CHANGED_MEANWHILE)
            return
        save_edited(study, request.user, TITLES.key, "toc.xlsx", workbook_bytes({"Contents": rows}))
        audit.record(request.user, study, "Changed the TLFs' order or titles", "toc.xlsx", changes)
    messages.success(request, "Saved as toc.xlsx. It applies from the next build.")


@contextmanager
def _as_pdf(file: StoredFile, findings: Findings) -> Iterator[Path | None]:
    """A conversion is cached, so the build need not repeat it."""
    if file.taken_for != OUTPUT.key:
        raise Http404
    with _converting, tempfile.TemporaryDirectory(dir=settings.SCRATCH) as scratch:
        pdfs = as_pdfs([file.source], _options(file.study), Path(scratch), findings, quiet)
        yield next((pdf.path for pdf in pdfs.values()), None)


@allowed(Can.READ)
def preview(request: HttpRequest, file: StoredFile) -> HttpResponse:
    findings = Findings()
    with _as_pdf(file, findings) as path:
        count = page_count(path) if path else 0
    context = {
        "file": file,
        "findings": findings.all(),
        "page": Paginator(range(1, count + 1), 4).get_page(request.GET.get("page")),
    }
    return kind_page(request, "tlf", file.study, "tlf/preview.html", context)


@allowed(Can.READ)
def picture(request: HttpRequest, file: StoredFile, page: int) -> HttpResponse:
    with _as_pdf(file, Findings()) as path:
        if path is None:
            raise Http404
        return picture_response(request, path, page)
