"""Flowing the rows of tables over pages."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from submissions.engine.findings import Refusal
from submissions.formats.pdf.drawing.fonts import Fonts, choose
from submissions.formats.pdf.drawing.grid import PADDING, Grid, Panel, row_height
from submissions.formats.pdf.drawing.paper import LEADING, Paper, Rectangle, rule

ASCENT = 8
BETWEEN_TABLES = 12


@dataclass(frozen=True)
class Block:
    """Some rows of a grid. `tag` marks them in the file, so that the read-back can find them."""

    grid: Grid | None
    rows: np.ndarray
    tag: int = 0
    title: str = ""
    if_empty: str = "No data."
    notes: Sequence[str] = ()


@dataclass
class Page:
    operators: list[str] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)
    links: list[tuple[Rectangle, int | str]] = field(default_factory=list)


class Flow:
    def __init__(self, paper: Paper, fonts: Fonts, top: float, bottom: float):
        self.paper, self.fonts, self.top, self.bottom = paper, fonts, top, bottom
        self.pages = [Page()]
        self.y = top

    def new_page(self) -> None:
        self.pages.append(Page())
        self.y = self.top

    def need(self, height: float) -> None:
        if self.y - height < self.bottom and self.y < self.top:
            self.new_page()

    def draw(self, operators: str) -> None:
        self.pages[-1].operators.append(operators)

    def paragraphs(self, texts: Sequence[str], bold: bool = False) -> None:
        for line in (line for text in texts for line in self.fonts.wrap(text, self.paper.room, bold)):
            self.need(LEADING)
            self.draw(self.fonts.at(self.paper.left, self.y - ASCENT - 1, line, bold))
            self.y -= LEADING

    def block(self, block: Block) -> None:
        if block.grid is not None and len(block.rows):
            self._table(block, block.grid)
        elif block.title:
            self.need(2 * LEADING)
            self.paragraphs([block.title], bold=True)
            self.paragraphs([block.if_empty])
        else:
            self._empty(block)
        self.y -= PADDING
        self.paragraphs(block.notes)
        self.y -= BETWEEN_TABLES - PADDING

    def _empty(self, block: Block) -> None:
        if block.grid is None:
            self.draw(rule(self.paper.left, self.paper.right, self.y))
        else:
            self._headings(block.grid.panels[0])
        self.y -= LEADING
        self.paragraphs([block.if_empty])
        self.y -= LEADING
        self.draw(rule(self.paper.left, self.paper.right, self.y))

    def _caption(self, block: Block, grid: Grid, panel: int, continued: bool) -> list[str]:
        part = f"Columns, part {panel + 1} of {len(grid.panels)}" if len(grid.panels) > 1 else ""
        title = f"{block.title} (continued)" if block.title and continued else block.title
        caption = ". ".join(filter(None, [title, part]))
        return self.fonts.wrap(caption, self.paper.room, bold=True) if caption else []

    def _table(self, block: Block, grid: Grid) -> None:
        overhead = len(self._caption(block, grid, 0, continued=True)) * LEADING + PADDING
        overhead += max(panel.heading_height for panel in grid.panels)
        room_on_a_page = self.top - self.bottom - overhead
        if room_on_a_page < row_height(4):
            remedy = "Shorten the title, the footnotes or the column labels."
            raise Refusal("pdf.no-room", "The titles and headings leave no room for rows.", remedy=remedy)
        lines = grid.lines[block.rows]
        ends = (lines * LEADING + PADDING).cumsum().tolist()  # of each row, were the table on one endless page
        start = 0
        while start < len(lines):
            done = ends[start - 1] if start else 0
            if ends[start] - done > room_on_a_page:
                for number in range(len(grid.panels)):
                    self._run_on(block, grid, number, start, overhead)
                start += 1
                continue
            self.need(overhead + ends[start] - done)
            first_not_fitting = bisect_right(ends, done + self.y - self.bottom - overhead)
            stop = max(first_not_fitting, start + 1)
            rows, line_counts = block.rows[start:stop], lines[start:stop]
            for number, panel in enumerate(grid.panels):
                self.need(overhead + ends[stop - 1] - done)
                self._open(block, grid, number, continued=start > 0)
                self._link(panel, rows, line_counts)
                self._rows(block, number, panel.rows(rows, line_counts), rows, line_counts)
            start = stop
        self.y += BETWEEN_TABLES

    def _run_on(self, block: Block, grid: Grid, number: int, index: int, overhead: float) -> None:
        """A row taller than a page goes on over the next ones, behind its keys."""
        panel, row = grid.panels[number], int(block.rows[index])
        cells, targets = panel.wrapped(row), panel.row_targets(row)
        are_keys_short = max(map(len, cells[: grid.keys]), default=0) < 4
        keys = grid.keys if are_keys_short else 0
        done = 0
        while done < max(map(len, cells)):
            self.need(overhead + row_height(4))
            count = int((self.y - self.bottom - overhead - PADDING) // LEADING)
            part = slice(done, done + count)
            shown = cells[:keys] + [lines[part] for lines in cells[keys:]]
            shown_targets = targets[:keys] + [links[part] for links in targets[keys:]]
            height = max(map(len, shown))
            self._open(block, grid, number, continued=index > 0 or done > 0)
            text = "".join(panel.cell(n, lines, targets=shown_targets[n]) for n, lines in enumerate(shown))
            text += panel.row_end(height)
            self._link_row(panel, shown, shown_targets, self.y)
            self._rows(block, number, text, np.array([row]), np.array([height]), f"/Keys {keys}" if done else "")
            done += count

    def _link(self, panel: Panel, rows: np.ndarray, lines: np.ndarray) -> None:
        if not panel.has_links:
            return
        y = self.y
        for row, count in zip(rows.tolist(), lines.tolist(), strict=True):
            self._link_row(panel, panel.wrapped(row), panel.row_targets(row), y)
            y -= row_height(count)

    def _link_row(self, panel: Panel, cells: list[list[str]], targets: list[list[str]], top: float) -> None:
        for position, (lines, links) in enumerate(zip(cells, targets, strict=True)):
            left = self.paper.left + sum(panel.widths[:position])
            for n, (line, target) in enumerate(zip(lines, links, strict=False)):
                if target:
                    y = top - 1.5 - n * LEADING
                    self.pages[-1].links.append(((left, y - LEADING, left + self.fonts.width(line), y), target))

    def _open(self, block: Block, grid: Grid, number: int, continued: bool) -> None:
        if caption := self._caption(block, grid, number, continued):
            self.paragraphs(caption, bold=True)
            self.y -= PADDING
        self._headings(grid.panels[number])

    def _headings(self, panel: Panel) -> None:
        left, right = self.paper.left, self.paper.right
        self.draw(f"{_text_from(left, self.y - ASCENT - PADDING, bold=True)} {panel.heading_cells} ET\n")
        self.draw(rule(left, right, self.y) + rule(left, right, self.y - panel.heading_height + 1))
        self.y -= panel.heading_height

    def _rows(self, block: Block, panel: int, text: str, rows: np.ndarray, lines: np.ndarray, more: str = "") -> None:
        assert block.grid is not None
        left, right = self.paper.left, self.paper.right
        start = _text_from(left, self.y - ASCENT - 1.5)
        self.draw(f"{start}/Rows<</Tag {block.tag}/Panel {panel}{more}>>BDC {text}EMC ET\n")
        first = block.grid.columns[0]
        keys = first.codes[rows].tolist()
        y, above, between = self.y, keys[0], []
        for key, count in zip(keys, lines.tolist(), strict=True):
            if key != above:  # a fine line wherever the first column changes: between subjects, or between sites
                between.append(_line(left, right, y))
            y, above = y - (count * LEADING + PADDING), key
        if between:
            self.draw(f"0.3 w 0.7 G {''.join(between)}S\n")
        self.pages[-1].keys.update([first.values[key] for key in set(keys)])
        self.draw(rule(left, right, y))
        self.y = y - BETWEEN_TABLES


@lru_cache(maxsize=4096)
def _text_from(left: int, y: float, bold: bool = False) -> str:
    return f"BT{choose(bold)}{LEADING} TL {left} {y:.2f} Td"


@lru_cache(maxsize=4096)
def _line(left: int, right: int, y: float) -> str:
    return f"{left} {y:.2f} m {right} {y:.2f} l "
