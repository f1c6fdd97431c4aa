"""A page's text as lines, each with its place and its type."""

import ctypes
import math
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from submissions.engine.text import tidy

BOLD = re.compile(rb"bold|black|heavy|demi", re.I)
BOLD_WEIGHT = 690
LETTER_OR_DIGIT = re.compile(r"[^\W_]")


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    top: float  # how far down the page, as it is read
    size: float
    bold: bool
    cells: tuple["Line", ...] = ()  # from the left, where it is known to have several


@dataclass(frozen=True)
class Upright:
    """A page's own coordinates, turned so that its text reads from left to right."""

    box: tuple[float, float, float, float]
    quarter: int  # turns of the text, anticlockwise

    @property
    def height(self) -> float:
        left, bottom, right, top = self.box
        return right - left if self.quarter % 2 else top - bottom

    def down(self, x: float, y: float) -> float:
        left, bottom, right, top = self.box
        return (top - y, x - left, y - bottom, right - x)[self.quarter]


def lines_of(document: pypdfium2.PdfDocument, number: int) -> tuple[list[Line], Upright]:
    with closing(document[number]) as page, closing(page.get_textpage()) as text:
        return lines_on(page, text)


class _Drawn(NamedTuple):
    """A line, as its first letter is drawn."""

    text: str
    x: float
    y: float
    size: float
    bold: bool
    quarter: int


def lines_on(
    page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage, written: str | None = None
) -> tuple[list[Line], Upright]:
    """In the order in which they were drawn. `written` is the page's text, if the caller has it."""
    drawn = _drawn_lines(text, text.get_text_range() if written is None else written)
    box = page.get_bbox()  # `get_cropbox` misses a box that the page inherits
    upright = Upright(box, _reading_turn(drawn, page.get_rotation() // 90))
    lines = [Line(line.text, upright.down(line.x, line.y) - line.size, line.size, line.bold) for line in drawn]
    return lines, upright


def _drawn_lines(text: pypdfium2.PdfTextPage, written: str) -> list[_Drawn]:
    handle, last = text.raw, text.count_chars() - 1
    # PDFium writes its answers into these.
    matrix, font_name = raw.FS_MATRIX(), ctypes.create_string_buffer(128)
    x, y = ctypes.c_double(), ctypes.c_double()
    to_matrix, to_x, to_y = ctypes.pointer(matrix), ctypes.pointer(x), ctypes.pointer(y)
    drawn = []
    position = 0
    for line in written.split("\r\n"):
        if letter := LETTER_OR_DIGIT.search(line):
            index = min(position + letter.start(), last)
            raw.FPDFText_GetMatrix(handle, index, to_matrix)
            raw.FPDFText_GetFontInfo(handle, index, font_name, len(font_name), None)
            raw.FPDFText_GetCharOrigin(handle, index, to_x, to_y)
            size = raw.FPDFText_GetFontSize(handle, index) * math.hypot(matrix.c, matrix.d)
            bold = _is_named_bold(font_name.value) or raw.FPDFText_GetFontWeight(handle, index) >= BOLD_WEIGHT
            quarter = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
            words = tidy(line.replace("\ufffe", "-"))
            drawn.append(_Drawn(words, x.value, y.value, round(abs(size), 1), bold, quarter))
        position += len(line) + len("\r\n")
    return drawn


@lru_cache
def _is_named_bold(font_name: bytes) -> bool:
    return bool(BOLD.search(font_name))


def _reading_turn(lines: list[_Drawn], shown_turn: int) -> int:
    """That in which the page is shown, unless over four times as many lines run another way."""
    votes = Counter(line.quarter for line in lines)
    votes[shown_turn] *= 4
    return max([shown_turn, *votes], key=votes.__getitem__)
