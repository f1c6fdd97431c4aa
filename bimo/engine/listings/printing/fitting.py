"""Keeping a wide listing on one page's width."""

from collections.abc import Iterator

import numpy as np

from bimo.engine.listings.values.cells import Filled
from bimo.engine.listings.values.texts import factorized, for_each_row
from bimo.engine.spec.rules import shipped
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import Column, Grid


def fitted(columns: list[Filled], room: int, fonts: Fonts) -> Grid:
    """Where the columns do not fit side by side, or only cramped, pairs are stacked, if that mends it."""
    side_by_side = Grid([_coded(column) for column in columns], room, fonts)
    pairs = shipped("listings.toml")["fitting"]
    if len(side_by_side.panels) > 1:
        grids = _stacked_in_turn(columns, pairs["pairs"], room, fonts)
        return next((grid for grid in grids if len(grid.panels) == 1), side_by_side)
    if side_by_side.is_cramped:
        grids = _stacked_in_turn(columns, pairs["short_pairs"], room, fonts)
        return next((grid for grid in grids if len(grid.panels) == 1 and not grid.is_cramped), side_by_side)
    return side_by_side


def _stacked_in_turn(columns: list[Filled], pairs: list[list[str]], room: int, fonts: Fonts) -> Iterator[Grid]:
    """Each with one more pair stacked."""
    for upper, lower in pairs:
        headings = [column.heading for column in columns]
        if upper in headings[1:] and lower in headings[1:]:
            columns = _stacked(columns, headings.index(upper, 1), headings.index(lower, 1))
            yield Grid([_coded(column) for column in columns], room, fonts)


def _stacked(columns: list[Filled], upper: int, lower: int) -> list[Filled]:
    heading = f"{columns[upper].heading} / {columns[lower].heading}"
    both = Filled(heading, for_each_row(_one_over_other, columns[upper].cells, columns[lower].cells))
    return [both if position == upper else column for position, column in enumerate(columns) if position != lower]


def _one_over_other(upper: str, lower: str) -> str:
    """The stroke stays when one is blank, to show which."""
    return f"{upper} /\n{lower}".strip() if upper or lower else ""


def _coded(column: Filled) -> Column:
    codes, values = factorized(column.cells)
    return Column(column.heading, codes.astype(np.int32), values.tolist(), column.is_number)
