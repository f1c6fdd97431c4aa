"""Rewriting an RTF's rows, breaks and tabs where LibreOffice lays them out otherwise than Word."""

import re
from dataclasses import dataclass, field, replace

HEADING_MARK = "Module5Heading"
HAIRLINE = "{\\pard\\plain\\fs2\\par}"
LAST_HAIRLINE = "{\\pard\\plain\\fs2\\~\\par}"  # LibreOffice resets the type of a last paragraph that is empty
# LibreOffice ignores a \page that follows a table, and elsewhere gives it a line that can spill onto a blank page.
NEW_PAGE = "{\\pard\\plain\\fs2\\pagebb\\par}"
# Padding in the unit 0 is to be ignored, and LibreOffice applies it: words break and pages multiply.
NULL_PADDING = re.compile(r"\\clpadf([lrtb])0 ?\\clpad\1\d+ ?|\\clpad([lrtb])\d+ ?\\clpadf\2[0] ?")
MARGIN_TABS = {f"p{base}tabq{side}": side for base in ("mar", "ind") for side in "lcr"}
# SAS puts the date in a frame of the header, which LibreOffice sets down over the table.
FRAME = {"pvmrg": "", "phmrg": "", "posy": "", "posxr": "\\qr "}
SHORT_ROW = 400  # characters
SAME_WIDTH = 100  # twips
CELL_MARKS = re.compile(r"\\(clvmgf|clvmrg|clmrg)|\\cellx(-?\d{1,6})")
ROW_WORDS = {"trowd", "trhdr", "trrh", "cell", "row"}
WORDS = {"par", "pard", "page", "sect", "sbknone", "tx", "tqr", "tqc", *ROW_WORDS, *MARGIN_TABS, *FRAME}


@dataclass
class _Row:
    start: int = -1
    end: int = -1
    is_heading: bool = False
    exact_height: int = -1
    edges: list[int] = field(default_factory=list)  # each cell's right one
    merges: dict[int, str] = field(default_factory=dict)  # by cell: "clvmgf" starts one downward, "clvmrg" goes on
    joined: set[int] = field(default_factory=set)  # the cells that are merged with the one to their left

    @property
    def width(self) -> int:
        return self.edges[-1] if self.edges else 0


def _would_stretch(row: _Row, before: _Row) -> bool:
    """A title or footnote row of one cell and another width would stretch the table's last column."""
    is_lone_cell = 1 in (len(row.edges), len(before.edges))
    return before.end >= 0 and is_lone_cell and abs(row.width - before.width) > SAME_WIDTH and not before.is_heading


