"""Blocks as strips, at one width."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TypeVar

from tlf.engine.rtf.document import Block, Cell, PageBreak, Paragraph, Row, Unknown
from tlf.engine.rtf.layout.grid import WHITE, Grid, Openings, grid_of
from tlf.engine.rtf.layout.merges import MergedRows
from tlf.engine.rtf.layout.model import Placed, Strip, gap_between
from tlf.engine.rtf.layout.paragraphs import Compositor
from tlf.engine.rtf.layout.rows import Slice, Stack, row_height, row_strip
from tlf.engine.rtf.layout.strips import is_painted, paragraph_strips, shares_box

REMEMBERED_CELLS = 20_000
CLOSED = Openings()
Item = TypeVar("Item")


class Flow:
    def __init__(self, compositor: Compositor, room: float, adds_spacing: bool):
        self.compositor, self.room, self.adds_spacing = compositor, room, adds_spacing
        self._stack = lru_cache(REMEMBERED_CELLS)(self._stack_of)

    def strips(self, blocks: Iterable[Block]) -> Iterator[Strip | PageBreak]:
        merged = MergedRows()
        for before, block, after in _with_neighbors(blocks):
            grid = grid_of(block.format, self.room) if isinstance(block, Row) else None
            if merged.rows and not (grid and merged.goes_on_in(grid)):
                yield from merged.take_strips()
            if isinstance(block, Row) and grid:
                if strip := self._row(block, grid, not isinstance(before, Row), merged):
                    yield strip
            elif isinstance(block, Paragraph):
                yield from self._paragraph(_paragraph_or_none(before), block, _paragraph_or_none(after), self.room)
            elif isinstance(block, PageBreak):
                yield block
        yield from merged.take_strips()

    def _paragraph(
        self,
        before: Paragraph | None,
        paragraph: Paragraph,
        after: Paragraph | None,
        room: float,
        is_in_cell: bool = False,
    ) -> list[Strip]:
        if paragraph.format.frame and not paragraph.is_empty:
            raise Unknown("a frame that is not in a header")
        lines = self.compositor.lines(paragraph, room, is_in_cell)
        opens_box, closes_box = not shares_box(before, paragraph), not shares_box(paragraph, after)
        return paragraph_strips(paragraph.format, lines, room, opens_box, closes_box)

    def _row(self, row: Row, grid: Grid, starts_table: bool, merged: MergedRows) -> Strip | None:
        """Nothing while it is held back by a merge."""
        stacks = [self._stack(row.cells[box.place], box.room, box.is_dark) for box in grid.boxes]
        first = row.cells[0][0].format  # which speaks for the row
        keeps_with_next = first.keeps_with_next or row.format.keeps_with_next
        if grid.merges_down:
            merged.add(grid, stacks, starts_table, first.starts_page, keeps_with_next)
            return None
        strip = row_strip(grid, stacks, row_height(grid, stacks), CLOSED)
        strip.starts_table, strip.starts_page, strip.keeps_with_next = starts_table, first.starts_page, keeps_with_next
        return strip

    def _stack_of(self, cell: Cell, room: float, is_dark: bool) -> Stack:
        if is_dark:
            cell = tuple(map(_in_white, cell))
        format = cell[0].format
        if len(cell) == 1 and not is_painted(format) and not format.frame:
            return self._plain_stack(cell[0], room)
        slices, y, upper = [], 0.0, None
        for before, paragraph, after in _with_neighbors(cell):
            for strip in self._paragraph(before, paragraph, after, room, is_in_cell=True):
                y += gap_between(upper, strip, self.adds_spacing) if upper else strip.above
                slices.append(Slice(y, y + strip.height, [Placed(x, y + down, item) for x, down, item in strip.placed]))
                y, upper = y + strip.height, strip
        return Stack(y + cell[-1].format.after, slices)

    def _plain_stack(self, paragraph: Paragraph, room: float) -> Stack:
        """The quick way for what most cells hold: one paragraph with no border."""
        slices, y = [], paragraph.format.before
        for line in self.compositor.lines(paragraph, room, is_in_cell=True):
            slices.append(Slice(y, y + line.height, [Placed(0, y, line)]))
            y += line.height
        return Stack(y + paragraph.format.after, slices)


def _with_neighbors(items: Iterable[Item]) -> Iterator[tuple[Item | None, Item, Item | None]]:
    before = item = None
    for after in items:
        if item is not None:
            yield before, item, after
        before, item = item, after
    if item is not None:
        yield before, item, None


def _paragraph_or_none(block: Block | None) -> Paragraph | None:
    return block if isinstance(block, Paragraph) else None


def _in_white(paragraph: Paragraph) -> Paragraph:
    """Its letters that have no color of their own."""
    runs = []
    for run in paragraph.runs:
        white = run.lettering._replace(color=run.lettering.color or WHITE)
        runs.append(run._replace(lettering=white))
    return paragraph._replace(runs=tuple(runs))
