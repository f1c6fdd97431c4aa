"""Where a row's cells stand on the page, and their borders and shading."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from tlf.engine.rtf.document import Border, Borders, CellFormat, Color, RowFormat
from tlf.engine.rtf.layout.model import Fill, Paint, Rule

NO_BORDER = Border()
WHITE = 255, 255, 255
DARK = 60  # the brightness, to 255, under which Word turns automatic text white


class Sides(NamedTuple):
    top: Border
    bottom: Border
    left: Border
    right: Border


class Box(NamedTuple):
    """A cell, with those that are merged into it from the right."""

    place: int  # among the row's cells
    left: float
    right: float
    text_left: float
    room: float  # for its text
    sides: Sides
    shade: Color | None
    is_dark: bool
    format: CellFormat


@dataclass(frozen=True, eq=False)
class Grid:
    format: RowFormat
    boxes: tuple[Box, ...]
    top_padding: float  # the largest of any cell holds for all
    bottom_padding: float
    merges_down: bool


@lru_cache(maxsize=4096)
def grid_of(row: RowFormat, room: float) -> Grid:
    spare = room - (row.cells[-1].right_edge - row.left_edge)
    shift = {"left": 0, "center": spare / 2 - row.left_edge, "right": spare - row.left_edge}[row.alignment]
    starts = [place for place, cell in enumerate(row.cells) if not (place and cell.joins_left)]
    ends = [*starts[1:], len(row.cells)]
    boxes = tuple(_box(row, start, end - 1, shift) for start, end in zip(starts, ends, strict=True))
    return Grid(
        row,
        boxes,
        top_padding=max(_first_given(box.format.padding.top, row.padding.top) for box in boxes),
        bottom_padding=max(_first_given(box.format.padding.bottom, row.padding.bottom) for box in boxes),
        merges_down=any(box.format.starts_merge_down or box.format.joins_above for box in boxes),
    )


def _first_given(*lengths: float | None) -> float:
    return next((length for length in lengths if length is not None), 0)


def _box(row: RowFormat, first: int, last: int, shift: float) -> Box:
    cell = row.cells[first]
    left = (row.cells[first - 1].right_edge if first else row.left_edge) + shift
    right = max(row.cells[last].right_edge + shift, left)
    sides = _sides(row, first, last)
    left_padding = max(_first_given(cell.padding.left, row.padding.left, row.gap), sides.left.width / 2)
    right_padding = max(_first_given(cell.padding.right, row.padding.right, row.gap), sides.right.width / 2)
    shade = cell.shading.color
    is_dark = shade is not None and 0.3 * shade[0] + 0.59 * shade[1] + 0.11 * shade[2] < DARK
    room = right - left - left_padding - right_padding
    return Box(first, left, right, left + left_padding, room, sides, shade, is_dark, cell)


def _sides(row: RowFormat, first: int, last: int) -> Sides:
    """The row's borders serve where the cell names none."""
    of_cell, of_row = row.cells[first].borders, row.borders
    left_of_row = of_row.between if first else of_row.left
    right_of_row = of_row.right if last == len(row.cells) - 1 else of_row.between
    return Sides(
        of_cell.top or of_row.top or NO_BORDER,
        of_cell.bottom or of_row.bottom or NO_BORDER,
        of_cell.left or left_of_row or NO_BORDER,
        _right_of(row.cells[last].borders, of_cell) or right_of_row or NO_BORDER,
    )


def _right_of(last: Borders, first: Borders) -> Border | None:
    return last.right if last.right and last.right.style else first.right


class Openings(NamedTuple):
    """The boxes, by their place, that have no border above or below because a merge goes on there."""

    top: frozenset[int] = frozenset()
    bottom: frozenset[int] = frozenset()


@lru_cache(maxsize=4096)
def border_widths(grid: Grid, openings: Openings) -> tuple[float, float]:
    """The room that they take above and below the row."""
    above = max((box.sides.top.width for box in grid.boxes if box.place not in openings.top), default=0)
    below = max((box.sides.bottom.width for box in grid.boxes if box.place not in openings.bottom), default=0)
    return above, below


@lru_cache(maxsize=4096)
def paint_of(grid: Grid, height: float, openings: Openings) -> Paint | None:
    above, below = border_widths(grid, openings)
    fills = []
    for box in grid.boxes:
        top = -above if box.place in openings.top else 0
        bottom = height + below if box.place in openings.bottom else height
        if box.shade and box.shade != WHITE:
            fills.append(Fill(box.left, top, box.right, bottom, box.shade))
    rules = [rule for box in grid.boxes for rule in _rules(box, height, above, below, openings) if rule.border.style]
    return Paint((*fills, *_joined(rules))) if fills or rules else None


def _rules(box: Box, height: float, above: float, below: float, openings: Openings) -> Iterator[Rule]:
    sides = box.sides
    if box.place not in openings.top:
        yield Rule(box.left, -sides.top.width, box.right, 0, sides.top)
    if box.place not in openings.bottom:
        yield Rule(box.left, height, box.right, height + sides.bottom.width, sides.bottom)
    for edge, border in (box.left, sides.left), (box.right, sides.right):
        yield Rule(edge - border.width / 2, -above, edge + border.width / 2, height + below, border)


def _joined(rules: list[Rule]) -> list[Rule]:
    """A border that goes on under the next cell is one line, so that it shows no seams."""
    joined: list[Rule] = []
    for rule in sorted(set(rules), key=lambda rule: (rule.top, rule.bottom, rule.left, repr(rule.border))):
        last = joined[-1] if joined else None
        if last and (last.top, last.bottom, last.right, last.border) == (rule.top, rule.bottom, rule.left, rule.border):
            joined[-1] = last._replace(right=rule.right)
        else:
            joined.append(rule)
    return joined
