"""Gathering text into paragraphs, cells and rows. The body is one story, and each header and footer is another."""

from tlf.engine.rtf.document import (
    Block,
    Bookmark,
    Cell,
    Insert,
    Lettering,
    PageBreak,
    Paragraph,
    Row,
    Run,
    Unknown,
)
from tlf.engine.rtf.reading.harmless import described
from tlf.engine.rtf.reading.row_words import NEW_ROW
from tlf.engine.rtf.reading.text_words import Look

LONGEST_RUN = 2000  # characters: adding to a run copies it, and a whole listing may be one paragraph


class Story:
    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.definition = NEW_ROW
        self.runs: list[Run] = []  # of the open paragraph
        self.writings = 0  # how often it has been given something to print
        self.follows_page_break = False  # the open paragraph
        self._paragraphs: list[Paragraph] = []  # of the open cell
        self._cells: list[Cell] = []  # of the open row

    @property
    def is_in_covered_cell(self) -> bool:
        """One that is merged into its left neighbor, and so is not printed."""
        place, defined = len(self._cells), self.definition.row.cells
        return 0 < place < len(defined) and defined[place].joins_left

    def write(self, text: str, lettering: Lettering) -> None:
        if lettering.is_hidden:
            return
        self.writings += 1
        runs = self.runs
        if runs and 0 < len(runs[-1].text) < LONGEST_RUN and runs[-1].lettering == lettering:
            text = runs.pop().text + text
        runs.append(Run(text, lettering))

    def insert(self, insert: Insert, lettering: Lettering) -> None:
        if not lettering.is_hidden:
            self.writings += 1
            self.runs.append(Run("", lettering, insert))

    def _take_paragraph(self, look: Look) -> Paragraph:
        paragraph = Paragraph(tuple(self.runs), look.paragraph, look.lettering)
        self.runs.clear()
        self.follows_page_break = False
        return paragraph

    def end_paragraph(self, look: Look) -> None:
        if look.lettering.is_hidden:  # it runs on into the next
            return
        self._paragraphs.append(self._take_paragraph(look))
        if not self._cells and not look.paragraph.is_in_table:
            self._leave_table()

    def _leave_table(self) -> None:
        """Paragraphs that were marked as in a table, and that no cell's end has claimed, stand alone."""
        self.blocks += self._paragraphs
        self._paragraphs.clear()

    def end_cell(self, look: Look) -> None:
        self._cells.append((*self._paragraphs, self._take_paragraph(look)))
        self._paragraphs.clear()

    def end_row(self, look: Look) -> None:
        definition, cells = self.definition, self._cells
        if self.runs or self._paragraphs:
            self.end_cell(look)
        if definition.asks_for_fitting and not definition.is_fitted:
            raise Unknown(described("trautofit"))
        count = len(definition.row.cells)
        if len(cells) > count and not all(paragraph.is_empty for cell in cells[count:] for paragraph in cell):
            raise Unknown("a row with more cells than its definition has")
        if cells and count:
            empty = (Paragraph((), look.paragraph, look.lettering),)
            self.blocks.append(Row((*cells[:count], *[empty] * (count - len(cells))), definition.row))
        cells.clear()

    def break_page(self, look: Look) -> None:
        is_in_cell = self._cells or (look.paragraph.is_in_table and self._has_text())
        if is_in_cell:
            raise Unknown("a page break inside a table cell")
        self.end_text(look)
        self.blocks.append(PageBreak())
        self.follows_page_break = True

    def _has_text(self) -> bool:
        return any(run.text.strip() or (run.insert and not isinstance(run.insert, Bookmark)) for run in self.runs)

    def end_text(self, look: Look) -> None:
        """At a break or at the story's end, text needs no mark to end its paragraph."""
        if self._cells:
            raise Unknown("a table row that does not end")
        if self._has_text():
            self._paragraphs.append(self._take_paragraph(look))
        self.runs[:] = [run for run in self.runs if isinstance(run.insert, Bookmark)]
        self._leave_table()

    def end_margin(self, look: Look) -> tuple[Block, ...]:
        """A header or footer with nothing in it is one empty line."""
        self.end_text(look)
        if not self.blocks:
            self.blocks.append(self._take_paragraph(look))
        return tuple(block for block in self.blocks if not isinstance(block, PageBreak))
