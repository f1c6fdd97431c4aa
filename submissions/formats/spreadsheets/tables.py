"""Finding a table in a sheet by its headings, wherever its author put it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from submissions.engine.findings import Location
from submissions.engine.text import plain, tidy
from submissions.formats.spreadsheets.reader import Sheet

HEADING_ROWS_SEARCHED = 40
Headings = Mapping[str, Sequence[str]]  # each column's name, and the headings that people give it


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
        return first is not None and first[0] < self.index

    @property
    def is_remark(self) -> bool:
        """Words alone on a row, as a note under a table is."""
        merged = self.table.sheet.merged
        own = [(n, cell) for n, cell in enumerate(self.cells) if cell and (self.index, n) not in merged]
        first = min(self.table.columns.values())
        return len(own) == 1 and own[0][0] <= first and len(own[0][1].split()) > 2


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
    columns: dict[str, int] = {}
    for keys in [heading_key(c) for c in cells], [heading_key(re.sub(r"[(\[].*?[)\]]", "", c)) for c in cells]:
        for name, spellings in headings.items():
            wanted = [heading_key(spelling) for spelling in (name, *spellings)]
            free = (n for key in wanted for n, cell in enumerate(keys) if cell == key and n not in columns.values())
            if name not in columns and (column := next(free, None)) is not None:
                columns[name] = column
    return columns


def find_tables(sheets: Sequence[Sheet], headings: Headings, required: Sequence[str]) -> list[Table]:
    """Each sheet's table that has the required columns, visible sheets first."""
    tables = []
    for sheet in sorted(sheets, key=lambda sheet: sheet.hidden):
        found = [
            Table(sheet, index, columns)
            for index, cells in enumerate(sheet.rows[:HEADING_ROWS_SEARCHED])
            if (columns := match_headings(cells, headings)) and all(name in columns for name in required)
        ]
        if found:
            tables.append(max(found, key=lambda table: len(table.columns)))
    return tables


def find_table(sheets: Sequence[Sheet], headings: Headings, required: Sequence[str]) -> Table | None:
    tables = find_tables(sheets, headings, required)
    return max(tables, key=lambda table: (not table.sheet.hidden, len(table.columns)), default=None)
