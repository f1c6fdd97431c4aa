"""A page's words, in cells and lines by where they stand. The order in which they were drawn does not count."""

import math
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from itertools import compress
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
from pypdfium2 import raw

from submissions.comparing.letters import boxes_of, colors_of

WORD = re.compile(r"[^\s\ufffe]+\ufffe?|\ufffe")  # PDFium marks a hyphen that ends a line with U+FFFE
LETTERS_SAMPLED = 25
OVERPRINT = 0.5  # points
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
    color: int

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


class PageText(NamedTuple):
    lines: list[Line]  # from the top down
    quarter: int  # turns of the text
    is_legible: bool  # its fonts say which letters they draw


def read_text(page: pypdfium2.PdfPage) -> PageText:
    shown_turn = page.get_rotation()
    with closing(page.get_textpage()) as text_page:
        count = text_page.count_chars()
        sample = range(0, count, count // LETTERS_SAMPLED + 1)
        quarter = _turn_of_text(text_page, sample)
        is_legible = not any(raw.FPDFText_HasUnicodeMapError(text_page, index) for index in sample)
        if quarter * 90 == shown_turn:
            return PageText(_lines(_words(text_page, quarter)), quarter, is_legible)
    page.set_rotation(quarter * 90)  # PDFium finds words as the page is shown. This turns it only in memory.
    with closing(page.get_textpage()) as text_page:
        words = _words(text_page, quarter)
    page.set_rotation(shown_turn)
    return PageText(_lines(words), quarter, is_legible)


def _turn_of_text(text_page: pypdfium2.PdfTextPage, sample: range) -> int:
    matrix = raw.FS_MATRIX()
    votes: Counter[int] = Counter()
    for index in sample:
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
    text = _text(text_page)
    spans = [found.span() for found in WORD.finditer(text)]
    text = text.replace("\ufffe", "-")
    words, is_whole = _measured(text_page, text, spans, quarter)
    if all(is_whole):
        return words
    # Turned text, or two cells that PDFium has run together, is measured letter by letter.
    broken = [span for span, whole in zip(spans, is_whole, strict=True) if not whole]
    letters = [(index, index + 1) for start, end in broken for index in range(start, end)]
    return [*compress(words, is_whole), *_measured(text_page, text, letters, quarter)[0]]


def _measured(
    text_page: pypdfium2.PdfTextPage, text: str, spans: list[tuple[int, int]], quarter: int
) -> tuple[list[Word], list[bool]]:
    """By their first and last letters; and for each, whether those stand as one word's do."""
    firsts, lasts = [start for start, _ in spans], [end - 1 for _, end in spans]
    first, last = (_upright_boxes(boxes_of(text_page, letters), quarter) for letters in (firsts, lasts))
    width, widest = last.right - first.left, (np.subtract(lasts, firsts) + 2) * (first.bottom - first.top)
    is_whole = (last.top < first.bottom) & (last.bottom > first.top) & (width >= 0) & (width <= widest)
    edges = [edge.tolist() for edge in (first.left, first.top, last.right, first.bottom)]
    texts = [text[start:end] for start, end in spans]
    return list(map(Word, texts, *edges, colors_of(text_page, firsts))), is_whole.tolist()


def _upright_boxes(boxes: np.ndarray, quarter: int) -> Any:
    """A Box whose edges are arrays."""
    left, top, right, bottom = boxes.T
    return upright(left, bottom, right, top, quarter)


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
        if gap < -WORD_GAP * height and _is_overprint(word, cell.words[-1]):
            continue
        if abs(gap) < WORD_GAP * height and word.color == cell.words[-1].color:
            cell.words[-1].text += word.text
            cell.words[-1].right = word.right
        else:
            cell.words.append(word)
        cell.right = max(cell.right, word.right)
    return Line(cells, first.top, first.bottom)


def _is_overprint(word: Word, earlier: Word) -> bool:
    """SAS prints the titles of a graph twice."""
    return word.text == earlier.text and max(abs(word.left - earlier.left), abs(word.top - earlier.top)) < OVERPRINT