class Layout:
    """Is told of each token right after it is put in `out`, and changes those that it must.

    A place is an index in `out`, or -1 where there is none.
    """

    def __init__(self, out: list[str]):
        self.out = out
        self.has_heading_rows = False
        self.row, self.row_before, self.last_cell = _Row(), _Row(), -1
        self.cell = 0  # of the row, from 0
        self.shown_cells = 0  # up to `last_cell`, which is the last that is not covered
        self.row_has_text = self.follows_row = self.starts_section = False
        self.merged_edges: set[int] = set()  # of the cells above that may reach down into this row
        self.paragraph = 0
        self.tabs: list[int] = []
        self.is_empty = True  # the paragraph, so far
        self.empty_paragraphs: list[int] = []  # since the body's last content
        self.page_break = self.section = self.last_row = self.first_text = -1

    def borders(self) -> None:
        self.out[-1] = NULL_PADDING.sub("", self.out[-1])
        for merge, edge in CELL_MARKS.findall(self.out[-1]):
            if merge == "clmrg":
                self.row.joined.add(len(self.row.edges))
            elif merge:
                self.row.merges[len(self.row.edges)] = merge
            else:
                self.row.edges.append(int(edge))

    @property
    def is_in_covered_cell(self) -> bool:
        """Word does not show the text of a cell that is merged with the one above, or to its left."""
        return self._is_covered(self.cell) or (self.cell > 0 and self.cell in self.row.joined)

    def _is_covered(self, cell: int) -> bool:
        row = self.row
        return row.merges.get(cell) == "clvmrg" and cell < len(row.edges) and row.edges[cell] in self.merged_edges

    def content(self) -> None:
        self.is_empty = self.follows_row = self.starts_section = False
        self.page_break = -1
        self.empty_paragraphs.clear()

    def text(self) -> None:
        self.content()
        self.row_has_text = True
        if self.first_text < 0:
            self.first_text = len(self.out) - 1

    def begin_paragraph(self) -> None:
        self.tabs, self.paragraph = [], len(self.out) - 1

    def word(self, word: str, number: int | None, in_body: bool, room: int, row_length: int) -> None:
        here = len(self.out) - 1
        if word in ("tx", "tqr", "tqc"):
            self.tabs.append(here)
        elif word in MARGIN_TABS:
            self._margin_tab(MARGIN_TABS[word], room)
        elif word in FRAME:
            if not in_body:
                self.out[here] = FRAME[word]
        elif word in ROW_WORDS:
            self._row_word(word, number, in_body, row_length)
        elif word == "sbknone":
            self._section_after_break(here)
        else:
            self.begin_paragraph()
            if in_body and word != "pard":
                self._end_paragraph(word, here)

    def _row_word(self, word: str, number: int | None, in_body: bool, row_length: int) -> None:
        here = len(self.out) - 1
        if word == "trowd":
            self._begin_row(in_body)
        elif word == "trhdr":
            self.row.is_heading = number != 0
        elif word == "trrh":
            is_exact = (number or 0) < 0
            self.row.exact_height = here if is_exact else -1
        elif word == "cell":
            if self.last_cell < 0 or not self.is_in_covered_cell:  # a mark in a covered one would be dropped
                self.last_cell, self.shown_cells = here, self.cell + 1
            self.cell += 1
        else:
            if in_body:
                self._end_body_row(here, row_length)
            self.last_cell, self.cell, self.row_has_text = -1, 0, False

    def _end_paragraph(self, word: str, here: int) -> None:
        is_in_row = self.last_cell >= 0 or self.row.start > self.last_row
        if not is_in_row:
            self.row_before, self.merged_edges = _Row(), set()
        if word == "page":
            self._break_page(here, is_in_row)
        elif word == "sect":
            self.section = here
            if self.follows_row:
                self.out[self.last_row] += HAIRLINE
        elif self.is_empty:
            only_ends_break = self.page_break >= 0 and not self.empty_paragraphs and not is_in_row
            if only_ends_break:
                self.out[here] = ""
            self.empty_paragraphs.append(here)
        self.is_empty, self.follows_row = True, False
        self.starts_section = word == "sect"

    def _break_page(self, here: int, is_in_row: bool) -> None:
        self.page_break = here
        if self.is_empty and not is_in_row:
            self._shrink_empty_paragraphs(HAIRLINE)
            self.out[here] = NEW_PAGE

    def _section_after_break(self, here: int) -> None:
        """SAS starts a page with a break and a continuous section, and LibreOffice then keeps to one page."""
        if 0 <= self.page_break < self.section:
            self.out[self.page_break] = self.out[here] = ""
            self.page_break = -1
            self._shrink_empty_paragraphs(HAIRLINE)
        else:
            self.starts_section = False

    def finish(self) -> None:
        if self.follows_row:
            self.out[self.last_row] += LAST_HAIRLINE
        self._shrink_empty_paragraphs(LAST_HAIRLINE)

    def _shrink_empty_paragraphs(self, hairline: str) -> None:
        """At the end of a full page they would spill onto a blank one."""
        for index in self.empty_paragraphs:
            self.out[index] = hairline if index == self.empty_paragraphs[0] else ""
        self.empty_paragraphs.clear()

    def _begin_row(self, in_body: bool) -> None:
        if in_body and self.starts_section:  # LibreOffice runs a section that is all table into the one before
            self.out.insert(-1, HAIRLINE)
            self.starts_section = False
        self.row = _Row(len(self.out) - 1)

    def _end_body_row(self, here: int, length: int) -> None:
        row = self.row
        if row.is_heading and self.last_cell >= 0:
            self._mark_heading()
        if row.start >= 0 and length < SHORT_ROW:  # LibreOffice can lose the cells of a row that it splits
            self.out[row.start] = "\\trowd\\trkeep "
        if row.exact_height >= 0 and self.row_has_text:  # a line more than in Word would be cut off unseen
            self.out[row.exact_height] = self.out[row.exact_height].replace("-", "")
        if _would_stretch(row, self.row_before):
            self.out[self.row_before.end] = f"\\row {HAIRLINE}"
        self.merged_edges = {
            edge for cell, edge in enumerate(row.edges) if row.merges.get(cell) == "clvmgf" or self._is_covered(cell)
        }
        row.end = self.last_row = here
        self.row_before = replace(row)
        self.content()
        self.is_empty = self.follows_row = True

    def _mark_heading(self) -> None:
        # In a file's very first cell, LibreOffice drops the text that stands before a bookmark.
        is_first_cell = self.shown_cells == 1 and 0 <= self.row.start < self.first_text
        place = self.first_text if is_first_cell else self.last_cell
        name = f"{HEADING_MARK}{self.last_cell}"
        self.out[place] = f"{{\\*\\bkmkstart {name}}}{{\\*\\bkmkend {name}}}{self.out[place]}"
        self.has_heading_rows = True

    def _margin_tab(self, side: str, room: int) -> None:
        """LibreOffice drops a tab that aligns to the margin, so it becomes a plain one with its own stop."""
        place = self.tabs[-1] if self.tabs else self.paragraph
        for index in self.tabs:
            self.out[index] = ""
        self.tabs, self.paragraph = [], place
        self.out[place] += {"r": f"\\tqr\\tx{room} ", "c": f"\\tqc\\tx{room // 2} ", "l": ""}[side]
        self.out[-1] = "\\tab "
