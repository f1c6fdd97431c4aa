"""Rewriting an RTF's rows, breaks and tabs where LibreOffice lays them out otherwise than Word."""

import re
from dataclasses import dataclass

HEADING_MARK = "Module5Heading"
HAIRLINE = "{\\pard\\plain\\fs2\\par}"
# Padding in the unit 0 is to be ignored, and LibreOffice applies it: words break and pages multiply.
NULL_PADDING = re.compile(r"\\clpadf([lrtb])0 ?\\clpad\1\d+ ?|\\clpad([lrtb])\d+ ?\\clpadf\2[0] ?")
MARGIN_TABS = {f"p{base}tabq{side}": side for base in ("mar", "ind") for side in "lcr"}
# SAS puts the date in a frame of the header, which LibreOffice sets down over the table.
FRAME = {"pvmrg": "", "phmrg": "", "posy": "", "posxr": "\\qr "}
SHORT_ROW = 400  # characters
WORDS = {
    "par",
    "pard",
    "page",
    "sect",
    "sbknone",
    "trowd",
    "trhdr",
    "cell",
    "row",
    "tx",
    "tqr",
    "tqc",
    *MARGIN_TABS,
    *FRAME,
}


@dataclass
class _Row:
    start: int = -1
    end: int = -1
    is_heading: bool = False
    cells: int = 0
    width: int = 0


class Layout:
    """Is told of each token right after it is put in `out`, and changes those that it must."""

    def __init__(self, out: list[str]):
        self.out = out
        self.has_heading_rows = False
        self.row, self.row_before, self.last_cell = _Row(), _Row(), -1
        self.paragraph = 0
        self.tabs: list[int] = []
        self.is_empty = True  # the paragraph, so far
        self.empty_paragraphs: list[int] = []  # since the body's last content
        self.page_break = self.section = -1

    def borders(self) -> None:
        self.out[-1] = NULL_PADDING.sub("", self.out[-1])
        if edges := re.findall(r"\\cellx(\d{1,6})", self.out[-1]):
            self.row.cells += len(edges)
            self.row.width = int(edges[-1])

    def content(self) -> None:
        self.is_empty, self.page_break = False, -1
        self.empty_paragraphs.clear()

    def begin_paragraph(self) -> None:
        self.tabs, self.paragraph = [], len(self.out) - 1

    def word(self, word: str, number: int | None, in_body: bool, room: int, row_length: int) -> None:
        here = len(self.out) - 1
        if word in ("tx", "tqr", "tqc"):
            self.tabs.append(here)
        elif word in MARGIN_TABS:
            self._margin_tab(MARGIN_TABS[word], room)
        elif word in FRAME:
            self.out[here] = self.out[here] if in_body else FRAME[word]
        elif word == "trowd":
            self.row = _Row(here)
        elif word == "trhdr":
            self.row.is_heading = number != 0
        elif word == "cell":
            self.last_cell = here
        elif word == "row":
            self._end_row(here, in_body, row_length)
        elif word == "sbknone":
            self._section_after_break(here)
        else:
            self.begin_paragraph()
            if in_body and word != "pard":
                self._end_paragraph(word, here)

    def _end_paragraph(self, word: str, here: int) -> None:
        self.row_before = _Row() if self.last_cell < 0 else self.row_before
        if word == "page":
            self.page_break = here
        elif word == "sect":
            self.section = here
        elif self.is_empty:
            self.empty_paragraphs.append(here)
        self.is_empty = True

    def _section_after_break(self, here: int) -> None:
        """SAS starts a page with a break and a continuous section, and LibreOffice then keeps to one page."""
        if 0 <= self.page_break < self.section:
            self.out[self.page_break] = self.out[here] = ""
            self.page_break = -1
            self.shrink_empty_paragraphs()

    def shrink_empty_paragraphs(self) -> None:
        """At the end of a full page they would spill onto a blank one."""
        for index in self.empty_paragraphs:
            self.out[index] = HAIRLINE if index == self.empty_paragraphs[0] else ""
        self.empty_paragraphs.clear()

    def _end_row(self, here: int, in_body: bool, length: int) -> None:
        row, before = self.row, self.row_before
        if in_body:
            if row.is_heading and self.last_cell >= 0:
                mark = f"{HEADING_MARK}{self.last_cell}"
                self.out[self.last_cell] = f"{{\\*\\bkmkstart {mark}}}{{\\*\\bkmkend {mark}}}\\cell "
                self.has_heading_rows = True
            if row.start >= 0 and length < SHORT_ROW:  # LibreOffice can lose the cells of a row that it splits
                self.out[row.start] = "\\trowd\\trkeep "
            # A title or footnote row of another width would stretch the table's last column.
            if (
                before.end >= 0
                and 1 in (row.cells, before.cells)
                and abs(row.width - before.width) > 100
                and not before.is_heading
            ):
                self.out[before.end] = f"\\row {HAIRLINE}"
            self.row_before = _Row(row.start, here, row.is_heading, row.cells, row.width)
            self.content()
            self.is_empty = True
        self.last_cell = -1

    def _margin_tab(self, side: str, room: int) -> None:
        """LibreOffice drops a tab that aligns to the margin, so it becomes a plain one with its own stop."""
        place = self.tabs[-1] if self.tabs else self.paragraph
        for index in self.tabs:
            self.out[index] = ""
        self.tabs, self.paragraph = [], place
        self.out[place] += {"r": f"\\tqr\\tx{room} ", "c": f"\\tqc\\tx{room // 2} ", "l": ""}[side]
        self.out[-1] = "\\tab "
