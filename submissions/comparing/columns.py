"""Where a cell stands across its page. A column that has only grown wider has moved no value to another."""

import math
from bisect import bisect_right
from collections import Counter
from itertools import pairwise

from submissions.comparing.words import Cell, Line

SAME_EDGE = 0.237  # points: no round figure, so that no width of a letter falls just on it
CENTERED = 3  # points
FEWEST_HEADINGS = 4


class Columns:
    def __init__(self, lines: list[Line]):
        head = _running_head(lines)
        self._rows = [line for line in lines[head:] if len(line.cells) > 1 and not line.has_ignored]
        self._lines = lines
        cells = [cell for line in self._rows for cell in line.cells]
        edges = sorted({edge for cell in cells for edge in (cell.left, cell.right)})
        distinct = [edge for last, edge in pairwise([-math.inf, *edges]) if edge - last > SAME_EDGE]
        self._ranks = {edge: bisect_right(distinct, edge) for edge in edges}
        self._starts = Counter(self._ranks[cell.left] for cell in cells)
        self._ends = Counter(self._ranks[cell.right] for cell in cells)
        self._column_starts = {round(cell.left, 1): self._ranks[cell.left] for cell in cells}

    def places(self) -> list[list[object]]:
        """Of each line's cells: in a table, the ranks of its edges among all; elsewhere its distance in points."""
        rows = set(map(id, self._rows))
        return [
            self._in_row(line) if id(line) in rows else [self._outside_rows(cell, line) for cell in line.cells]
            for line in self._lines
        ]

    def _in_row(self, line: Line) -> list[object]:
        ranks = [(self._ranks[cell.left], self._ranks[cell.right]) for cell in line.cells]
        aligned = [self._starts[left] > 1 or self._ends[right] > 1 for left, right in ranks]
        if sum(aligned) > 1 or (len(self._rows) == 1 and _are_headings(line.cells)):
            return list(ranks)
        return [
            rank if is_aligned else round(cell.left)
            for cell, rank, is_aligned in zip(line.cells, ranks, aligned, strict=True)
        ]

    def _outside_rows(self, cell: Cell, line: Line) -> object:
        """The rest of a wrapped value starts where its column does."""
        if cell.is_loose:
            return None
        rank = self._column_starts.get(round(cell.left, 1)) if len(line.cells) == 1 else None
        return round(cell.left) if rank is None else (rank,)


def _are_headings(cells: list[Cell]) -> bool:
    """Takes those of a listing with no records. Leaves a row with a number in it."""
    return len(cells) >= FEWEST_HEADINGS and all(cell.text[0].isalpha() for cell in cells)


def _running_head(lines: list[Line]) -> int:
    """How many lines stand above a centered title, such as "Protocol 1 ... Site 2". Leaves a table's headings."""
    left = min((line.cells[0].left for line in lines), default=0)
    right = max((line.cells[-1].right for line in lines), default=0)
    for place, line in enumerate(lines):
        gaps = [later.left - earlier.right for earlier, later in pairwise(line.cells)]
        if gaps and max(gaps) < (right - left) / 3:
            break
        if not gaps and abs(line.cells[0].left + line.cells[0].right - left - right) < 2 * CENTERED:
            return place
    return 0
