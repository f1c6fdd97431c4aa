"""A sheet, with every cell as the text that its author saw."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from submissions.engine import limits
from submissions.engine.findings import Location
from submissions.engine.runs import Source
from submissions.engine.text import number_text

BYTES_PER_CELL = 50  # about; it lets a file be refused before it is read
LINE_END = re.compile(r"\r\r?\n|\r")
Area = tuple[int, int, int, int]  # first row, row after the last, first column, column after the last


@dataclass
class Sheet:
    file: str
    name: str
    rows: list[list[str]]
    # Cells that hold a copy of their merged area's first cell, and where that cell is.
    merged: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    hidden: bool = False

    def __post_init__(self) -> None:
        width = max(map(len, self.rows), default=0)
        self.rows = [row + [""] * (width - len(row)) for row in self.rows]

    def merge(self, areas: list[Area]) -> "Sheet":
        for top, bottom, left, right in areas:
            for row in range(top, min(bottom, len(self.rows))):
                for column in range(left, min(right, len(self.rows[row]))):
                    if (row, column) != (top, left):
                        self.rows[row][column] = self.rows[top][left]
                        self.merged[row, column] = (top, left)
        return self

    def at(self, row: int, column: int) -> Location:
        return Location(self.file, self.name, f"{_column_letters(column)}{row + 1}")


class TextCount:
    """The text of a workbook so far. A shared string counts each time it is used, a merged cell for all its area."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.letters = 0
        self.merged_cells = 0

    def add(self, values: Iterable[Any]) -> None:
        self._add_letters(sum(len(value) for value in values if isinstance(value, str)))

    def merge(self, sheet: Sheet, areas: list[Area]) -> Sheet:
        height = len(sheet.rows)
        width = len(sheet.rows[0]) if height else 0
        for area in areas:
            top, bottom, left, right = area
            if top >= height or left >= width:
                continue
            cells = max(0, min(bottom, height) - top) * max(0, min(right, width) - left)
            self.merged_cells += cells  # areas may overlap, and each takes its time
            limits.enforce("SHEET_CELLS", self.merged_cells, self.source.location)
            self._add_letters(cells * len(sheet.rows[top][left]))
            sheet.merge([area])
        return sheet

    def _add_letters(self, count: int) -> None:
        self.letters += count
        limits.enforce_bytes("SHEET_MB", self.letters, self.source)


def laid_out(cells: dict[tuple[int, int], str], earlier: list[Sheet], source: Source) -> list[list[str]]:
    """Rows, from cells by row and column from 1. The limit counts the workbook's earlier sheets too."""
    height = max((row for row, _ in cells), default=0)
    width = max((column for _, column in cells), default=0)
    used = sum(len(row) for sheet in earlier for row in sheet.rows)
    limits.enforce("SHEET_CELLS", used + height * width, source.location)
    return [[cells.get((row, column), "") for column in range(1, width + 1)] for row in range(1, height + 1)]


def cell_text(value: Any, number_format: str = "") -> str:
    if isinstance(value, str):
        return _plain_text(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value, number_format)
    if isinstance(value, datetime | time) and value.microsecond >= 999_000:  # Strict writes 10:30 as 10:29:59.99999
        value = _next_second(value)
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    return _plain_text(str(value))


def _plain_text(written: str) -> str:
    text = LINE_END.sub("\n", written.replace("_x000D_", ""))
    return text.replace("\u00a0", " ").replace("\u200b", "").strip()


def _next_second(moment: datetime | time) -> datetime | time:
    if isinstance(moment, datetime):
        return moment.replace(microsecond=0) + timedelta(seconds=1)
    return (datetime.combine(date.min, moment.replace(microsecond=0)) + timedelta(seconds=1)).time()


def _number(value: float, number_format: str) -> str:
    text = number_text(value)
    mask = number_format.replace("\\", "")
    if text.isdigit() and re.fullmatch(r"0+(-0+)*", mask):  # site 102 shown as 0102, a ZIP code as 02139-4307
        digits = iter(text.zfill(mask.count("0")))
        return "".join(next(digits) if mark == "0" else mark for mark in mask) + "".join(digits)
    if currency := re.search("[€£¥]", number_format):  # or the amount would pass for dollars
        return currency[0] + text
    return text


def _column_letters(column: int) -> str:
    """A for 0, and AA for 26. The libraries that know this take a while to load."""
    before, last = divmod(column, 26)
    return (_column_letters(before - 1) if before else "") + chr(ord("A") + last)
