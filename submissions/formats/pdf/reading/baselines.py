"""A page's lines, built from where its characters stand.

PDFium's line ends depend on scale and direction: it runs a small title into the row below, and cuts a turned line
apart. Here a line is what shares a baseline. Only the ends of PDFium's lines are measured, unless those disagree.
The lines at the head and the foot, and those in the largest type, are measured word by word, to find their cells.
"""

import ctypes
import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from submissions.engine.text import tidy
from submissions.formats.pdf.reading.letters import BOLD, BOLD_WEIGHT
from submissions.formats.pdf.reading.lines import LETTER_OR_DIGIT, Line, Upright

HYPHEN = "\ufffe"  # PDFium's mark for one that ends a line, which it joins to the next
STRETCH = re.compile(r"\S(?:[^\r\n]*\S)?")
BETWEEN_WORDS = re.compile(r"\s+")
LINES_AT_THE_HEAD = 6
LINES_AT_THE_FOOT = 2
# In sizes of type:
OFF_BASELINE = 0.6  # more than a superscript is raised
ON_BASELINE = 0.2
WORD_GAP = 0.15
COLUMN_GAP = 1.5
TYPE_GAP = 0.45  # wider than a space, which parts cells in different sizes


class PageText(NamedTuple):
    lines: list[Line]  # in the order in which they were drawn
    upright: Upright
    unmeasured: str  # with PDFium's own line ends


class _Run(NamedTuple):
    """Characters on one baseline, in the type of their first letter."""

    text: str
    first: int
    last: int
    x: float
    y: float
    size: float
    bold: bool
    quarter: int
    cells: tuple["_Run", ...] = ()

    def distance(self, x: float, y: float) -> float:
        """How far a point is from the baseline."""
        return abs(x - self.x if self.quarter % 2 else y - self.y)


# By a run's text, type, start and end. A running head is then measured on one page only.
KnownCells = dict[tuple[object, ...], tuple[_Run, ...]]


def read_texts(document: pypdfium2.PdfDocument, numbers: range) -> list[PageText]:
    known: KnownCells = {}
    return [_read_page(document, number, known) for number in numbers]


def _read_page(document: pypdfium2.PdfDocument, number: int, known: KnownCells) -> PageText:
    with closing(document[number]) as page:
        shown_turn = page.get_rotation() // 90
        unmeasured, runs = _read_runs(page, known)
        upright = Upright(page.get_bbox(), _reading_turn(runs, shown_turn))
        if upright.quarter != shown_turn:
            # PDFium orders a line's words as the page is shown. This turns only the page in memory.
            page.set_rotation(upright.quarter * 90)
            _, runs = _read_runs(page, known)
            page.set_rotation(shown_turn * 90)
    return PageText([_line(run, upright) for run in runs], upright, unmeasured)


def _line(run: _Run, upright: Upright) -> Line:
    cells = tuple(_line(cell, upright) for cell in run.cells) if run.cells else ()
    return Line(tidy(run.text.replace(HYPHEN, "-")), upright.down(run.x, run.y) - run.size, run.size, run.bold, cells)


def _read_runs(page: pypdfium2.PdfPage, known: KnownCells) -> tuple[str, list[_Run]]:
    with closing(page.get_textpage()) as text_page:
        characters = _Characters(text_page)
        runs: list[_Run] = []
        for stretch in STRETCH.finditer(characters.text):
            for run in characters.runs(stretch.start(), stretch.end() - 1):
                if runs and (joined := characters.joined(runs[-1], run)):
                    runs[-1] = joined
                else:
                    runs.append(run)
        runs = [run for run in runs if LETTER_OR_DIGIT.search(run.text)]
        for n in _headers_and_titles(runs):
            run = runs[n]
            if " " not in run.text:
                continue
            look = run.text, run.size, run.bold, run.x, run.y, characters.extent(run.last, run.quarter)
            if look not in known:
                known[look] = characters.cells(run)
            if known[look]:
                runs[n] = run._replace(cells=known[look])
        return characters.unmeasured, runs


def _headers_and_titles(runs: list[_Run]) -> set[int]:
    """Which runs are worth measuring word by word."""
    depths = [(-run.y, run.x, run.y, -run.x)[run.quarter] for run in runs]
    from_top = sorted(range(len(runs)), key=depths.__getitem__)
    largest = max((run.size for run in runs), default=0)
    titles = [n for n in from_top if runs[n].size == largest]
    return {*from_top[:LINES_AT_THE_HEAD], *from_top[-LINES_AT_THE_FOOT:], *(titles if len(titles) <= 4 else ())}


def _reading_turn(runs: list[_Run], shown_turn: int) -> int:
    """That in which the page is shown, unless over four times as much text runs another way."""
    votes: Counter[int] = Counter()
    for run in runs:
        votes[run.quarter] += min(len(run.text), 25)
    votes[shown_turn] *= 4
    return max([shown_turn, *votes], key=votes.__getitem__)


