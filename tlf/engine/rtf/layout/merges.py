"""Rows that share cells. Each line of such a cell goes with the row beside it, so a page can end between them."""

from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import accumulate

from tlf.engine.rtf.layout.grid import Box, Grid, Openings, border_widths
from tlf.engine.rtf.layout.model import Strip
from tlf.engine.rtf.layout.rows import DROPS, SLACK, Stack, row_height, row_strip

SAME_EDGE = 1  # point
NOTHING = Stack(0, (), is_in_place=True)


@dataclass
class _Row:
    grid: Grid
    stacks: list[Stack]
    starts_table: bool
    starts_page: bool
    keeps_with_next: bool
    openings: Openings = Openings()
    height: float = 0


@dataclass
class _Merge:
    box: Box
    stack: Stack
    cells: list[tuple[int, int]] = field(default_factory=list)  # each as its row and its box's position there


class MergedRows:
    """Holds rows back until the merges that they take part in have ended."""

    def __init__(self) -> None:
        self.rows: list[_Row] = []
        self._merges: list[_Merge] = []
        self._reaching: list[_Merge] = []  # those that the last row takes part in

    def _open_above(self, box: Box) -> _Merge | None:
        if not box.format.joins_above:
            return None
        return next((merge for merge in reversed(self._reaching) if abs(merge.box.left - box.left) <= SAME_EDGE), None)

    def goes_on_in(self, grid: Grid) -> bool:
        return any(map(self._open_above, grid.boxes))

    def add(self, grid: Grid, stacks: list[Stack], starts_table: bool, starts_page: bool, keeps: bool) -> None:
        reaching = []
        for position, box in enumerate(grid.boxes):
            merge = self._open_above(box)
            if merge is None and (box.format.starts_merge_down or box.format.joins_above):
                merge = _Merge(box, stacks[position])
                self._merges.append(merge)
            if merge:
                merge.cells.append((len(self.rows), position))
                stacks[position] = NOTHING
                reaching.append(merge)
        self._reaching = reaching
        self.rows.append(_Row(grid, stacks, starts_table, starts_page, keeps))

    def take_strips(self) -> list[Strip]:
        for merge in self._merges:
            self._open_borders(merge)
        for row in self.rows:
            row.height = row_height(row.grid, row.stacks)
        for merge in sorted(self._merges, key=lambda merge: merge.cells[-1][0]):
            self.rows[merge.cells[-1][0]].height += max(merge.stack.height - self._room(merge), 0)
        for merge in self._merges:
            self._share_out(merge)
        strips = [_strip(row) for row in self.rows]
        self.rows, self._merges, self._reaching = [], [], []
        return strips

    def _open_borders(self, merge: _Merge) -> None:
        for order, (number, position) in enumerate(merge.cells):
            row = self.rows[number]
            place, (top, bottom) = {row.grid.boxes[position].place}, row.openings
            is_last = order == len(merge.cells) - 1
            row.openings = Openings(top | place if order else top, bottom if is_last else bottom | place)

    def _tops(self, merge: _Merge) -> list[float]:
        """Of each of its rows, from that of the first; and last, the bottom of the last."""
        rows = [self.rows[number] for number, _ in merge.cells]
        borders = [border_widths(row.grid, row.openings) for row in rows]
        gaps = [max(upper[1], lower[0]) for upper, lower in zip(borders, borders[1:], strict=False)]
        return list(accumulate((row.height + gap for row, gap in zip(rows, [*gaps, 0], strict=True)), initial=0.0))

    def _room(self, merge: _Merge) -> float:
        first, last = (self.rows[merge.cells[end][0]].grid for end in (0, -1))
        return self._tops(merge)[-1] - first.top_padding - last.bottom_padding

    def _share_out(self, merge: _Merge) -> None:
        tops, padding = self._tops(merge), self.rows[merge.cells[0][0]].grid.top_padding
        drop = max(self._room(merge) - merge.stack.height, 0) * DROPS[merge.box.format.alignment]
        slices, start = merge.stack.slices, 0
        for order, (number, position) in enumerate(merge.cells):
            row, bottom = self.rows[number], tops[order + 1] - padding - drop
            is_last = order == len(merge.cells) - 1
            end = len(slices) if is_last else bisect_left(slices, bottom - SLACK, start, key=lambda part: part.top)
            taken, start = slices[start:end], end
            if taken:
                shift = padding + drop - tops[order] - row.grid.top_padding
                row.stacks[position] = Stack(0, taken, is_in_place=True, shift=shift)
                row.keeps_with_next |= not is_last and taken[-1].bottom > bottom + SLACK


def _strip(row: _Row) -> Strip:
    strip = row_strip(row.grid, row.stacks, row.height, row.openings)
    strip.starts_table, strip.starts_page, strip.keeps_with_next = (
        row.starts_table,
        row.starts_page,
        row.keeps_with_next,
    )
    return strip
