"""What the spec's pages have a reader do. Each function loads the engine there.

A row's form offers and tests what the study's datasets hold, so it is filled, judged and drawn beside them.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.http import QueryDict

from bimo.engine.spec.sheets import SHEETS, Spec, SpecRow
from bimo.spec_rows import NEW, digest, name_of
from bimo.study_now import StudyNow
from submissions.corrections.conflicts import Field, fields_of
from submissions.engine.findings import Finding, Findings, Refusal, Severity, counted
from submissions.formats.spreadsheets.writer import workbook_bytes

if TYPE_CHECKING:
    from bimo.engine.study.model import Study as EngineStudy
    from bimo.spec_forms import RowForm


@dataclass(frozen=True)
class Asked:
    sheet: str
    key: str  # the row's digest when the link or the form was made, or NEW
    name: str | None  # its first cell then
    data: QueryDict | None
    is_to_save: bool

    @property
    def is_removal(self) -> bool:
        return self.data is not None and "remove" in self.data


@dataclass(frozen=True)
class Edit:
    """The form for a row, and what saving it would do."""

    form_html: str
    fields: list[Field]
    old: SpecRow | None  # none for a row that is being added
    new: SpecRow | None  # none for a row that is being removed
    is_stale: bool  # the row is no longer the one that the link or the form was made for
    is_sound: bool
    changes_nothing: bool
    fixes_defaults: bool  # saving makes the default listings the study's own
    workbook: bytes  # the spec with the change, if it is sound and is to be saved
    preview: dict[str, Any]
    cautions: list[str]

    @property
    def is_row_gone(self) -> bool:
        return self.is_stale and self.old is None


def sheet_rows(study: StudyNow, sheet: str) -> list[dict[str, Any]]:
    from bimo import spec_editing
    from bimo.engine.spec.layouts import meaning_of

    spec = study.spec(Findings())
    with study.as_one(spec, Findings()) as loaded:
        labels = {variable.name: variable.label for variable in loaded.layout.variables}
        shown_rows = spec_editing.shown_rows(loaded, sheet)
    overridden = {
        meaning_of(row["Variable Name"]) for row in spec["Clinsite"] if row["Programming Note"] or row["Unique By"]
    }

    def is_default(row: SpecRow) -> bool:
        if sheet == "Clinsite":
            return meaning_of(row["Variable Name"]) not in overridden
        return not spec[sheet]

    return [
        {
            "cells": [row[column] for column in SHEETS[sheet]],
            "digest": digest(row, sheet),
            "label": labels.get(row["Variable Name"], ""),
            "is_default": is_default(row),
        }
        for row in shown_rows
    ]


def workbook_as_used(study: StudyNow) -> bytes:
    """With the defaults filled in."""
    from bimo.engine.spec.workbook import spec_sheets
    from bimo.spec_editing import shown_rows

    with study.as_one(study.spec(Findings()), Findings()) as loaded:
        return workbook_bytes(spec_sheets({sheet: shown_rows(loaded, sheet) for sheet in SHEETS}))


def try_edit(study: StudyNow, asked: Asked) -> Edit | None:
    """None for a variable that clinsite does not have."""
    from bimo import spec_editing

    sheet = asked.sheet
    reading = Findings()
    with study.as_one(study.spec(reading), Findings()) as loaded:
        old, is_stale = _row_meant(asked, spec_editing.shown_rows(loaded, sheet))
        if old is None and sheet == "Clinsite":
            return None
        form = _form(loaded, asked, old or SpecRow({}))
        new = None if asked.is_removal else spec_editing.from_form(form.typed(), sheet)
        spec = spec_editing.edited(loaded, sheet, old, new)
    with study.as_one(spec, Findings()) as trial:
        problems = spec_editing.try_row(trial, sheet, new) if new and _is_worth_trying(asked, old, new) else []
        selection = _selection(trial, form.typed())  # of the same study, since its populations are slow to work out
        results = _results(study, trial, new) if new and sheet == "Endpoints" else []
    is_sound = new is None or _is_sound(form, problems)
    return Edit(
        form_html=form.render(),
        fields=fields_of(form),
        old=old,
        new=new,
        is_stale=is_stale,
        is_sound=is_sound,
        changes_nothing=_changes_nothing(form, old, new),
        fixes_defaults=sheet == "Listings" and not loaded.spec["Listings"],
        workbook=_workbook(study, spec, asked, is_sound),
        preview=selection | form.preview() | {"findings": problems, "results": results, "sheet": sheet},
        cautions=spec_editing.unread_parts(reading),
    )


def _form(study: "EngineStudy", asked: Asked, row: SpecRow) -> "RowForm":
    from bimo.endpoint_form import EndpointForm
    from bimo.spec_forms import RowForm

    form = EndpointForm if asked.sheet == "Endpoints" else RowForm
    return form(study, asked.sheet, row, asked.data)


def _is_worth_trying(asked: Asked, old: SpecRow | None, new: SpecRow) -> bool:
    """Someone who has only begun a row is not told what they have yet to fill in."""
    if old or asked.is_to_save:
        return True
    if asked.sheet == "Endpoints":
        return bool(new["Type"] and new["Dataset"])
    return asked.data is not None


def _results(study: StudyNow, trial: "EngineStudy", row: SpecRow) -> list[dict[str, Any]]:
    """An endpoint's, for each study that the data holds."""
    from bimo.endpoint_result import result_by_arm
    from bimo.engine.study.parts import shares_of

    if not shares_of(trial.data.library):
        return list(filter(None, [result_by_arm(trial, row)]))
    with study.parted(trial.spec, Findings()) as studies:
        return list(filter(None, (result_by_arm(part, row) for part in studies)))