class _Characters:
    def __init__(self, text_page: pypdfium2.PdfTextPage):
        self.handle = text_page.raw
        self.unmeasured = self.text = str(text_page.get_text_range())
        count = text_page.count_chars()
        if len(self.text) != count:  # PDFium left some out, so a place in the text is not a character's index
            self.text = "".join(map(self._character, range(count)))
        # PDFium writes its answers into these.
        self.matrix, self.box, self.font_name = raw.FS_MATRIX(), raw.FS_RECTF(), ctypes.create_string_buffer(128)
        self.x, self.y = ctypes.c_double(), ctypes.c_double()
        # ctypes would make these anew for each call.
        self.to_matrix, self.to_x, self.to_y = map(ctypes.byref, (self.matrix, self.x, self.y))
        self.bold_fonts: dict[bytes, bool] = {}  # by name

    def _character(self, index: int) -> str:
        code = raw.FPDFText_GetUnicode(self.handle, index)
        if code == 2 and raw.FPDFText_IsHyphen(self.handle, index):
            return HYPHEN
        is_text = code in (10, 13) or 32 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF
        return chr(code) if is_text else " "

    def runs(self, first: int, last: int) -> Iterator[_Run]:
        """One of PDFium's lines, cut wherever it leaves its baseline."""
        while True:
            run = self._run(first, last)
            if first == last or not self._is_off(run, last):
                yield run
                return
            inked = [index for index in range(first, last + 1) if not self.text[index].isspace()]
            cut = self._first_off(run, inked)
            yield self._run(first, inked[cut - 1])
            first = inked[cut]

    def _first_off(self, run: _Run, inked: list[int]) -> int:
        """Which of `inked` starts the next line. A bullet above the first letter's line is a line of its own."""
        if self._is_off(run, inked[0]):
            return 1
        return bisect_left(inked, True, lo=1, key=lambda index: self._is_off(run, index))

    def _is_off(self, run: _Run, index: int) -> bool:
        raw.FPDFText_GetCharOrigin(self.handle, index, self.to_x, self.to_y)
        return run.distance(self.x.value, self.y.value) > OFF_BASELINE * run.size

    def _run(self, first: int, last: int) -> _Run:
        handle, matrix = self.handle, self.matrix
        letter = LETTER_OR_DIGIT.search(self.text, first, last + 1)
        index = letter.start() if letter else first
        raw.FPDFText_GetMatrix(handle, index, self.to_matrix)
        raw.FPDFText_GetFontInfo(handle, index, self.font_name, len(self.font_name), None)
        raw.FPDFText_GetCharOrigin(handle, index, self.to_x, self.to_y)
        size = round(abs(raw.FPDFText_GetFontSize(handle, index)) * math.hypot(matrix.c, matrix.d), 1)
        font = self.font_name.value
        bold = self.bold_fonts.get(font)
        if bold is None:
            bold = bool(BOLD.search(font)) or raw.FPDFText_GetFontWeight(handle, index) >= BOLD_WEIGHT
            if font:
                self.bold_fonts[font] = bold
        across, up = matrix.a, matrix.b
        quarter = 0 if across > abs(up) else round(math.atan2(up, across) / (math.pi / 2)) % 4
        return _Run(self.text[first : last + 1], first, last, self.x.value, self.y.value, size, bold, quarter)

    def joined(self, run: _Run, following: _Run) -> _Run | None:
        """Takes the next word on the baseline, and the rest of "Follow-"; leaves a cell further along."""
        if run.quarter != following.quarter:
            return None
        if run.text.endswith(HYPHEN) and run.size == following.size:
            return run._replace(text=run.text + following.text, last=following.last)
        if run.distance(following.x, following.y) > ON_BASELINE * run.size:
            return None
        gap = self.extent(following.first, run.quarter)[0] - self.extent(run.last, run.quarter)[1]
        if not -run.size / 2 < gap < COLUMN_GAP * run.size:
            return None
        space = " " if gap > WORD_GAP * run.size else ""
        typed = run if LETTER_OR_DIGIT.search(run.text) else following
        return typed._replace(text=run.text + space + following.text, first=run.first, last=following.last)

    def cells(self, run: _Run) -> tuple[_Run, ...]:
        """Its parts between wide gaps, or between lesser gaps where the size changes. Empty if it is all one."""
        if HYPHEN in run.text:  # it may go on in the line below
            return ()
        cells = []
        first = run.first
        for space in BETWEEN_WORDS.finditer(self.text, run.first, run.last + 1):
            last, following = space.start() - 1, space.end()
            gap = self.extent(following, run.quarter)[0] - self.extent(last, run.quarter)[1]
            if gap > TYPE_GAP * run.size:
                cell, rest = self._run(first, last), self._run(following, run.last)
                if gap > COLUMN_GAP * min(cell.size, rest.size) or cell.size != rest.size or len(space[0]) > 2:
                    cells.append(cell)
                    first = following
        return (*cells, self._run(first, run.last)) if cells else ()

    def extent(self, index: int, quarter: int) -> tuple[float, float]:
        """Where a character starts and ends, in the direction of reading."""
        box = self.box
        raw.FPDFText_GetLooseCharBox(self.handle, index, box)
        extents = (box.left, box.right), (box.bottom, box.top), (-box.right, -box.left), (-box.top, -box.bottom)
        return extents[quarter]
