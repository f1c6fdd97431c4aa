"""The grid of forms by visit, and the corrections that its ticks make."""

from typing import Any, NamedTuple

from django.http import QueryDict

from acrf.engine.crf.names import RUNNING, key, unnumbered
from acrf.workspace import CrfNow
from submissions import audit
from submissions.corrections.conflicts import Field, Shown, checkbox
from submissions.engine.text import tidy


class GridCell(NamedTuple):
    name: str  # what its checkbox sends
    form: str
    visit: str
    is_set: bool

    @property
    def label(self) -> str:
        return f"{self.form} at {self.visit}"


class VisitGrid:
    def __init__(self, crf: CrfNow):
        self.crf = crf
        scheduled = [visit for visit in crf.reading.visits if visit != RUNNING] or crf.reading.suggested_visits
        added = crf.corrections.get("visits", [])
        self.visits = [*dict.fromkeys([*scheduled, *added]), RUNNING]
        forms = {key(copy.form): unnumbered(copy.form) for copy in crf.reading.copies}
        marked = {(visit, key(copy.form)) for visit, copies in crf.reading.visits.items() for copy in copies}
        self.rows: list[tuple[str, list[GridCell]]] = []
        for row, form in enumerate(forms.values()):
            cells = [
                GridCell(f"{row}-{column}", form, visit, is_set=(visit, key(form)) in marked)
                for column, visit in enumerate(self.visits)
            ]
            self.rows.append((form, cells))

    def cells(self) -> list[GridCell]:
        """Visit by visit."""
        return [cells[column] for column in range(len(self.visits)) for _, cells in self.rows]

    def shown(self) -> Shown:
        ticks = [checkbox("cell", cell.label, cell.is_set, cell.name) for cell in self.cells()]
        return Shown([Field("visit", "The visit to add", ""), *ticks], [self.crf.inputs, self.crf.corrections])

    def corrected(self, posted: QueryDict) -> tuple[dict[str, Any], list[audit.Change]]:
        """The CRF's corrections as the form leaves them, and what it changes."""
        corrections = dict(self.crf.corrections)
        changes: list[audit.Change] = []
        unmatched = self.crf.reading.unmatched
        matrix_name = posted.get("match", "")
        is_match = matrix_name in unmatched
        if "undo" in posted:
            corrections |= {"marks": [], "matches": {}, "visits": []}
        elif not is_match or "cell" in posted:  # ticks made before a match is confirmed are saved too
            ticked = set(posted.getlist("cell"))
            toggled = [cell for cell in self.cells() if (cell.name in ticked) != cell.is_set]
            corrections |= {"marks": self._marks_with(toggled), "visits": self._visits_with(added_visit(posted))}
            changes += map(_change_of, toggled)
        if is_match:
            corrections["matches"] = self.crf.corrections.get("matches", {}) | {matrix_name: unmatched[matrix_name]}
            changes.append((f"The form meant by {matrix_name}", "", unmatched[matrix_name]))
        return corrections, changes

    def _marks_with(self, toggled: list[GridCell]) -> list[dict[str, Any]]:
        marks = {(mark["visit"], key(mark["form"])): mark for mark in self.crf.corrections.get("marks", [])}
        for cell in toggled:
            marks[cell.visit, key(cell.form)] = {"visit": cell.visit, "form": cell.form, "is_set": not cell.is_set}
        columns = {visit: column for column, visit in enumerate(self.visits)}
        return sorted(marks.values(), key=lambda mark: columns.get(mark["visit"], -1))

    def _visits_with(self, visit: str) -> list[str]:
        earlier = list(self.crf.corrections.get("visits", []))
        return [*earlier, visit] if visit else earlier


def added_visit(posted: QueryDict) -> str:
    return tidy(posted.get("visit", ""))


def _change_of(toggled: GridCell) -> audit.Change:
    return (toggled.label, "X", "") if toggled.is_set else (toggled.label, "", "X")
