"""The spec's sheets, and the form for one row."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from bimo import spec_editing
from bimo.engine.spec.layouts import meaning_of
from bimo.engine.spec.sheets import SHEETS, Spec, SpecRow
from bimo.engine.spec.workbook import spec_sheets
from bimo.engine.study.model import Study as EngineStudy
from bimo.spec_forms import RowForm, variables_of
from bimo.workspace import current_spec, engine_study
from submissions import audit
from submissions.corrections.conflicts import Shown, fields_of, overtaken
from submissions.corrections.editing import editing
from submissions.downloads import made_download
from submissions.engine.findings import Finding, Findings, Refusal, Severity, counted
from submissions.formats.conditions.selection import select
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed

NEW = "new"


def _sheet(request: UserRequest) -> str:
    sheet = request.GET.get("sheet", "Clinsite")
    if sheet not in SHEETS:
        raise Http404
    return sheet


@allowed(Can.READ)
@needs_inputs("bimo")
def sheet_page(request: UserRequest, study: Study) -> HttpResponse:
    sheet = _sheet(request)
    spec = current_spec(study, Findings())
    with engine_study(study, spec, Findings()) as loaded:
        labels = {variable.name: variable.label for variable in loaded.layout.variables}
        shown_rows = spec_editing.shown_rows(loaded, sheet)
    overridden = {
        meaning_of(row["Variable Name"]) for row in spec["Clinsite"] if row["Programming Note"] or row["Unique By"]
    }

    def is_default(row: SpecRow) -> bool:
        if sheet == "Clinsite":
            return meaning_of(row["Variable Name"]) not in overridden
        return not spec[sheet]

    rows = [
        {
            "cells": [row[column] for column in SHEETS[sheet]],
            "digest": spec_editing.digest(row, sheet),
            "label": labels.get(row["Variable Name"], ""),
            "is_default": is_default(row),
        }
        for row in shown_rows
    ]
    context = {"sheet": sheet, "sheets": list(SHEETS), "columns": SHEETS[sheet], "rows": rows}
    return kind_page(request, "bimo", study, "bimo/spec.html", context)


@allowed(Can.READ)
@needs_inputs("bimo")
def download(request: UserRequest, study: Study) -> Any:
    with engine_study(study, current_spec(study, Findings()), Findings()) as loaded:
        sheets = spec_sheets({sheet: spec_editing.shown_rows(loaded, sheet) for sheet in SHEETS})
    audit.record(request.user, study, "Downloaded", "The BIMO spec")
    return made_download(workbook_bytes(sheets), "bimo-spec.xlsx")


@dataclass(frozen=True)
class _Edit:
    """The form for a row, and what saving it would do."""

    form: RowForm
    old: SpecRow | None  # none for a row that is being added
    new: SpecRow | None  # none for a row that is being removed
    is_stale: bool  # the row is no longer the one that the link or the form was made for
    spec: Spec  # with the change
    problems: list[Finding]
    preview: dict[str, Any]
    cautions: list[str]

    @property
    def is_row_gone(self) -> bool:
        return self.is_stale and self.old is None

    def is_sound(self) -> bool:
        has_errors = any(problem.severity == Severity.ERROR for problem in self.problems)
        return self.new is None or (self.form.is_valid() and not has_errors)

    def changes_nothing(self) -> bool:
        return bool(self.old and self.new) and not any(map(self.form.is_changed, self.form.columns))


@allowed(Can.PROGRAM)
@needs_inputs("bimo")
def row_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.headers.get("HX-Request"):
        return _preview_row(request, study)
    if request.method == "POST":
        return _save_row(request, study)
    return _load_row(request, study)


def _load_row(request: UserRequest, study: Study) -> HttpResponse:
    edit = _try_edit(request, None, study)
    if edit is None or edit.is_stale:
        return _back_from_old_link(request, study)
    return _show_row(request, study, edit)


def _preview_row(request: UserRequest, study: Study) -> HttpResponse:
    edit = _try_edit(request, request.POST or None, study)
    if edit is None:
        return _back_from_old_link(request, study)
    return render(request, "bimo/spec_preview.html", _preview_context(edit))


def _save_row(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, partial(_try_edit, request, request.POST or None)) as edit:
        if edit is None:
            return _back_from_old_link(request, study)
        shown = Shown() if edit.is_row_gone else Shown(fields_of(edit.form))
        retyped = overtaken(request, shown, needs_state=False, is_changed=edit.is_stale)
        if retyped is None and edit.is_sound():
            if edit.changes_nothing():
                messages.info(request, "Nothing was changed.")  # and a default stays a default
            else:
                spec_editing.save_spec(study, request.user, edit.spec, edit.form.sheet, edit.old, edit.new)
                messages.success(request, "The spec is saved. It applies from the next build.")
            return redirect(_sheet_url(request, study))
    if retyped:  # of a row that is gone, all that was posted is kept, to be added again
        edit = _try_edit(request, retyped, study) or edit
    return _show_row(request, study, edit)


def _try_edit(request: UserRequest, data: QueryDict | None, study: Study) -> _Edit | None:
    """None for a variable that clinsite does not have."""
    sheet = _sheet(request)
    reading = Findings()
    with engine_study(study, current_spec(study, reading), Findings()) as loaded:
        old, is_stale = _row_meant(request, spec_editing.shown_rows(loaded, sheet), sheet)
        if old is None and sheet == "Clinsite":
            return None
        form = RowForm(loaded, sheet, old or SpecRow({}), data)
        is_removal = data is not None and "remove" in data
        new = None if is_removal else spec_editing.from_form(form.typed(), sheet)
        spec = spec_editing.edited(loaded, sheet, old, new)
        preview = _selection(loaded, form.typed())
    problems = []
    if new and (old or form.is_bound):
        with engine_study(study, spec, Findings()) as trial:
            problems = spec_editing.try_row(trial, sheet, new)
    return _Edit(form, old, new, is_stale, spec, problems, preview, spec_editing.unread_parts(reading))


def _row_meant(request: UserRequest, rows: list[SpecRow], sheet: str) -> tuple[SpecRow | None, bool]:
    """The row that the form is for, and whether it has changed since the form was shown."""
    key = request.POST.get("row") or request.GET.get("row", NEW)
    if key == NEW and sheet != "Clinsite":
        return None, False
    for row in rows:
        if spec_editing.digest(row, sheet) == key:
            return row, False
    namesakes = [row for row in rows if spec_editing.name_of(row, sheet) == request.POST.get("name")]
    if len(namesakes) == 1:  # among several, the typing might land on the wrong one
        return namesakes[0], True
    return None, True


def _sheet_url(request: UserRequest, study: Study) -> str:
    return reverse("bimo-spec", args=[study.pk], query={"sheet": _sheet(request)})


def _back_from_old_link(request: UserRequest, study: Study) -> HttpResponse:
    messages.warning(request, "That row has been changed. This is the spec as it stands now.")
    return redirect(_sheet_url(request, study))


def _preview_context(edit: _Edit) -> dict[str, Any]:
    return edit.preview | {"form": edit.form, "findings": edit.problems}


def _show_row(request: UserRequest, study: Study, edit: _Edit) -> HttpResponse:
    sheet = edit.form.sheet
    context = _preview_context(edit) | {
        "sheet": sheet,
        "old": edit.old,
        "name": spec_editing.name_of(edit.old, sheet) if edit.old else "",
        "key": spec_editing.digest(edit.old, sheet) if edit.old else NEW,
        "state": Shown(fields_of(edit.form)).state,
        "is_stale": edit.is_stale,
        "fixes_defaults": sheet == "Listings" and not edit.form.study.spec["Listings"],
        "back": _sheet_url(request, study),
        "cautions": edit.cautions,
    }
    return kind_page(request, "bimo", study, "bimo/spec_row.html", context)


def _selection(study: EngineStudy, cells: dict[str, str]) -> dict[str, Any]:
    """How many records and subjects the condition selects."""
    context: dict[str, Any] = {"variables": variables_of(cells.get("Dataset", ""), study).values()}
    if cells.get("Dataset"):
        try:
            records = spec_editing.with_populations(study).data[cells["Dataset"]]
            mask = select(records, cells["Where"]).mask
        except Refusal:
            return context  # trying the row says what is wrong
        context["selects"] = f"{counted(int(mask.sum()), 'record')} of {len(records):,}"
        if records.dataset.has("USUBJID"):
            safe = records.ids[mask & study.of_subjects("SAFPOP", records, False)].nunique()
            context["selects"] += (
                f", in {counted(records.ids[mask].nunique(), 'subject')} ({safe:,} in the safety population)"
            )
    return context
