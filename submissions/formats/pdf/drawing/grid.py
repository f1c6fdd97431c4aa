"""A table's cells, laid out in the widths that `widths.py` gives its columns.

Each distinct value of a column is measured, wrapped and turned into operators once; a row is
then a join of ready pieces. A tab ends each cell and a line end each row, for the read-back.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from submissions.formats.pdf.drawing.fonts import Fonts, needs_no_escape
from submissions.formats.pdf.drawing.paper import BLUE, LEADING
from submissions.formats.pdf.drawing.widths import GAP as GAP
from submissions.formats.pdf.drawing.widths import LONGEST_KEY as LONGEST_KEY
from submissions.formats.pdf.drawing.widths import LONGEST_WORD as LONGEST_WORD
from submissions.formats.pdf.drawing.widths import NARROWEST_PROSE as NARROWEST_PROSE
from submissions.formats.pdf.drawing.widths import Needs, gap_between, needs_of, share, side_by_side

PADDING = 3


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
    needs: Needs


class _Cells(NamedTuple):
    operators: np.ndarray  # of every column's distinct values
    places: np.ndarray  # for each row, where its cells are among them, and a spare place for its end
    lines: np.ndarray  # of each row's tallest cell


class Panel:
    """As many of a table's columns as fit side by side."""

    def __init__(self, measured: list[_Measured], room: int, fonts: Fonts):
        self.fonts = fonts
        self.columns = [item.column for item in measured]
        self.has_links = any(column.links for column in self.columns)
        needs = [item.needs for item in measured]
        gap = gap_between(needs, room)
        self.text_widths = share(needs, room, gap)
        self.widths = [width + gap for width in self.text_widths[:-1]] + self.text_widths[-1:]
        self.room = sum(self.widths)
        self.is_cramped = any(map(Needs.is_cramped, needs, self.text_widths))
        # Numbers end where the column's content ends, not against their neighbour.
        self._edges = [min(wanted.most, width) for wanted, width in zip(needs, self.text_widths, strict=True)]
        self.headings = [
            fonts.wrap(column.heading, width, bold=True)
            for column, width in zip(self.columns, self.text_widths, strict=True)
        ]
        tallest = max(map(len, self.headings))
        self.heading_height = tallest * LEADING + 2 * PADDING + 1
        at_bottom = [[""] * (tallest - len(lines)) + lines for lines in self.headings]
        self.heading_cells = "".join(self.cell(n, lines, bold=True) for n, lines in enumerate(at_bottom))
        self._value_widths = [wanted.widths[1:] for wanted in needs]

    @cached_property
    def _cells(self) -> _Cells:
        """Made when they are first drawn, which may be in another process."""
        operators: list[str] = []
        lines = np.ones(len(self.columns[0].codes), dtype=np.int32)
        places = np.zeros((len(lines), len(self.columns) + 1), dtype=np.int32)
        for position, column in enumerate(self.columns):
            places[:, position] = column.codes + len(operators)
            of_column, line_counts = self._set_values(position)
            operators += of_column
            lines = np.maximum(lines, line_counts[column.codes])
        return _Cells(np.array(operators, dtype=object), places, lines)

    @property
    def lines(self) -> np.ndarray:
        return self._cells.lines

    def _set_values(self, position: int) -> tuple[list[str], np.ndarray]:
        """The operators of each of a column's distinct values, and how many lines it takes."""
        column, room = self.columns[position], self.text_widths[position]
        operators, line_counts = [], np.ones(len(column.values), dtype=np.int32)
        widths = self._value_widths[position]
        if not column.numeric and not column.links and (widths <= room).all() and needs_no_escape(column.values):
            end = self._placed(position, "", 0)  # as in most columns, such as those of subjects and dates
            return [f"({value})Tj{end}" if value else end for value in column.values], line_counts
        for code, (value, width) in enumerate(zip(column.values, widths.tolist(), strict=True)):
            if width <= room and value.isascii() and value.isprintable() and not column.links:
                operators.append(self._placed(position, self.fonts.show(value), width))
            else:
                lines = self.fonts.wrap(value, room)
                operators.append(self.cell(position, lines, targets=self.targets(position, value)))
                line_counts[code] = len(lines)
        return operators, line_counts

    def targets(self, position: int, value: str) -> list[str]:
        """The link of each of a cell's wrapped lines, or blank."""
        links = self.columns[position].links
        if not links:
            return []
        targets = []
        for line in value.split("\n"):
            target = links.get(line.removesuffix(","), "")
            targets += [target for _ in self.fonts.wrap(line, self.text_widths[position])]
        return targets

    def row_targets(self, row: int) -> list[list[str]]:
        return [self.targets(n, column.values[column.codes[row]]) for n, column in enumerate(self.columns)]

    def cell(self, position: int, lines: list[str], bold: bool = False, targets: Sequence[str] = ()) -> str:
        """Operators that show the lines and move on to the next cell's first line."""
        widest = max((self.fonts.width(line, bold) for line in lines), default=0)
        texts = [self.fonts.show(line, bold) for line in lines]
        if targets:
            texts = [f" {BLUE} {text} 0 g" if target else text for text, target in zip(texts, targets, strict=True)]
        return self._placed(position, " T* ".join(texts), widest, f"{max(len(lines) - 1, 0) * LEADING:g}")

    def _placed(self, position: int, shown: str, widest: float, back_up: str = "0") -> str:
        width = self.widths[position]
        if self.columns[position].numeric and widest and (indent := int(self._edges[position] - widest)) > 0:
            return f"{indent} 0 Td{shown} {width - indent} {back_up} Td\t"
        return f"{shown} {width} {back_up} Td\t"

    def row_end(self, lines: int) -> str:
        return _row_end(self.room, lines)

    def rows(self, rows: np.ndarray, lines: np.ndarray) -> str:
        pieces = self._cells.operators.take(self._cells.places.take(rows, axis=0)).ravel().tolist()
        step = len(self.columns) + 1
        counts = lines.tolist()
        ends = {count: self.row_end(count) for count in set(counts)}
        pieces[step - 1 :: step] = map(ends.__getitem__, counts)
        return "".join(pieces)

    def wrapped(self, row: int) -> list[list[str]]:
        return [
            self.fonts.wrap(column.values[column.codes[row]], width)
            for column, width in zip(self.columns, self.text_widths, strict=True)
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
        self.is_cramped = any(panel.is_cramped for panel in self.panels)

    @cached_property
    def lines(self) -> np.ndarray:
        return np.asarray(np.max([panel.lines for panel in self.panels], axis=0))


def row_height(lines: int) -> float:
    return lines * LEADING + PADDING


@lru_cache(maxsize=1024)
def _row_end(room: int, lines: int) -> str:
    return f"{-room} {-row_height(lines):g} Td\n"


def _measure(column: Column, fonts: Fonts, is_key: bool) -> _Measured:
    return _Measured(column, needs_of(column.heading, column.values, column.codes, fonts, is_key))


def _group(keys: list[_Measured], others: list[_Measured], room: int) -> list[list[_Measured]]:
    panels = side_by_side([key.needs for key in keys], [other.needs for other in others], room)
    return [[*keys, *(others[position] for position in panel)] for panel in panels]
