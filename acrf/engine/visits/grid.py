"""A matrix as a grid: forms one way, visits the other, and a mark where they meet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from acrf.engine.crf.names import VISIT
from acrf.engine.visits.cells import (
    FORM,
    ORDER,
    REMARK,
    UNMARKED,
    VISIT_NAME,
    VISITS,
    form_names,
    has_words,
    is_mark,
    name_in,
    names_a_folder,
    share_of_visits,
)
from acrf.engine.visits.schedule import Schedule, in_order
from submissions.engine.findings import Findings, Location, Refusal
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import heading_key

FORM_KEYS, NAME_KEYS, VISIT_KEYS, ORDER_KEYS = (
    {heading_key(name) for name in names} for names in (FORM, VISIT_NAME, VISITS, ORDER)
)
ABOUT_FORMS = re.compile(
    r"(form)?(oid|id|code|type|order|no|number|sequence)|(crf)?pages?|(sdtm)?domains?|notes?|comments?"
    r"|repeat(ing|s)?(form)?|logform|category|folder|totals?|remarks?|instructions?|description"
)
ABOUT_VISITS = re.compile(
    r"(visit)?calendar.*|(study|target|visit)?(days?|weeks?|months?|window)(days)?|(folder|visit|event)oid"
    r"|(study)?(epoch|period|phase)"
)


@dataclass
class Grid:
    sheet: Sheet
    heading_row: int
    column: int  # of the forms

    @cached_property
    def labels(self) -> list[str]:
        return [heading_key(row[self.column]) for row in self.sheet.rows]

    @property
    def is_headed(self) -> bool:
        return self.labels[self.heading_row] in FORM_KEYS

    @cached_property
    def _labeled_rows(self) -> list[int]:
        below = enumerate(self.labels[self.heading_row + 1 :], self.heading_row + 1)
        headings = FORM_KEYS | NAME_KEYS | ORDER_KEYS
        return [r for r, label in below if label and label not in headings and not ABOUT_VISITS.fullmatch(label)]

    @cached_property
    def form_rows(self) -> list[int]:
        rows = self._labeled_rows
        return rows[1:] if rows and self.labels[rows[0]] == "visit" and self._names_visits(rows[0]) else rows

    @cached_property
    def head(self) -> dict[int, str]:
        """The rows above the first form, each with its label, which may stand beside the forms or before the visits."""
        rows = self.sheet.rows[: self.form_rows[0] if self.form_rows else 0]
        near = [c for c in (self._start - 1, self.column + 1) if 0 <= c < len(self.sheet.rows[0])]
        return {
            r: self.labels[r] or heading_key(next((row[c] for c in near if row[c]), "")) for r, row in enumerate(rows)
        }

    @cached_property
    def _others(self) -> list[int]:
        """The columns whose headings do not say that they describe the forms."""
        keys = enumerate(map(heading_key, self.sheet.rows[self.heading_row]))
        return [c for c, key in keys if c != self.column and key not in FORM_KEYS and not ABOUT_FORMS.fullmatch(key)]

    @cached_property
    def _start(self) -> int:
        """The first column of visits, where any stand before the forms."""
        for c in (c for c in self._others if c < self.column):
            heading, cells = self.sheet.rows[self.heading_row][c], self._below(c)
            is_named = names_a_folder(heading) and heading_key(heading) not in VISIT_KEYS | ORDER_KEYS
            if (is_named and not self._is_worded(c)) or sum(map(is_mark, cells)) * 2 > len(cells):
                return c
        return self.column

    @cached_property
    def columns(self) -> list[int]:
        """Those that may be visits."""
        return [c for c in self._others if c >= self._start]

    def _below(self, column: int) -> list[str]:
        return [self.sheet.rows[r][column] for r in self._labeled_rows if self._has_own_cell(r, column)]

    def _has_own_cell(self, row: int, column: int) -> bool:
        """Not blank, nor merged with the form's cell as a section's title is."""
        first = self.sheet.merged.get((row, column), (row, column))
        form_cell = self.sheet.merged.get((row, self.column), (row, self.column))
        return bool(self.sheet.rows[row][column]) and first != form_cell

    def _is_worded(self, column: int) -> bool:
        """Whether nearly every form has words there, and none a mark."""
        cells = self._below(column)
        return sum(map(has_words, cells)) > max(len(self._labeled_rows) * 0.6, 1) and not any(map(is_mark, cells))

    @cached_property
    def _has_folder_rows(self) -> bool:
        """Under rows that describe the folders, a mark may be any form's OID."""
        return any("calendar" in label or label == "folderoid" for label in self.head.values())

    def _cells(self, row: int) -> list[str]:
        return [self.sheet.rows[row][c] for c in self.columns]

    def _names_visits(self, row: int) -> bool:
        return any(len(cell) > 1 or cell.isdigit() for cell in self._cells(row))

    @cached_property
    def visit_row(self) -> int:
        """The row that says it names the visits; else, of the heading and its neighbors, the one that sounds so."""
        if named := [r for r, label in self.head.items() if label in NAME_KEYS and any(self._cells(r))]:
            return named[0]
        near = [r for r, label in self.head.items() if r != self.heading_row and self._is_beside_heading(r, label)]
        return max([self.heading_row, *near], key=lambda r: self._telling(self._cells(r)))

    def _is_beside_heading(self, row: int, label: str) -> bool:
        is_unlabeled = not self.labels[row] or self.labels[row] == self.labels[self.heading_row]
        return label in VISIT_KEYS or (is_unlabeled and abs(row - self.heading_row) == 1)

    @staticmethod
    def _telling(cells: list[str]) -> tuple[bool, bool, int]:
        return any(cells), share_of_visits(cells) > 0, len(set(cells) - {""})

    def _visit_names(self) -> dict[int, str]:
        r = self.visit_row
        names = {c: name_in(self.sheet.rows[r][c]) for c in self.columns}
        names = {c: _with_unit(name, self.labels[r]) for c, name in names.items() if name}
        unmerged = [name for c, name in names.items() if (r, c) not in self.sheet.merged]
        has_repeats = len(set(unmerged)) < len(unmerged)
        if has_repeats and r > 0 and not ABOUT_VISITS.fullmatch(self.labels[r - 1]):
            return self._with_row_above(names)
        return names

    def _with_row_above(self, names: dict[int, str]) -> dict[int, str]:
        """So that "Day 1" under "Cycle 1" is not "Day 1" under "Cycle 2"."""
        spans: Iterator[str] = accumulate(self._cells(self.visit_row - 1), lambda left, cell: cell or left)
        above = dict(zip(self.columns, spans, strict=True))
        return {c: name if above[c] == name else name_in(f"{above[c]} {name}") for c, name in names.items()}

    @cached_property
    def visits(self) -> dict[int, str]:
        """By column, in schedule order."""
        names = self._visit_names()
        if not self._has_folder_rows:
            names = {c: name for c, name in names.items() if names_a_folder(name) or not self._is_worded(c)}
        after = {c: name for c, name in names.items() if c > self.column}
        if after and not any(names_a_folder(name) for c, name in names.items() if c < self.column):
            names = after  # marks before the forms, such as under "Required", are not visits then
        return self._in_schedule_order(names)

    def _in_schedule_order(self, names: dict[int, str]) -> dict[int, str]:
        order_row = next((self.sheet.rows[r] for r, label in self.head.items() if label in ORDER_KEYS), None)
        if order_row is None:
            return names
        visits = list(names.items())
        return dict(visits[n] for n in in_order([order_row[c] for c in names]))

    @cached_property
    def has_only_marks(self) -> bool:
        marks = [cell for r in self.form_rows for c in self.visits if (cell := self.sheet.rows[r][c])]
        return sum(map(is_mark, marks)) > len(marks) * 0.8

    @cached_property
    def likeness(self) -> float:
        """Above 0 where its visits sound more like visits than its forms do."""
        forms = (self.sheet.rows[r][self.column] for r in self.form_rows)
        return share_of_visits(self.visits.values()) - share_of_visits(forms)

    @property
    def has_known_visits(self) -> bool:
        return len({visit for visit in self.visits.values() if VISIT.search(visit)}) > 1 and self.likeness > 0.3

    def _report_unread(self, findings: Findings) -> None:
        sheet, row = self.sheet, self.visit_row
        for c in (c for c in self._others if c not in self.visits and self._below(c)):
            heading = sheet.rows[row][c] or sheet.rows[self.heading_row][c]
            if self._is_worded(c) and not self.is_headed:
                cells = [sheet.at(self.heading_row, column).cell for column in sorted((self.column, c))]
                message = f"The forms' names may stand under {cells[0]} or under {cells[1]}."
                remedy = "Give the right one the heading Form."
                raise Refusal("matrix.forms-unclear", message, Location(sheet.file, sheet.name), remedy)
            # Words and numbers before the forms, where the visits follow, plainly describe the forms.
            if c > self.column or self._start < self.column:
                remedy = "If one is a visit, name it, mark its forms with X, and put it after the forms' names."
                item = f"{heading or 'no heading'} ({sheet.at(row, c).cell})"
                at = Location(sheet.file, sheet.name)
                findings.warning("matrix.not-visits", "These are not read as visits", at, remedy, [item])

    def read(self, findings: Findings) -> Schedule:
        self._report_unread(findings)
        schedule = Schedule(self.sheet.file)
        logs = self._log_columns()
        for c, visit in self.visits.items():
            schedule.visit(visit, c in logs)
        oid_column = self._oid_column()
        for r in self.form_rows:
            row, at = self.sheet.rows[r], self.sheet.at(r, self.column)
            names = *form_names(row[self.column]), row[oid_column]
            marked = self._marked_columns(r)
            if not marked and not self._is_remark_or_section(r):
                schedule.add("", *names, at=at)
            elif self.labels[r] != "total":
                for c in marked:
                    schedule.add(self.visits[c], *names, is_log=c in logs, at=at)
        return schedule

    def _oid_column(self) -> int:
        headings = map(heading_key, self.sheet.rows[self.heading_row])
        return next((c for c, heading in enumerate(headings) if heading in ("formoid", "oid")), self.column)

    def _log_columns(self) -> set[int]:
        """A folder outside the calendar holds running records, unless it is such a visit as "Unscheduled"."""
        calendar = next((self.sheet.rows[r] for r, label in self.head.items() if "calendar" in label), None)
        if not calendar:
            return set()
        return {
            c for c, visit in self.visits.items() if calendar[c].lower().startswith("not") and not VISIT.search(visit)
        }

    def _marked_columns(self, row: int) -> list[int]:
        unmarked = set() if self._has_folder_rows else UNMARKED
        cells = self.sheet.rows[row]
        return [c for c in self.visits if self._has_own_cell(row, c) and cells[c].lower() not in unmarked]

    def _is_remark_or_section(self, row: int) -> bool:
        cells = self.sheet.rows[row]
        spans_visits = any(cells[c] and not self._has_own_cell(row, c) for c in self._others)
        return bool(REMARK.search(cells[self.column])) or spans_visits or (row, self.column + 1) in self.sheet.merged


def _with_unit(name: str, row_label: str) -> str:
    """In the row "Week", "2" is "Week 2", and "Screening" stays as it is."""
    unit = re.match(r"visit|week|day|month|cycle", row_label)
    if unit and re.fullmatch(r"-?[\d.]+", name):
        return f"{unit[0].title()} {name}"
    return name
