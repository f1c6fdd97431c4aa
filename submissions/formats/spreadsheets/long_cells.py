"""Text that is longer than a cell can hold goes on in further columns, and is joined again when it is read."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

LONGEST = 32_767  # in UTF-16 units, as Excel counts
CONTINUED = re.compile(r"(?P<heading>.*) \(column (?P<column>\d+), continued \d+\)", re.S)


def continued(rows: Sequence[Sequence[Any]]) -> Sequence[Sequence[Any]]:
    """The first row holds the headings. The further columns come last, so that the others keep their places."""
    long = _long_cells(rows)
    if not long:
        return rows
    further = sorted({(column, part) for (_, column), parts in long.items() for part in range(1, len(parts))})
    width = max(map(len, rows))
    table = [[*row, *[""] * (width + len(further) - len(row))] for row in rows]
    for place, (column, part) in enumerate(further, width):
        table[0][place] = f"{table[0][column]} (column {column + 1}, continued {part})"
    for (number, column), (first, *rest) in long.items():
        table[number][column] = first
        for part, text in enumerate(rest, 1):
            table[number][width + further.index((column, part))] = text
    return table


def _long_cells(rows: Sequence[Sequence[Any]]) -> dict[tuple[int, int], list[str]]:
    """The parts of each, by row and column from 0."""
    if not any(map(_may_be_long, set(chain.from_iterable(rows)))):  # the usual case, told quickly
        return {}
    long = {}
    for number, row in enumerate(rows[1:], 1):
        for column, cell in enumerate(row):
            if _may_be_long(cell):
                parts = _parts(cell)
                if len(parts) > 1:
                    long[number, column] = parts
    return long


def _may_be_long(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) > LONGEST // 2  # a character is one unit or two


def _parts(text: str) -> list[str]:
    parts = []
    while text:
        units = text[:LONGEST].encode("utf-16-le", "replace")[: 2 * LONGEST]
        length = len(units.decode("utf-16-le", "ignore"))
        parts.append(text[:length])
        text = text[length:]
    return parts


def rejoin(cells: dict[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
    """Cells by row and column, from 1. A further column counts only while its heading still names the first."""
    headings = {column: str(value) for (row, column), value in cells.items() if row == 1}
    first_columns = {}
    for column, heading in headings.items():
        further = CONTINUED.fullmatch(heading)
        if further and headings.get(int(further["column"]), "") == further["heading"]:
            first_columns[column] = int(further["column"])
    for row, column in sorted((row, column) for row, column in cells if column in first_columns):
        first = (row, first_columns[column])
        if row == 1:
            del cells[row, column]
        elif first in cells:
            cells[first] = f"{cells[first]}{cells.pop((row, column))}"
    return cells
