"""A table row as a strip, and splitting it between pages."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from tlf.engine.rtf.layout.grid import Grid, Openings, border_widths, paint_of
from tlf.engine.rtf.layout.model import Line, Placed, Strip

SLACK = 0.05  # points
DROPS = {"top": 0, "center": 0.5, "bottom": 1}  # the share of a cell's spare height that goes above its text


class Slice(NamedTuple):
    """One line of a cell."""

    top: float
    bottom: float
    placed: list[Placed]  # from the cell's text area


class Stack(NamedTuple):
    """What a cell holds."""

    height: float
    slices: Sequence[Slice]
    is_in_place: bool = False  # a part of a merged cell, which neither moves nor makes its row taller
    shift: float = 0  # by which its slices stand lower than they say

    def lines_within(self, room: float) -> int:
        return bisect_right(self.slices, room - self.shift + SLACK, key=lambda part: part.bottom)


def row_height(grid: Grid, stacks: Sequence[Stack]) -> float:
    tallest = max((stack.height for stack in stacks if not stack.is_in_place), default=0)
    natural, asked = tallest + grid.top_padding + grid.bottom_padding, grid.format.height
    if asked >= 0:
        return max(natural, asked + grid.top_padding + grid.bottom_padding)
    # Word would hide the lines that an exact height cuts off.
    return -asked if all(_last_baseline(stack) + grid.top_padding <= -asked for stack in stacks) else natural


def _last_baseline(stack: Stack) -> float:
    lines = [(y, item) for part in stack.slices for _, y, item in part.placed if isinstance(item, Line)]
    return max((y + line.baseline for y, line in lines if line.pieces and not stack.is_in_place), default=0)


@dataclass(slots=True)
class _Contents:
    """A row's paint and lines, placed only when they are drawn: a row of many pages is split again on each."""

    grid: Grid
    stacks: Sequence[Stack]
    height: float
    openings: Openings

    def __iter__(self) -> Iterator[Placed]:
        grid = self.grid
        if paint := paint_of(grid, self.height, self.openings):
            yield Placed(0, 0, paint)
        inner = self.height - grid.top_padding - grid.bottom_padding
        for box, stack in zip(grid.boxes, self.stacks, strict=True):
            top = grid.top_padding + stack.shift
            if stack.height < inner and not stack.is_in_place:
                top += (inner - stack.height) * DROPS[box.format.alignment]
            for part in stack.slices:
                for x, y, item in part.placed:
                    yield Placed(box.text_left + x, top + y, item)


def row_strip(grid: Grid, stacks: Sequence[Stack], height: float, openings: Openings) -> Strip:
    above, below = border_widths(grid, openings)
    row = grid.format
    return Strip(
        height,
        _Contents(grid, stacks, height, openings),
        above,
        below,
        is_row=True,
        is_heading=row.is_heading,
        keeps_together=row.keeps_together or row.is_heading or row.height < 0,
        split=partial(_split, grid, stacks, openings),
    )


def _split(grid: Grid, stacks: Sequence[Stack], openings: Openings, room: float) -> tuple[Strip, Strip] | None:
    """Nothing unless each cell's first line fits, and some line is left over."""
    padding = grid.top_padding + grid.bottom_padding
    counts = [stack.lines_within(room - padding) for stack in stacks]
    pairs = list(zip(stacks, counts, strict=True))
    is_cut = any(count < len(stack.slices) for stack, count in pairs)
    lacks_a_first_line = any(stack.slices and not count and not stack.is_in_place for stack, count in pairs)
    if not is_cut or not any(counts) or lacks_a_first_line:
        return None
    heads = [_head(stack, count) for stack, count in pairs]
    tails = [_tail(stack, count) for stack, count in pairs]
    head, tail = (
        row_strip(grid, parts, max(part.height for part in parts) + padding, openings) for parts in (heads, tails)
    )
    head.is_heading = tail.is_heading = tail.keeps_together = False
    return head, tail


def _head(stack: Stack, count: int) -> Stack:
    height = stack.slices[count - 1].bottom + stack.shift if count else 0
    return Stack(height, stack.slices[:count], is_in_place=True, shift=stack.shift)


def _tail(stack: Stack, count: int) -> Stack:
    rest = stack.slices[count:]
    if not rest:
        return Stack(0, [], is_in_place=True)
    bottom = max(stack.height - stack.shift, rest[-1].bottom)
    return Stack(bottom - rest[0].top, rest, is_in_place=True, shift=-rest[0].top)
