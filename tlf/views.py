"""Ordering, titling, grouping and excluding the outputs, with a look at each."""

from functools import partial
from typing import NamedTuple

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect

from submissions import audit
from submissions.builds.previews import png_response, width_wanted
from submissions.corrections.conflicts import Shown, overtaken
from submissions.corrections.editing import editing
from submissions.engine.findings import Finding, Refusal
from submissions.engine.runs import Source
from submissions.files.intake import save_edited
from submissions.inputs import current_files, inputs_now
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed
from submissions.readers.pool import read_apart
from tlf import reading
from tlf.engine.options import Options
from tlf.engine.plan.doubts import Doubt, doubts_of
from tlf.engine.plan.planned import GROUPS, Planned
from tlf.kind import OUTPUT, TITLES
from tlf.plan_form import EDITED as EDITED
from tlf.plan_form import Entry, plan_fields, shown_entry, typed_entry

PAGES_PER_PREVIEW = 4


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

    @property
    def doubts(self) -> list[Doubt]:
        return doubts_of(self.output)


def _read_plan(study: Study) -> _Plan:
    files = {file.source: file for file in current_files(study, OUTPUT.key)}
    sheets = current_files(study, TITLES.key)
    if not files and not sheets:
        raise Refusal(
            "tlf.no-outputs", "The study has no tables, listings or figures yet.", remedy="Upload them on its overview."
        )
    outputs, findings = read_apart(reading.planned_outputs, list(files), _options(study))
    return _Plan(outputs, files, sheets[0] if sheets else None, findings)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("tlf")
def plan_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _save_plan(request, study)
    return _show_plan(request, study, _read_plan(study))


def _read_typed_plan(posted: QueryDict, study: Study) -> tuple[_Plan, bytes, list[audit.Change]]:
    """With the workbook that saving would store, so that no reader is waited for under the lock."""
    plan = _read_plan(study)
    workbook, changes = read_apart(reading.titles_workbook, plan.outputs, _options(study), posted)
    return plan, workbook, changes


def _save_plan(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, partial(_read_typed_plan, request.POST)) as (plan, workbook, changes):
        retyped = overtaken(request, plan.shown())
        if retyped is None:
            save_edited(study, request.user, TITLES.key, "toc.xlsx", workbook)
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


def _output(file: StoredFile) -> Source:
    if file.taken_for != OUTPUT.key:
        raise Http404
    return file.source


@allowed(Can.READ)
def preview(request: UserRequest, file: StoredFile) -> HttpResponse:
    try:
        count, findings = read_apart(reading.converted_pages, _output(file), _options(file.study))
    except Refusal as refusal:
        count, findings = 0, [refusal.finding]
    context = {
        "file": file,
        "findings": findings,
        "page": Paginator(range(1, count + 1), PAGES_PER_PREVIEW).get_page(request.GET.get("page")),
    }
    return kind_page(request, "tlf", file.study, "tlf/preview.html", context)


@allowed(Can.READ)
def picture(request: UserRequest, file: StoredFile, page: int) -> HttpResponse:
    options = _options(file.study)
    return png_response(read_apart(reading.converted_picture, _output(file), options, page, width_wanted(request)))
