"""Where an RTF's text goes: its body, a header, a text box, or nowhere."""

from dataclasses import dataclass, field, replace

from tlf.engine.fidelity.embedded import Picture
from tlf.engine.fidelity.wording import Table, Wording, says_something

SAME_EDGE = 20  # twips: programs round the edges of each row anew


@dataclass
class RowShape:
    """As the words after a \\trowd define it."""

    is_heading: bool = False
    edges: list[int] = field(default_factory=list)  # each cell's right one
    merges: dict[int, set[str]] = field(default_factory=dict)  # the words that merge a cell, by its place

    def covered(self, above: set[int]) -> set[int]:
        """The cells whose text is not shown. `above` has the left edges of the cells that reach down to this row."""
        return {
            cell
            for cell, words in self.merges.items()
            if ("clmrg" in words and cell > 0) or ("clvmrg" in words and self._is_under(cell, above))
        }

    def reaching_down(self, above: set[int]) -> set[int]:
        return {
            self._left_edge(cell)
            for cell, words in self.merges.items()
            if "clvmgf" in words or ("clvmrg" in words and self._is_under(cell, above))
        }

    def _is_under(self, cell: int, above: set[int]) -> bool:
        left = self._left_edge(cell)
        return left in above or any(abs(edge - left) <= SAME_EDGE for edge in above)

    def _left_edge(self, cell: int) -> int:
        return self.edges[cell - 1] if cell else 0


class Place:
    """Collects text that is on no page, such as a field's instruction."""

    def __init__(self) -> None:
        self.pieces: list[str] = []

    def take(self) -> str:
        text = "".join(self.pieces)
        self.pieces.clear()
        return text


class Story(Place):
    """Paragraphs and rows that are printed."""

    def __init__(self, wording: Wording, lines: list[str], repeats: bool = False, is_unsure: bool = False):
        super().__init__()
        self.wording, self.lines = wording, lines
        self.repeats = repeats  # on many pages
        self.is_unsure = is_unsure  # a header or footer that may be on no page
        self.shape = RowShape()
        self.cells: list[str] = []
        self.reaching_down: set[int] = set()

    @property
    def is_in_covered_cell(self) -> bool:
        return len(self.cells) in self.shape.covered(self.reaching_down)

    def end_paragraph(self, is_in_table: bool) -> None:
        if is_in_table or self.cells:
            self.pieces.append("\n")
        else:
            self.finish()

    def end_row(self) -> None:
        cells = self.cells
        if self.shape.merges:
            for cell in self.shape.covered(self.reaching_down) & set(range(len(cells))):
                cells[cell] = ""
        self.reaching_down = self.shape.reaching_down(self.reaching_down)
        self._add("\t".join([*cells, self.take()]))
        cells.clear()

    def finish(self) -> None:
        """End what is open, as a paragraph that is in no table."""
        self._add("\t".join([*self.cells, self.take()]))
        self.cells.clear()
        self.reaching_down = set()

    def add_picture(self, picture: Picture) -> None:
        """If it should be on a page. A faulty one counts even in a header that may be on none."""
        if self.is_in_covered_cell:
            return
        if picture.fault or not self.is_unsure:
            self.wording.pictures.append(replace(picture, repeats=self.repeats))
        if not picture.pixels and not picture.fault:
            self.note_unread()

    def note_unread(self) -> None:
        """Something stands here that may print words of its own, such as a drawing or an equation."""
        self.wording.has_unread_text = True

    def _add(self, line: str) -> None:
        if says_something(line):
            if not line.isascii():  # a character beyond U+FFFF is written as two halves, which this joins
                line = line.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            self.lines.append(line)


class Body(Story):
    """Also notes the tables that have heading rows, and the pages that hard breaks make."""

    def __init__(self, wording: Wording):
        super().__init__(wording, wording.body)
        self.table: Table | None = None
        self.is_in_heading = False
        self.follows_break = False
        self.breaks_before = False  # the paragraph
        self.section_is_empty = True

    def end_row(self) -> None:
        if self.table is None:
            start = len(self.lines)
            self.table, self.is_in_heading = Table(start, start, start), self.shape.is_heading
            if self.is_in_heading:
                self.wording.tables.append(self.table)
                self.wording.has_heading_rows = True
        self.breaks_before = False
        super().end_row()
        self.table.has_empty_end = self.table.end == len(self.lines)
        self.table.end = len(self.lines)
        self.is_in_heading &= self.shape.is_heading
        if self.is_in_heading:
            self.table.heading_end = self.table.end

    def finish(self) -> None:
        self.follows_break |= self.breaks_before
        self.table, self.breaks_before = None, False
        super().finish()

    def break_page(self, is_in_table: bool) -> None:
        if self.cells or (is_in_table and self.pieces):
            self.pieces.append("\n")
        else:
            self.finish()
            self.follows_break |= not is_in_table

    def end_section(self) -> None:
        self.finish()
        last = self.wording.sections[-1]
        self.follows_break |= self.section_is_empty and not last.is_continuous and last.start > 0
        self.wording.sections.append(replace(last, start=len(self.lines), margins=dict(last.margins)))
        self.section_is_empty = True

    def note_content(self) -> None:
        if self.section_is_empty:
            section = self.wording.sections[-1]
            section.is_continuous &= not self.follows_break  # SAS starts a page with a break and such a section
            self.follows_break = not section.is_continuous
        if self.follows_break or not self.wording.least_pages:
            self.wording.least_pages += 1
        self.follows_break = self.section_is_empty = False

    def note_unread(self) -> None:
        self.wording.unread_rows.append(len(self.lines))

    def _add(self, line: str) -> None:
        count = len(self.lines)
        super()._add(line)
        if len(self.lines) > count:
            self.note_content()
