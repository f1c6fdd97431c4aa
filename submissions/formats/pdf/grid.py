"""Fitting a table's columns to the page.

Each distinct value of a column is measured, wrapped and turned into operators once; a row is
then a join of ready pieces. A tab ends each cell and a line end each row, for the read-back.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from submissions.formats.pdf.fonts import Fonts
from submissions.formats.pdf.paper import BLUE, LEADING

GAP = 7
PADDING = 3
LONGEST_WORD = 110  # a longer word is broken before it may squeeze the other columns
LONGEST_KEY = 190
NARROWEST_PROSE = 64


@dataclass(frozen=True)
class Column:
    heading: str
    codes: np.ndarray  # each row's index into `values`
    values: list[str]
    numeric: bool = False
    links: Mapping[str, str] | None = None  # a line of a cell, without its last comma: the file that it opens

    @classmethod
    def of(
        cls, heading: str, cells: Sequence[str], numeric: bool = False, links: Mapping[str, str] | None = None
    ) -> "Column":
        values = {text: code for code, text in enumerate(dict.fromkeys(cells))}
        return cls(heading, np.fromiter(map(values.get, cells), np.intp, len(cells)), list(values), numeric, links)


@dataclass
class _Measured:
    column: Column
    widths: np.ndarray  # of each distinct value, unwrapped
    counts: np.ndarray
    least: int
    most: int


class Panel:
    """As many of a table's columns as fit side by side."""

    def __init__(self, measured: list[_Measured], room: int, fonts: Fonts):
        self.fonts = fonts
        self.columns = [each.column for each in measured]
        self.widths = _share(measured, room)
        self.room = sum(self.widths)
        # Numbers end where the column's content ends, not against their neighbour.
        self._edges = [min(each.most, width) - GAP for each, width in zip(measured, self.widths, strict=True)]
        self.headings = [
            fonts.wrap(c.heading, w - GAP, bold=True) for c, w in zip(self.columns, self.widths, strict=True)
        ]
        self.heading_height = max(map(len, self.headings)) * LEADING + 2 * PADDING + 1
        tallest = max(map(len, self.headings))
        self.heading_cells = "".join(
            self.cell(n, [""] * (tallest - len(h)) + h, True) for n, h in enumerate(self.headings)
        )
        self._cells, heights = [], []
        for position, column in enumerate(self.columns):
            wrapped = [fonts.wrap(value, self.widths[position] - GAP) for value in column.values]
            cells = (
                self.cell(position, lines, targets=self.targets(position, value))
                for value, lines in zip(column.values, wrapped, strict=True)
            )
            self._cells.append(np.array(list(cells), dtype=object))
            heights.append(np.array([len(lines) for lines in wrapped], dtype=np.int32)[column.codes])
        self.lines: np.ndarray = np.max(heights, axis=0)

    def targets(self, position: int, value: str) -> list[str]:
        """The link of each of a cell's wrapped lines, or blank."""
        links, room = self.columns[position].links, self.widths[position] - GAP
        return (
            [links.get(line.removesuffix(","), "") for line in value.split("\n") for _ in self.fonts.wrap(line, room)]
            if links
            else []
        )

    def cell(self, position: int, lines: list[str], bold: bool = False, targets: Sequence[str] = ()) -> str:
        """Operators that show the lines and move on to the next cell's first line."""
        width, indent = self.widths[position], 0
        if self.columns[position].numeric:
            widest = max((self.fonts.width(line, bold) for line in lines), default=0)
            indent = max(int(self._edges[position] - widest), 0) if widest else 0
        texts = [self.fonts.show(line, bold) for line in lines]
        if targets:
            texts = [f" {BLUE} {text} 0 g" if target else text for text, target in zip(texts, targets, strict=True)]
        shown = " T* ".join(texts)
        back = max(len(lines) - 1, 0) * LEADING
        return f"{f'{indent} 0 Td' if indent else ''}{shown} {width - indent} {back:g} Td\t"

    def row_end(self, lines: int) -> str:
        return f"{-self.room} {-row_height(lines):g} Td\n"

    def rows(self, rows: np.ndarray, lines: np.ndarray) -> str:
        pieces = np.empty((len(rows), len(self.columns) + 1), dtype=object)
        for position, column in enumerate(self.columns):
            pieces[:, position] = self._cells[position][column.codes[rows]]
        ends = {count: self.row_end(count) for count in set(lines.tolist())}
        pieces[:, -1] = [ends[count] for count in lines.tolist()]
        return "".join(pieces.ravel().tolist())

    def wrapped(self, row: int) -> list[list[str]]:
        return [
            self.fonts.wrap(column.values[column.codes[row]], width - GAP)
            for column, width in zip(self.columns, self.widths, strict=True)
        ]


