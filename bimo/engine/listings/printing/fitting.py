"""Keeping a wide listing on one page's width."""

from bimo.engine.listings.values.cells import Filled
from bimo.engine.listings.values.texts import factorized, for_each_row
from bimo.engine.spec.rules import shipped
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import Column, Grid


def fitted(columns: list[Filled], room: int, fonts: Fonts) -> Grid:
    """Where the columns do not fit side by side, pairs such as Start and End are stacked, if that makes them fit."""
    side_by_side = grid = Grid([_coded(column) for column in columns], room, fonts)
    for upper, lower in shipped("listings.toml")["fitting"]["pairs"]:
        headings = [column.heading for column in columns]
        if len(grid.panels) > 1 and upper in headings[1:] and lower in headings[1:]:
            columns = _stacked(columns, headings.index(upper, 1), headings.index(lower, 1))
            grid = Grid([_coded(column) for column in columns], room, fonts)
    return grid if len(grid.panels) == 1 else side_by_side


def _stacked(columns: list[Filled], upper: int, lower: int) -> list[Filled]:
    heading = f"{columns[upper].heading} / {columns[lower].heading}"
    both = Filled(heading, for_each_row(_one_over_other, columns[upper].cells, columns[lower].cells))
    return [both if position == upper else column for position, column in enumerate(columns) if position != lower]


def _one_over_other(upper: str, lower: str) -> str:
    """The stroke stays when one is blank, to show which."""
    return f"{upper} /\n{lower}".strip() if upper or lower else ""


def _coded(column: Filled) -> Column:
    codes, values = factorized(column.cells)
    return Column(column.heading, codes, values.tolist(), column.is_number)
