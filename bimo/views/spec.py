"""The spec's sheets, and the form for one row."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from bimo import spec_editing as editing
from bimo.engine.spec.layouts import meaning_of
from bimo.engine.spec.sheets import SHEETS, SpecRow
from bimo.engine.spec.workbook import spec_sheets
from bimo.engine.study.model import Study as EngineStudy
from bimo.spec_forms import RowForm, variables_of
from bimo.workspace import current_spec, engine_study
from submissions import audit
from submissions.downloads import made_download
from submissions.engine.findings import Findings, Refusal, Severity, counted
from submissions.formats.conditions.selection import select
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.inputs import changing
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, allowed

NEW = "new"


def _sheet(request: HttpRequest) -> str:
    sheet = request.GET.get("sheet", "Clinsite")
    if sheet not in SHEETS:
        raise Http404
    return sheet


@allowed(Can.READ)
@needs_inputs("bimo")
def sheet_page(request: HttpRequest, study: Study) -> HttpResponse:
    sheet, findings = _sheet(request), Findings()
    spec = current_spec(study, findings)
    with engine_study(study, spec, findings) as loaded:
        own = {
            meaning_of(row["Variable Name"]) for row in spec["Clinsite"] if row["Programming Note"] or row["Unique By"]
        }
        labels = {each.name: each.label for each in loaded.layout.variables}
        rows = [
            {
                "cells": [row[column] for column in SHEETS[sheet]],
                "digest": editing.digest(row, sheet),
                "label": labels.get(row["Variable Name"], ""),
                "is_default": meaning_of(row["Variable Name"]) not in own if sheet == "Clinsite" else not spec[sheet],
            }
            for row in editing.shown_rows(loaded, sheet)
        ]
    context = {"sheet": sheet, "sheets": list(SHEETS), "columns": SHEETS[sheet], "rows": rows}
    return kind_page(request, "bimo", study, "bimo/spec.html", context)


@allowed(Can.READ)
@needs_inputs("bimo")
def download(request: HttpRequest, study: Study) -> Any:
    with engine_study(study, current_spec(study, Findings()), Findings()) as loaded:
        sheets = spec_sheets({sheet: editing.shown_rows(loaded, sheet) for sheet in SHEETS})
    audit.record(request.user, study, "Downloaded", "The BIMO spec")
    return made_download(workbook_bytes(sheets), "bimo-spec.xlsx")


@allowed(Can.PROGRAM)
@needs_inputs("bimo")
def row_page(request: HttpRequest, study: Study) -> HttpResponse:
    sheet, reading = _sheet(request), Findings()
    back = f"{request.path.removesuffix('row/')}?sheet={sheet}"
    spec = current_spec(study, reading)
    with engine_study(study, spec, Findings()) as loaded:
        old, is_stale = _row_meant(request, editing.shown_rows(loaded, sheet), sheet)
        if is_stale and (request.method == "GET" or (old is None and sheet == "Clinsite")):
            messages.warning(request, "That row has been changed. This is the spec as it stands now.")
            return redirect(back)
        form = RowForm(loaded, sheet, old or SpecRow({}), request.POST or None)
        new = None if "remove" in request.POST else editing.from_form(form.typed(), sheet)
        changed = editing.edited(loaded, sheet, old, new)
        context = _row_context(form, old) | _preview(loaded, form.typed())
    problems = []
    if new and (old or form.is_bound):
        with engine_study(study, changed, Findings()) as trial:
            problems = editing.try_row(trial, sheet, new)
    context |= {"back": back, "findings": problems, "cautions": editing.unread_parts(reading)}
    if request.headers.get("HX-Request"):
        return render(request, "bimo/spec_preview.html", context)
    is_sound = new is None or (form.is_valid() and not any(each.severity == Severity.ERROR for each in problems))
    if request.method == "POST" and is_sound and not is_stale:
        if old and new and not any(map(form.is_changed, form.columns)):
            messages.info(request, "Nothing was changed.")  # and a default stays a default
            return redirect(back)
        with changing(study):
            if current_spec(study, Findings()) == spec:
                editing.save_spec(study, request.user, changed, sheet, old, new)
                messages.success(request, "The spec is saved. It applies from the next build.")
                return redirect(back)
        is_stale = True
    return kind_page(request, "bimo", study, "bimo/spec_row.html", context | {"is_stale": is_stale})


def _row_meant(request: HttpRequest, rows: list[SpecRow], sheet: str) -> tuple[SpecRow | None, bool]:
    """The row that the form is for, and whether it has changed since the form was shown."""
    key = request.POST.get("row") or request.GET.get("row", NEW)
    if key == NEW and sheet != "Clinsite":
        return None, False
    for row in rows:
        if editing.digest(row, sheet) == key:
            return row, False
    return next((row for row in rows if row[SHEETS[sheet][0]] == request.POST.get("name")), None), True


def _row_context(form: RowForm, old: SpecRow | None) -> dict[str, Any]:
    return {
        "sheet": form.sheet,
        "form": form,
        "old": old,
        "name": old[SHEETS[form.sheet][0]] if old else "",
        "key": editing.digest(old, form.sheet) if old else NEW,
        "fixes_defaults": form.sheet == "Listings" and not form.study.spec["Listings"],
    }


def _preview(study: EngineStudy, cells: dict[str, str]) -> dict[str, Any]:
    """How many records and subjects the condition selects."""
    context: dict[str, Any] = {"variables": variables_of(cells.get("Dataset", ""), study).values()}
    if cells.get("Dataset"):
        try:
            records = editing.with_populations(study).data[cells["Dataset"]]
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