class Grid:
    """A table laid out. Columns that do not fit go to further panels, each behind the `keys` first columns."""

    def __init__(self, columns: Sequence[Column], room: int, fonts: Fonts, keys: int = 1):
        self.columns = list(columns)
        self.keys = keys
        self.fonts = fonts
        measured = [_measure(column, fonts, n < keys) for n, column in enumerate(columns)]
        groups = _group(measured[:keys], measured[keys:], room)
        if len(groups) > 1:
            # A subject has many rows, so only a number can tie a row to its other half.
            count = len(columns[0].codes)
            numbers = Column("Row", np.arange(count), [str(n + 1) for n in range(count)], numeric=True)
            self.keys += 1
            groups = _group([*measured[:keys], _measure(numbers, fonts, True)], measured[keys:], room)
        self.panels = [Panel(group, room, fonts) for group in groups]
        self.lines: np.ndarray = np.max([panel.lines for panel in self.panels], axis=0)


def row_height(lines: int) -> float:
    return lines * LEADING + PADDING


def _measure(column: Column, fonts: Fonts, is_key: bool) -> _Measured:
    texts = [fonts.printable(value) for value in column.values]
    widths = np.array([max(map(fonts.width, text.split("\n"))) for text in texts] or [0.0])
    heading = fonts.printable(column.heading, bold=True).split()
    heading_word = max((fonts.width(word, bold=True) for word in heading), default=0)
    whole_heading = fonts.width(" ".join(heading), bold=True)
    widest = float(widths.max())
    if is_key:
        needed = min(widest, LONGEST_KEY)
    else:
        word = max(map(fonts.width, {word for text in texts for word in text.split()}), default=0)
        needed = max(min(word, LONGEST_WORD), min(widest, NARROWEST_PROSE), min(widest / 12, 2 * LONGEST_WORD))
    least = max(needed, min(max(heading_word, whole_heading / 3.2), LONGEST_WORD), 12)
    most = max(widest, least, min(whole_heading, 130))
    counts = np.bincount(column.codes, minlength=len(widths))
    return _Measured(column, widths, counts, math.ceil(least) + GAP, math.ceil(most) + GAP)


def _group(keys: list[_Measured], others: list[_Measured], room: int) -> list[list[_Measured]]:
    def filled(limit: float) -> list[list[_Measured]]:
        groups = [list(keys)]
        for each in others:
            if len(groups[-1]) > len(keys) and sum(m.least for m in groups[-1]) + each.least > limit:
                groups.append(list(keys))
            groups[-1].append(each)
        return groups

    # The narrowest limit that needs no more panels spreads the columns evenly over them.
    fewest = len(filled(room))
    return next(groups for limit in [*range(0, room, 20), room] if len(groups := filled(limit)) == fewest and all(
        sum(m.least for m in group) <= room or len(group) == len(keys) + 1 for group in groups
    ))  # fmt: skip


def _share(measured: list[_Measured], room: int) -> list[int]:
    """Each column gets the least it needs; what is left goes where it saves the most lines."""

    def lines(each: _Measured, width: int) -> float:
        return float((np.maximum(each.widths / (width - GAP), 1) ** 2 * each.counts[: len(each.widths)]).sum())

    widths = [each.least for each in measured]
    while (spare := room - sum(widths)) > 0:
        wanting = [n for n, each in enumerate(measured) if widths[n] < each.most]
        if not wanting:
            extra = spare // len(widths)
            widths = [width + extra for width in widths]
            widths[-1] += room - sum(widths)
            break
        best = max(
            wanting, key=lambda n: (lines(measured[n], widths[n]) - lines(measured[n], widths[n] + 6), -widths[n])
        )
        widths[best] += min(6, spare, measured[best].most - widths[best])
    return widths
