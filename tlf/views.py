"""Ordering, titling, grouping and excluding the outputs, with a look at each."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect

from submissions import audit
from submissions.builds.previews import picture_response
from submissions.corrections.conflicts import Shown, overtaken
from submissions.corrections.editing import editing
from submissions.engine.findings import Finding, Findings, Location, Refusal
from submissions.engine.runs import Source, quiet
from submissions.files.intake import save_edited
from submissions.formats.pdf.reading.pictures import page_count
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.inputs import current_files, inputs_now
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed
from tlf.engine.build import read_plan
from tlf.engine.options import Options
from tlf.engine.pages.conversion import as_pdfs
from tlf.engine.plan.order import GROUPS, Planned
from tlf.engine.plan.titles_sheet import Listed, read_titles
from tlf.kind import OUTPUT, TITLES
from tlf.plan_form import EDITED as EDITED
from tlf.plan_form import Entry, plan_fields, shown_entry, titles_sheet, typed_entry

PAGES_PER_PREVIEW = 4
_converting = threading.Semaphore(2)  # previews must leave the server to others


def _options(study: Study) -> Options:
    files, chosen = inputs_now(study, "tlf")
    return Options(
        files.one(TITLES.key), paper=chosen["paper"], encoding=chosen["encoding"], cache=settings.CACHE / "conversions"
    )


class _Plan(NamedTuple):
    outputs: list[Planned]
    files: dict[Source, StoredFile]
    sheet: StoredFile | None
    findings: list[Finding]

    def shown(self) -> Shown:
        file_ids = [file.pk for file in self.files.values()]
        return Shown(plan_fields(self.outputs), [file_ids, self.sheet and self.sheet.pk])


class _Row(NamedTuple):
    output: Planned
    file: StoredFile | None
    entry: Entry


def _read_plan(study: Study) -> _Plan:
    files = {file.source: file for file in current_files(study, OUTPUT.key)}
    sheets = current_files(study, TITLES.key)
    if not files and not sheets:
        raise Refusal(
            "tlf.no-outputs", "The study has no tables, listings or figures yet.", remedy="Upload them on its overview."
        )
    findings = Findings()
    outputs = read_plan(list(files), _options(study), findings)
    return _Plan(outputs, files, sheets[0] if sheets else None, findings.all())


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("tlf")
def plan_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _save_plan(request, study)
    return _show_plan(request, study, _read_plan(study))


def _save_plan(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, _read_plan) as plan:
        retyped = overtaken(request, plan.shown())
        if retyped is None:
            rows, changes = titles_sheet(plan.outputs, _listed(study), request.POST)
            save_edited(study, request.user, TITLES.key, "toc.xlsx", workbook_bytes({"Contents": rows}))
            audit.record(request.user, study, "Changed the TLFs' order or titles", "toc.xlsx", changes)
            messages.success(request, "Saved as toc.xlsx. It applies from the next build.")
            return redirect(request.path)
    return _show_plan(request, study, plan, retyped)


def _show_plan(request: UserRequest, study: Study, plan: _Plan, retyped: QueryDict | None = None) -> HttpResponse:
    rows = []
    for place, output in enumerate(plan.outputs, 1):
        file = plan.files.get(output.source) if output.source else None
        entry = shown_entry(output, place) if retyped is None else typed_entry(retyped, place)
        rows.append(_Row(output, file, entry))
    context = {
        "rows": rows,
        "groups": GROUPS.values(),
        "state": plan.shown().state,
        "sheet": plan.sheet,
        "findings": plan.findings,
    }
    return kind_page(request, "tlf", study, "tlf/plan.html", context)


def _listed(study: Study) -> dict[Location, Listed]:
    options = _options(study)
    rows = read_titles(Source.of(options.toc), Findings(), options.encoding) if options.toc else []
    return {row.at: row for row in rows}


@contextmanager
def _as_pdf(file: StoredFile, findings: Findings) -> Iterator[Path | None]:
    """A conversion is cached, so the build need not repeat it."""
    if file.taken_for != OUTPUT.key:
        raise Http404
    with _converting, tempfile.TemporaryDirectory(dir=settings.SCRATCH) as scratch:
        pdfs = as_pdfs([file.source], _options(file.study), Path(scratch), findings, quiet)
        yield next((pdf.path for pdf in pdfs.values()), None)


@allowed(Can.READ)
def preview(request: UserRequest, file: StoredFile) -> HttpResponse:
    findings = Findings()
    with _as_pdf(file, findings) as path:
        count = page_count(path) if path else 0
    context = {
        "file": file,
        "findings": findings.all(),
        "page": Paginator(range(1, count + 1), PAGES_PER_PREVIEW).get_page(request.GET.get("page")),
    }
    return kind_page(request, "tlf", file.study, "tlf/preview.html", context)


@allowed(Can.READ)
def picture(request: UserRequest, file: StoredFile, page: int) -> HttpResponse:
    with _as_pdf(file, Findings()) as path:
        if path is None:
            raise Http404
        return picture_response(request, path, page)
