"""Editing the spec in forms. Each change stores a new version of the workbook, so there is one spec."""

from django.contrib.auth.models import User

from bimo.engine.clinsite.counts import count_all
from bimo.engine.clinsite.endpoints import Endpoint, derive
from bimo.engine.listings.choosing.numbers import numbered_rows
from bimo.engine.listings.choosing.plan import Planned, plan_listings
from bimo.engine.listings.printing.listing import prepare
from bimo.engine.listings.values.subject_facts import add_subject_facts
from bimo.engine.spec.as_used import clinsite_sheet
from bimo.engine.spec.layouts import meaning_of
from bimo.engine.spec.sheets import SHEETS, Spec, SpecRow
from bimo.engine.spec.workbook import spec_sheets
from bimo.engine.study.model import Study as EngineStudy
from bimo.spec_rows import digest as digest
from bimo.spec_rows import store_spec
from bimo.study_now import StudyNow
from bimo.workspace import study_now
from submissions.engine.findings import Finding, Findings, Location
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.models import Study

FORM = "This form"


def with_populations(study: EngineStudy) -> EngineStudy:
    if "SAFPOP" not in study.subjects:
        add_subject_facts(study, "SAFPOP" in count_all(study))
    return study


def shown_rows(study: EngineStudy, sheet: str) -> list[SpecRow]:
    """The sheet with its defaults filled in."""
    if sheet == "Clinsite":
        return clinsite_sheet(study)
    if sheet == "Listings":
        return [planned.row for planned in plan_listings(with_populations(study))]
    return study.spec[sheet]


def edited(study: EngineStudy, sheet: str, old: SpecRow | None, new: SpecRow | None) -> Spec:
    """The spec with `new` in the place of `old`. Either may be absent. The other rows stay as they were written."""
    if sheet == "Clinsite":
        return study.spec | {sheet: _with_note(study.spec[sheet], old, new)}
    rows = list(study.spec[sheet] or shown_rows(study, sheet))
    position = _position(rows, old) if old else len(rows)
    rows[position : position + 1] = [new] if new else []
    return study.spec | {sheet: rows}


def _position(rows: list[SpecRow], shown: SpecRow) -> int:
    """A listing is shown with its defaults filled in, so it is found by its cells' places."""
    places = [row.places for row in rows]
    if shown.places and places.count(shown.places) == 1:
        return places.index(shown.places)
    return rows.index(shown)


def _with_note(rows: list[SpecRow], old: SpecRow | None, new: SpecRow | None) -> list[SpecRow]:
    """The other variables stay with their defaults, and so does a note that was left as it was shown."""
    written = _rows_of_variable(rows, old or new or SpecRow({}))
    others = [row for row in rows if row not in written]
    if new is None:
        return others
    if old and new["Programming Note"] == old["Programming Note"]:
        note = written[-1]["Programming Note"] if written else ""
        new = SpecRow(new.cells | {"Programming Note": note}, new.places)
    others.insert(rows.index(written[0]) if written else len(others), new)
    return others


def _rows_of_variable(rows: list[SpecRow], shown: SpecRow) -> list[SpecRow]:
    variable = meaning_of(shown["Variable Name"])
    return [row for row in rows if meaning_of(row["Variable Name"]) == variable]


def from_form(cells: dict[str, str], sheet: str) -> SpecRow:
    return SpecRow(
        {column: cells.get(column, "") for column in SHEETS[sheet]},
        {column: Location(FORM, variable=column) for column in SHEETS[sheet]},
    )


def try_row(study: EngineStudy, sheet: str, row: SpecRow) -> list[Finding]:
    """What a build would say of the row. `study` has the spec that holds it."""
    with_populations(study)
    if sheet == "Clinsite":
        _try_variable(study, meaning_of(row["Variable Name"]))
    elif sheet == "Endpoints":
        _try_endpoint(study, Endpoint(row))
    elif sheet == "Listings":
        numbered_rows(study.spec[sheet], study.findings)
        prepare(Planned(row, is_default=False), study, study.sites[:1], Paper().room, Fonts())
    return [finding for finding in study.findings.all() if finding.location.file == FORM]


def _try_endpoint(study: EngineStudy, endpoint: Endpoint) -> None:
    names = [Endpoint(row).name for row in study.spec["Endpoints"]]
    if endpoint.name and names.count(endpoint.name) > 1:
        message = "Another endpoint has this name, and a build would leave one of them out."
        study.findings.error("endpoint.name", message, endpoint.row.at("Endpoint"), "Give each a name of its own.")
    derive(endpoint, study)


def _try_variable(study: EngineStudy, variable: str) -> None:
    rule = study.rule(variable)
    if not rule or not rule.note.variable:
        return
    if rule.note.dataset == "TS":
        study.constant(variable)
    else:
        study.by_subject(variable)


def unread_parts(findings: Findings) -> list[str]:
    """What reading the uploaded workbook passed over is not in the workbook that a form saves."""
    return [
        f"{finding.location}: {finding.message} Saving here leaves that out of the spec; the uploaded workbook is kept."
        for finding in findings.all()
        if finding.code in ("spec.no-headings", "spec.column-unread")
    ]


def edited_workbook(study: StudyNow, spec: Spec, sheet: str) -> bytes:
    """What is stored once `sheet` has been edited."""
    sheets = spec_sheets(spec)
    if sheet != "Listings" and _has_list_of_tables_in_force(study):
        del sheets["Listings"]  # a copy would outlast the list
    return workbook_bytes(sheets)


def _has_list_of_tables_in_force(study: StudyNow) -> bool:
    listings = study.spec(Findings())["Listings"] if study.list_of_tables else []
    return bool(listings) and listings[0].at("Number").file == study.list_of_tables


def save_spec(study: Study, user: User, spec: Spec, sheet: str, old: SpecRow | None, new: SpecRow | None) -> None:
    """For a program: it writes the workbook in the caller's process."""
    store_spec(study, user, edited_workbook(study_now(study), spec, sheet), sheet, old, new)
