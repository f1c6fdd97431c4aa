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
    {heading_key(each) for each in names} for names in (FORM, VISIT_NAME, VISITS, ORDER)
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
        return bool(self.sheet.rows[row][column]) and first != self.sheet.merged.get(
            (row, self.column), (row, self.column)
        )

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
        rows, r = self.sheet.rows, self.visit_row
        names = {c: name for c in self.columns if (name := name_in(rows[r][c]))}
        if unit := re.match(r"visit|week|day|month|cycle", self.labels[r]):  # "2" in the row "Week" is "Week 2"
            names = {c: f"{unit[0].title()} {n}" if re.fullmatch(r"-?[\d.]+", n) else n for c, n in names.items()}
        own = [name for c, name in names.items() if (r, c) not in self.sheet.merged]
        if r and len(set(own)) < len(own) and not ABOUT_VISITS.fullmatch(self.labels[r - 1]):
            # "Day 1" under "Cycle 1" is not "Day 1" under "Cycle 2".
            spans: Iterator[str] = accumulate(self._cells(r - 1), lambda left, cell: cell or left)
            above = dict(zip(self.columns, spans, strict=True))
            names = {c: n if above[c] == n else name_in(f"{above[c]} {n}") for c, n in names.items()}
        return names

    @cached_property
    def visits(self) -> dict[int, str]:
        """By column, in schedule order."""
        names = self._visit_names()
        if not self._has_folder_rows:
            names = {c: name for c, name in names.items() if names_a_folder(name) or not self._is_worded(c)}
        after = {c: name for c, name in names.items() if c > self.column}
        if after and not any(names_a_folder(name) for c, name in names.items() if c < self.column):
            names = after  # marks before the forms, such as under "Required", are not visits then
        order = next((self.sheet.rows[r] for r, label in self.head.items() if label in ORDER_KEYS), None)
        columns = list(names)
        return {columns[n]: names[columns[n]] for n in in_order([order[c] if order else "" for c in columns])}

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
                cells = [sheet.at(self.heading_row, each).cell for each in sorted((self.column, c))]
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
        sheet, column, schedule = self.sheet, self.column, Schedule(self.sheet.file)
        headings = [heading_key(cell) for cell in sheet.rows[self.heading_row]]
        oid = next((c for c, cell in enumerate(headings) if cell in ("formoid", "oid")), column)
        calendar = next((sheet.rows[r] for r, label in self.head.items() if "calendar" in label), None)
        # A folder outside the calendar holds running records, unless it is such a visit as "Unscheduled".
        logs = {
            c
            for c, visit in self.visits.items()
            if calendar and calendar[c].lower().startswith("not") and not VISIT.search(visit)
        }
        unmarked = set() if self._has_folder_rows else UNMARKED
        for c, visit in self.visits.items():
            schedule.visit(visit, c in logs)
        for r in self.form_rows:
            row, at = sheet.rows[r], sheet.at(r, column)
            marked = [c for c in self.visits if self._has_own_cell(r, c) and row[c].lower() not in unmarked]
            is_section = any(row[c] and not self._has_own_cell(r, c) for c in self._others)
            names = *form_names(row[column]), row[oid]
            for c in marked if self.labels[r] != "total" else ():
                schedule.add(self.visits[c], *names, is_log=c in logs, at=at)
            if not (marked or REMARK.search(row[column]) or is_section or (r, column + 1) in sheet.merged):
                schedule.add("", *names, at=at)
        return schedule