def _is_sound(form: "RowForm", problems: list[Finding]) -> bool:
    return form.is_valid() and not any(problem.severity == Severity.ERROR for problem in problems)


def _changes_nothing(form: "RowForm", old: SpecRow | None, new: SpecRow | None) -> bool:
    return bool(old and new) and not any(map(form.is_changed, form.columns))


def _workbook(study: StudyNow, spec: Spec, asked: Asked, is_sound: bool) -> bytes:
    from bimo.spec_editing import edited_workbook

    return edited_workbook(study, spec, asked.sheet) if is_sound and asked.is_to_save else b""


def _row_meant(asked: Asked, rows: list[SpecRow]) -> tuple[SpecRow | None, bool]:
    """The row that the form is for, and whether it has changed since the form was shown."""
    if asked.key == NEW and asked.sheet != "Clinsite":
        return None, False
    for row in rows:
        if digest(row, asked.sheet) == asked.key:
            return row, False
    namesakes = [row for row in rows if name_of(row, asked.sheet) == asked.name]
    if len(namesakes) == 1:  # among several, the typing might land on the wrong one
        return namesakes[0], True
    return None, True


def _selection(study: "EngineStudy", cells: dict[str, str]) -> dict[str, Any]:
    """How many records and subjects the condition selects, and where to look at them."""
    from bimo.spec_editing import with_populations
    from bimo.spec_forms import variables_of
    from submissions.formats.conditions.grammar import variables_in
    from submissions.formats.conditions.selection import select

    if not cells.get("Dataset"):
        return {}
    where = cells["Where"]
    context: dict[str, Any] = {"variables": list(variables_of(cells["Dataset"], study).values())}
    try:
        records = with_populations(study).data[cells["Dataset"]]
        context |= {"dataset": records.name, "file_name": records.dataset.file}
        mask = select(records, where).mask
    except Refusal:
        return context  # trying the row says what is wrong
    if where.strip() and all(map(records.dataset.has, variables_in(where))):  # the dataset's page joins in no ADSL
        context["where"] = where
    context["selects"] = f"{counted(int(mask.sum()), 'record')} of {len(records):,}"
    if records.dataset.has("USUBJID"):
        safe = records.ids[mask & study.of_subjects("SAFPOP", records, False)].nunique()
        subjects = counted(records.ids[mask].nunique(), "subject")
        context["selects"] += f", in {subjects} ({safe:,} in the safety population)"
    return context
