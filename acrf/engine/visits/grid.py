"""A matrix as a grid: forms one way, visits the other, and a mark where they meet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from acrf.engine.names import VISIT
from acrf.engine.visits.cells import FORM, ORDER, REMARK, VISIT_NAME, VISITS, form_names, name_in, share_of_visits
from acrf.engine.visits.schedule import Schedule, in_order
from submissions.formats.findings import Location
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import HEADING_ROWS_SEARCHED, heading_key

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
UNMARKED = {"-", "–", "—", "0", "n", "no", "false", "na", "n/a"}
MOST_VISITS = 1000  # a sheet with more rows is not tried with its visits down


class _Turned(Sheet):
    def at(self, row: int, column: int) -> Location:
        return super().at(column, row)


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
    def form_rows(self) -> list[int]:
        below = enumerate(self.labels[self.heading_row + 1 :], self.heading_row + 1)
        headings = FORM_KEYS | NAME_KEYS | ORDER_KEYS
        rows = [r for r, label in below if label and label not in headings and not ABOUT_VISITS.fullmatch(label)]
        return rows[1:] if rows and self.labels[rows[0]] == "visit" and self._names_visits(rows[0]) else rows

    @cached_property
    def head(self) -> dict[int, str]:
        """The rows above the first form, each with its label, which may stand a column to either side."""
        rows = self.sheet.rows[: self.form_rows[0] if self.form_rows else 0]
        near = slice(max(self.column - 1, 0), self.column + 2)
        return {r: self.labels[r] or heading_key(next(filter(None, row[near]), "")) for r, row in enumerate(rows)}

    @cached_property
    def columns(self) -> list[int]:
        """Those that do not describe the forms."""
        headings = enumerate(self.sheet.rows[self.heading_row])
        return [c for c, cell in headings if c > self.column and not ABOUT_FORMS.fullmatch(heading_key(cell))]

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
        order = next((self.sheet.rows[r] for r, label in self.head.items() if label in ORDER_KEYS), None)
        columns = list(names)
        return {columns[n]: names[columns[n]] for n in in_order([order[c] if order else "" for c in columns])}

    @cached_property
    def has_only_marks(self) -> bool:
        marks = [cell for r in self.form_rows for c in self.visits if (cell := self.sheet.rows[r][c].lower())]
        short = sum(cell in UNMARKED or cell in ("1", "yes", "true") or _is_sign(cell) for cell in marks)
        return short > len(marks) * 0.8

    @cached_property
    def likeness(self) -> float:
        """Above 0 where its visits sound more like visits than its forms do."""
        forms = (self.sheet.rows[r][self.column] for r in self.form_rows)
        return share_of_visits(self.visits.values()) - share_of_visits(forms)

    @property
    def has_known_visits(self) -> bool:
        return len({visit for visit in self.visits.values() if VISIT.search(visit)}) > 1 and self.likeness > 0.3

    def read(self) -> Schedule:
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
        # Under rows that describe the folders, a mark may be any form's OID, so that nothing means "no".
        unmarked = {""} if calendar or "folderoid" in self.head.values() else {"", *UNMARKED}
        for c, visit in self.visits.items():
            schedule.visit(visit, c in logs)
        for r in self.form_rows:
            row, at = sheet.rows[r], sheet.at(r, column)
            marked = [
                c
                for c in self.visits
                if row[c].lower() not in unmarked and sheet.merged.get((r, c), (r, c))[1] > column
            ]
            names = *form_names(row[column]), row[oid]
            for c in marked if self.labels[r] != "total" else ():
                schedule.add(self.visits[c], *names, is_log=c in logs, at=at)
            if not (marked or REMARK.search(row[column]) or (r, column + 1) in sheet.merged):
                schedule.add("", *names, at=at)
        return schedule


def _is_sign(cell: str) -> bool:
    """Such as X, a tick, (X), or X with a footnote."""
    return (len(cell) == 1 and not cell.isdigit()) or bool(re.fullmatch(r"\(x\)|x\W*\w?\W*", cell))


def find_grid(sheet: Sheet) -> Grid | None:
    """With its visits across or down, whichever sounds more like it."""
    ways = [sheet]
    if len(sheet.rows) <= MOST_VISITS:
        merged = {(c, r): (left, top) for (r, c), (top, left) in sheet.merged.items()}
        ways.append(_Turned(sheet.file, sheet.name, [list(each) for each in zip(*sheet.rows, strict=True)], merged))
    grids = [grid for way in ways if (grid := next((each for each in _corners(way) if each.visits), None))]
    if len(grids) == 2 and grids[0].labels[grids[0].heading_row] in VISIT_KEYS:
        grids.reverse()  # where neither way sounds like visits, the corner names what stands below it
    grids = [grid for grid in grids if grid.sheet is sheet or grid.has_only_marks]
    return max(grids, key=lambda grid: grid.likeness, default=None)


def _corners(sheet: Sheet) -> Iterator[Grid]:
    """Where the headings may meet the forms, the surest first."""
    head = sheet.rows[:HEADING_ROWS_SEARCHED]
    for r, row in enumerate(head):
        for c, cell in enumerate(row[:HEADING_ROWS_SEARCHED]):
            if heading_key(cell) in FORM_KEYS and (r, c) not in sheet.merged:
                yield Grid(sheet, r, c)
    # With no such heading, the forms are the first column of words, under the first row that fills its width.
    words = (c for c, cells in enumerate(zip(*sheet.rows, strict=True)) if sum(map(_has_words, cells)) > 1)
    if (column := next(words, 0)) + 1 < len(head[0] if head else ()):
        filled = [{cell for cell in row[column + 1 :] if not _is_sign(cell.lower())} - {""} for row in head]
        visits = [r for r, cells in enumerate(filled) if share_of_visits(cells) > 0.3 and len(cells) > 1]
        full = [r for r, cells in enumerate(filled) if len(cells) * 2 > max(map(len, filled))]
        yield from (Grid(sheet, r, column) for r in visits or full)


def _has_words(cell: str) -> bool:
    return len(cell) > 1 and any(letter.isalpha() for letter in cell)
