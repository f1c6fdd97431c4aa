"""Flowing tables over pages, under a heading that every page repeats."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from submissions.engine.findings import Refusal
from submissions.formats.pdf.drawing.fonts import Fonts, choose
from submissions.formats.pdf.drawing.grid import PADDING, Grid, Panel, row_height
from submissions.formats.pdf.drawing.paper import LEADING, DrawnPage, Paper, Rectangle, rule

ASCENT = 8
TITLE_SIZE = 10
TITLE_LEADING = 12.5
BETWEEN_TABLES = 12


@dataclass(frozen=True)
class Heading:
    left: Sequence[str]  # sponsor and protocol
    right: Sequence[str]  # under "Page x of y"
    title: str
    subtitle: str = ""


@dataclass(frozen=True)
class Block:
    """Some rows of a grid. `tag` marks them in the file, so that the read-back can find them."""

    grid: Grid | None
    rows: np.ndarray
    tag: int = 0
    title: str = ""
    if_empty: str = "No data."
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Footnote:
    text: str
    key: str = ""  # if given, only pages with this value in the first column carry the footnote


@dataclass
class _Page:
    operators: list[str] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)
    links: list[tuple[Rectangle, int | str]] = field(default_factory=list)


def draw_section(
    heading: Heading, blocks: Sequence[Block], paper: Paper, fonts: Fonts, footnotes: Sequence[Footnote] = ()
) -> list[DrawnPage]:
    head, top = _head(heading, paper, fonts)
    notes = [(note.key, fonts.wrap(note.text, paper.room)) for note in footnotes]
    at_foot = sum(len(lines) for _, lines in notes) * LEADING
    fits = at_foot < (top - paper.bottom) / 3  # longer footnotes follow the table instead
    flow = _Flow(paper, fonts, top, paper.bottom + (at_foot + PADDING if notes and fits else 0))
    for block in blocks:
        flow.block(block)
    if not fits:
        flow.paragraphs([note.text for note in footnotes])
    seen = set().union(*(page.keys for page in flow.pages))
    pages = []
    for number, page in enumerate(flow.pages, 1):
        count = f"Page {number} of {len(flow.pages)}"
        lines = [line for key, text in notes if fits and (key in page.keys or key not in seen) for line in text]
        foot = [fonts.at(paper.left, paper.bottom + n * LEADING, line) for n, line in enumerate(reversed(lines))]
        corner = fonts.at(paper.right - fonts.width(count), paper.top - ASCENT, count)
        pages.append(DrawnPage.of("".join([corner, head, *page.operators, *reversed(foot)])))
        pages[-1].links = page.links
    return pages


def _head(heading: Heading, paper: Paper, fonts: Fonts) -> tuple[str, float]:
    half = paper.room / 2 - 10
    left = [line for text in heading.left if text for line in fonts.wrap(text, half)]
    right = ["", *(line for text in heading.right if text for line in fonts.wrap(text, half))]
    y = paper.top - ASCENT
    drawn = [fonts.at(paper.left, y - n * LEADING, line) for n, line in enumerate(left)]
    drawn += [fonts.at(paper.right - fonts.width(line), y - n * LEADING, line) for n, line in enumerate(right)]
    below = y - max(len(left), len(right)) * LEADING - 5
    for text, bold, size in (heading.title, True, TITLE_SIZE), (heading.subtitle, False, 9):
        for line in fonts.wrap(text, paper.room, bold, size) if text else ():
            drawn.append(
                fonts.at(paper.left + (paper.room - fonts.width(line, bold, size)) / 2, below, line, bold, size)
            )
            below -= TITLE_LEADING
    return "".join(drawn), below + 5


class _Flow:
    def __init__(self, paper: Paper, fonts: Fonts, top: float, bottom: float):
        self.paper, self.fonts, self.top, self.bottom = paper, fonts, top, bottom
        self.pages = [_Page()]
        self.y = top

    def new_page(self) -> None:
        self.pages.append(_Page())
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
        overhead = len(self._caption(block, grid, 0, True)) * LEADING + PADDING
        overhead += max(panel.heading_height for panel in grid.panels)
        most = self.top - self.bottom - overhead
        if most < row_height(4):
            remedy = "Shorten the title, the footnotes or the column labels."
            raise Refusal("pdf.no-room", "The titles and headings leave no room for rows.", remedy=remedy)
        lines = grid.lines[block.rows]
        ends = np.cumsum(lines * LEADING + PADDING)
        start = 0
        while start < len(lines):
            before = ends[start - 1] if start else 0
            if ends[start] - before > most:
                for panel in range(len(grid.panels)):
                    self._run_on(block, grid, panel, start, overhead)
                start += 1
                continue
            self.need(overhead + ends[start] - before)
            stop = int(np.searchsorted(ends, before + self.y - self.bottom - overhead, side="right"))
            stop = max(stop, start + 1)
            for number, panel_ in enumerate(grid.panels):
                self.need(overhead + ends[stop - 1] - before)
                rows, counts = block.rows[start:stop], lines[start:stop]
                self._open(block, grid, number, start > 0)
                self._link(panel_, rows, counts)
                self._rows(block, number, panel_.rows(rows, counts), rows, counts)
            start = stop
        self.y += BETWEEN_TABLES

    def _run_on(self, block: Block, grid: Grid, number: int, index: int, overhead: float) -> None:
        """A row taller than a page goes on over the next ones, behind its keys."""
        panel, row = grid.panels[number], block.rows[index : index + 1]
        cells = panel.wrapped(int(row[0]))
        keys = grid.keys if max(map(len, cells[: grid.keys]), default=0) < 4 else 0
        done = 0
        while done < max(map(len, cells)):
            self.need(overhead + row_height(4))
            count = int((self.y - self.bottom - overhead - PADDING) // LEADING)
            shown = cells[:keys] + [lines[done : done + count] for lines in cells[keys:]]
            height = max(map(len, shown))
            self._open(block, grid, number, index > 0 or done > 0)
            parts = [slice(None) if n < keys else slice(done, done + count) for n in range(len(cells))]
            targets = [
                panel.targets(n, column.values[column.codes[row[0]]])[parts[n]]
                for n, column in enumerate(panel.columns)
            ]
            text = "".join(panel.cell(n, lines, targets=targets[n]) for n, lines in enumerate(shown)) + panel.row_end(
                height
            )
            self._link_row(panel, shown, targets, self.y)
            self._rows(block, number, text, row, np.array([height]), f"/Keys {keys}" if done else "")
            done += count

    def _link(self, panel: Panel, rows: np.ndarray, lines: np.ndarray) -> None:
        y = self.y
        for row, count in (
            zip(rows.tolist(), lines.tolist(), strict=True) if any(each.links for each in panel.columns) else ()
        ):
            targets = [panel.targets(n, column.values[column.codes[row]]) for n, column in enumerate(panel.columns)]
            self._link_row(panel, panel.wrapped(row), targets, y)
            y -= row_height(count)

    def _link_row(self, panel: Panel, cells: list[list[str]], targets: list[list[str]], top: float) -> None:
        for position, (lines, own) in enumerate(zip(cells, targets, strict=True)):
            left = self.paper.left + sum(panel.widths[:position])
            for n, (line, target) in enumerate(zip(lines, own, strict=False)):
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
        self.draw(
            f"BT{choose(bold=True)}{LEADING} TL {left} {self.y - ASCENT - PADDING:.2f} Td {panel.heading_cells} ET\n"
        )
        self.draw(rule(left, right, self.y) + rule(left, right, self.y - panel.heading_height + 1))
        self.y -= panel.heading_height

    def _rows(self, block: Block, panel: int, text: str, rows: np.ndarray, lines: np.ndarray, more: str = "") -> None:
        assert block.grid is not None
        left, right = self.paper.left, self.paper.right
        start = f"BT{choose()}{LEADING} TL {left} {self.y - ASCENT - 1.5:.2f} Td"
        self.draw(f"{start}/Rows<</Tag {block.tag}/Panel {panel}{more}>>BDC {text}EMC ET\n")
        edges = self.y - np.cumsum(lines * LEADING + PADDING)
        first = block.grid.columns[0]
        keys = first.codes[rows]
        # A fine line wherever the first column changes: between subjects, or between sites.
        if between := "".join(
            f"{left} {y:.2f} m {right} {y:.2f} l " for y in edges[:-1][keys[1:] != keys[:-1]].tolist()
        ):
            self.draw(f"0.3 w 0.7 G {between}S\n")
        self.pages[-1].keys.update(first.values[key] for key in set(keys.tolist()))
        self.draw(rule(left, right, float(edges[-1])))
        self.y = float(edges[-1]) - BETWEEN_TABLES
