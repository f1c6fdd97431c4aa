"""From a finding to the form of its row in the spec, which may have been edited or replaced since."""

from typing import NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from bimo import uses
from bimo.engine.spec.sheets import SHEETS
from bimo.spec_rows import digest, name_of
from bimo.study_now import StudyNow
from bimo.workspace import study_now
from submissions.engine.findings import Findings, Location
from submissions.engine.runs import Source
from submissions.kinds.study_pages import needs_inputs
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed


class Found(NamedTuple):
    sheet: str
    key: str = ""  # blank if no one row is the one
    field: str = ""


@allowed(Can.PROGRAM)
@needs_inputs("bimo")
def find_row(request: UserRequest, study: Study) -> HttpResponse:
    """By `sheet` and `name`, or by the `file`, `tab` and `cell` of any version of a workbook."""
    asked = request.GET
    if "file" in asked:
        workbook = _workbook(study, asked["file"])
        at = Location(workbook.name, asked.get("tab", ""), asked.get("cell", ""))
        found = study_now(study).read(_by_cell, workbook, at)
    else:
        sheet = asked.get("sheet", "Clinsite")
        if sheet not in SHEETS:
            raise Http404
        found = study_now(study).read(_by_name, sheet, asked.get("name", ""))
    if not found.key:
        messages.info(request, "The row of that finding cannot be singled out. This is the spec as it stands now.")
        return redirect(reverse("bimo-spec", args=[study.pk], query={"sheet": found.sheet}))
    query = {"sheet": found.sheet, "row": found.key}
    return redirect(reverse("bimo-spec-row", args=[study.pk], query=query, fragment=found.field or None))


def _workbook(study: Study, pk: str) -> Source:
    if not (pk.isascii() and pk.isdecimal() and len(pk) < 10):
        raise Http404
    return get_object_or_404(study.files, pk=pk, taken_for__in=[uses.SPEC.key, uses.LIST_OF_TABLES.key]).source


def _by_cell(study: StudyNow, workbook: Source, at: Location) -> Found:
    from bimo.engine.spec.workbook import read_spec
    from bimo.spec_forms import field_name

    for sheet, rows in read_spec([workbook], Findings(), study.encoding).items():
        for row in rows:
            for column, place in row.places.items():
                if place == at:
                    found = _by_name(study, sheet, name_of(row, sheet), digest(row, sheet))
                    is_one_field = column not in ("Variable Name", "Programming Note")  # a note is shown as its parts
                    return found._replace(field=f"id_{field_name(column)}") if is_one_field else found
    return Found(at.sheet if at.sheet in SHEETS else "Clinsite")


def _by_name(study: StudyNow, sheet: str, name: str, key: str = "") -> Found:
    """The row that is still as it was, or else the only one of its name."""
    from bimo.engine.listings.choosing.numbers import listing_number
    from bimo.engine.spec.layouts import meaning_of
    from bimo.spec_editing import shown_rows

    def meant(text: str) -> str:
        if sheet == "Listings":
            return listing_number(text) or text
        return meaning_of(text) if sheet == "Clinsite" else text

    with study.as_one(study.spec(Findings()), Findings()) as loaded:
        rows = shown_rows(loaded, sheet)
    if key in (digest(row, sheet) for row in rows):
        return Found(sheet, key)
    namesakes = [row for row in rows if name and meant(name_of(row, sheet)) == meant(name)]
    # A footnote goes by its listing, which it shares with any that was written later.
    is_certain = len(namesakes) == 1 and sheet != "Footnotes"
    return Found(sheet, digest(namesakes[0], sheet) if is_certain else "")
