"""Finding a table in a sheet by its headings, wherever its author put it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from submissions.engine.findings import Location
from submissions.engine.text import plain, tidy
from submissions.formats.spreadsheets.sheet import Sheet

HEADING_ROWS_SEARCHED = 40
REMARK = re.compile(r"[(\[].*?[)\]]")  # the (USD) of Amount (USD)
Headings = Mapping[str, Sequence[str]]  # each column's name, and the headings that people give it


@lru_cache(maxsize=4096)  # every row that might be the headings is tried against the same spellings
def heading_key(text: str) -> str:
    return plain(text.replace("#", "number"))


@dataclass(frozen=True)
class Row:
    table: "Table"
    index: int

    def __getitem__(self, name: str) -> str:
        column = self.table.columns.get(name)
        return "" if column is None else self.cells[column]

    @property
    def cells(self) -> list[str]:
        return self.table.sheet.rows[self.index]

    def at(self, name: str) -> Location:
        sheet = self.table.sheet
        if name in self.table.columns:
            return sheet.at(self.index, self.table.columns[name])
        return Location(sheet.file, sheet.name, row=self.index + 1)

    def continues(self, name: str) -> bool:
        """Whether the cell is merged with the one above."""
        first = self.table.sheet.merged.get((self.index, self.table.columns.get(name, -1)))
        if first is None:
            return False
        first_row, _ = first
        return first_row < self.index

    @property
    def is_remark(self) -> bool:
        """Words alone at the left of a row. Takes “Amounts are in US dollars”; leaves “Site 101”."""
        merged = self.table.sheet.merged
        filled = [column for column, cell in enumerate(self.cells) if cell and (self.index, column) not in merged]
        if len(filled) != 1:
            return False
        [column] = filled
        is_at_left = column <= min(self.table.columns.values())
        return is_at_left and len(self.cells[column].split()) > 2


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    heading_row: int
    columns: dict[str, int]

    @property
    def headings(self) -> list[str]:
        return [tidy(cell) for cell in self.sheet.rows[self.heading_row]]

    @property
    def unread(self) -> dict[int, str]:
        """The headings of the other columns that hold something, by position."""
        others = {n: heading for n, heading in enumerate(self.headings) if heading and n not in self.columns.values()}
        merged = self.sheet.merged
        return {
            n: heading
            for n, heading in others.items()
            if any(row.cells[n] and (row.index, n) not in merged for row in self)
        }

    def __iter__(self) -> Iterator[Row]:
        """The rows below the headings, without blank ones and the headings repeated."""
        for index in range(self.heading_row + 1, len(self.sheet.rows)):
            cells = self.sheet.rows[index]
            if any(cells) and cells != self.sheet.rows[self.heading_row]:
                yield Row(self, index)


def match_headings(cells: Sequence[str], headings: Headings) -> dict[str, int]:
    """Earlier spellings win; a heading also counts without its remark in brackets."""
    as_written = [heading_key(cell) for cell in cells]
    without_remarks = [heading_key(REMARK.sub("", cell)) for cell in cells]
    columns: dict[str, int] = {}
    for keys in as_written, without_remarks:
        for name, spellings in headings.items():
            if name in columns:
                continue
            column = _free_column(keys, [name, *spellings], taken=columns.values())
            if column is not None:
                columns[name] = column
    return columns


def _free_column(keys: list[str], spellings: list[str], taken: Collection[int]) -> int | None:
    for wanted in map(heading_key, spellings):
        for column, key in enumerate(keys):
            if key == wanted and column not in taken:
                return column
    return None


def find_tables(sheets: Sequence[Sheet], headings: Headings, required: Sequence[str]) -> list[Table]:
    """Each sheet's table that has the required columns, visible sheets first."""
    tables = []
    for sheet in sorted(sheets, key=lambda sheet: sheet.hidden):
        found = []
        for index, cells in enumerate(sheet.rows[:HEADING_ROWS_SEARCHED]):
            columns = match_headings(cells, headings)
            if columns and all(name in columns for name in required):
                found.append(Table(sheet, index, columns))
        if found:
            tables.append(max(found, key=lambda table: len(table.columns)))
    return tables


def find_table(sheets: Sequence[Sheet], headings: Headings, required: Sequence[str]) -> Table | None:
    tables = find_tables(sheets, headings, required)
    return max(tables, key=lambda table: (not table.sheet.hidden, len(table.columns)), default=None)
