"""A page's words, in cells and lines by where they stand. The order in which they were drawn does not count."""

import ctypes
import math
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

WORD = re.compile(r"[^\s\ufffe]+\ufffe?|\ufffe")  # PDFium marks a hyphen that ends a line with U+FFFE
LETTERS_SAMPLED = 25
# In heights of a line:
SAME_LINE = 0.4
WORD_GAP = 0.08
CELL_GAP = 0.75


class Box(NamedTuple):
    """In points, to the right and downwards as the text is read."""

    left: float
    top: float
    right: float
    bottom: float


def upright(left: float, bottom: float, right: float, top: float, quarter: int) -> Box:
    """From the page's coordinates, where its text is turned by so many quarters."""
    if quarter == 0:
        return Box(left, -top, right, -bottom)
    if quarter == 1:
        return Box(bottom, left, top, right)
    if quarter == 2:
        return Box(-right, bottom, -left, top)
    return Box(-top, -right, -bottom, -left)


@dataclass(slots=True)
class Word:
    text: str
    left: float
    top: float
    right: float
    bottom: float
    color: tuple[int, int, int]

    @property
    def box(self) -> Box:
        return Box(self.left, self.top, self.right, self.bottom)


@dataclass(slots=True)
class Cell:
    """Words with no more than a space between them."""

    words: list[Word]
    left: float
    right: float
    is_loose: bool = False  # it held something ignored, whose width moves the rest

    @property
    def text(self) -> str:
        return " ".join([word.text for word in self.words])


@dataclass(slots=True)
class Line:
    cells: list[Cell]
    top: float
    bottom: float
    has_ignored: bool = False

    @property
    def text(self) -> str:
        """With a tab between cells."""
        return "\t".join([cell.text for cell in self.cells])

    @property
    def words(self) -> list[Word]:
        return [word for cell in self.cells for word in cell.words]


def read_lines(page: pypdfium2.PdfPage) -> tuple[list[Line], int]:
    """From the top down; and the quarter turns of the text."""
    shown_turn = page.get_rotation()
    with closing(page.get_textpage()) as text_page:
        quarter = _turn_of_text(text_page)
        if quarter * 90 == shown_turn:
            return _lines(_words(text_page, quarter)), quarter
    page.set_rotation(quarter * 90)  # PDFium finds words as the page is shown. This turns it only in memory.
    with closing(page.get_textpage()) as text_page:
        words = _words(text_page, quarter)
    page.set_rotation(shown_turn)
    return _lines(words), quarter


def _turn_of_text(text_page: pypdfium2.PdfTextPage) -> int:
    count, matrix = text_page.count_chars(), raw.FS_MATRIX()
    votes: Counter[int] = Counter()
    for index in range(0, count, count // LETTERS_SAMPLED + 1):
        if not raw.FPDFText_IsGenerated(text_page, index):
            raw.FPDFText_GetMatrix(text_page, index, matrix)
            votes[round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4] += 1
    return max(range(4), key=votes.__getitem__)


def _text(text_page: pypdfium2.PdfTextPage) -> str:
    """With one character for each of PDFium's, which leaves some out of its own text."""
    text, count = str(text_page.get_text_range()), text_page.count_chars()
    if len(text) == count:
        return text
    return "".join(_character(text_page, index) for index in range(count))


def _character(text_page: pypdfium2.PdfTextPage, index: int) -> str:
    if raw.FPDFText_IsHyphen(text_page, index):
        return "\ufffe"
    code = raw.FPDFText_GetUnicode(text_page, index)
    if code in (9, 10, 13) or 32 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF:
        return chr(code)
    return chr(0xF0000 + code % 0xFFFE)  # a glyph with no letter still differs from the next


def _words(text_page: pypdfium2.PdfTextPage, quarter: int) -> list[Word]:
    handle, box_of, color_of = text_page.raw, raw.FPDFText_GetLooseCharBox, raw.FPDFText_GetFillColor
    # PDFium writes its answers into these.
    first, last = raw.FS_RECTF(), raw.FS_RECTF()
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    words = []
    text = _text(text_page)
    waiting = [found.span() for found in WORD.finditer(text)]
    for start, end in waiting:
        box_of(handle, start, first)
        box_of(handle, end - 1, last)
        left, top, _, bottom = upright(first.left, first.bottom, first.right, first.top, quarter)
        _, last_top, right, last_bottom = upright(last.left, last.bottom, last.right, last.top, quarter)
        height = bottom - top
        is_one_run = last_top < bottom and last_bottom > top and 0 <= right - left <= (end - start + 1) * height
        if end - start > 1 and not is_one_run:  # turned text, or two cells that PDFium has run together
            waiting += [(index, index + 1) for index in range(start, end)]
            continue
        color_of(handle, start, red, green, blue, alpha)
        color = red.value, green.value, blue.value
        words.append(Word(text[start:end].replace("\ufffe", "-"), left, top, right, bottom, color))
    return words


def _lines(words: list[Word]) -> list[Line]:
    rows: list[list[Word]] = []
    reach = -math.inf
    for word in sorted(words, key=lambda word: word.top + word.bottom):
        middle = (word.top + word.bottom) / 2
        if middle > reach:
            rows.append([])
            reach = middle + SAME_LINE * (word.bottom - word.top)
        rows[-1].append(word)
    return [_line(sorted(row, key=attrgetter("left"))) for row in rows]


def _line(words: list[Word]) -> Line:
    first = words[0]
    cells = [Cell([first], first.left, first.right)]
    for word in words[1:]:
        cell = cells[-1]
        gap, height = word.left - cell.right, word.bottom - word.top
        if gap > CELL_GAP * height:
            cells.append(Cell([word], word.left, word.right))
            continue
        if abs(gap) < WORD_GAP * height and word.color == cell.words[-1].color:
            cell.words[-1].text += word.text
            cell.words[-1].right = word.right
        else:
            cell.words.append(word)
        cell.right = max(cell.right, word.right)
    return Line(cells, first.top, first.bottom)
