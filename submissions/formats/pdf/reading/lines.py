"""A page's text as lines, each with its place and its type."""

import ctypes
import math
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass

import pypdfium2
from pypdfium2 import raw

from submissions.engine.text import tidy

BOLD = re.compile(rb"bold|black|heavy|demi", re.I)


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    top: float  # how far down the page, as it is read
    size: float
    bold: bool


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


def lines_on(page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage) -> tuple[list[Line], Upright]:
    """In the order in which they were drawn."""
    found, position, matrix, name = [], 0, raw.FS_MATRIX(), ctypes.create_string_buffer(128)
    handle, last = text.raw, text.count_chars() - 1
    for line in text.get_text_range().split("\r\n"):
        if letter := re.search(r"[^\W_]", line):
            index = min(position + letter.start(), last)
            raw.FPDFText_GetMatrix(handle, index, matrix)
            raw.FPDFText_GetFontInfo(handle, index, name, 128, None)
            size = raw.FPDFText_GetFontSize(handle, index) * math.hypot(matrix.c, matrix.d)
            x, y = ctypes.c_double(), ctypes.c_double()
            raw.FPDFText_GetCharOrigin(handle, index, x, y)
            bold = bool(BOLD.search(name.value)) or raw.FPDFText_GetFontWeight(handle, index) >= 690
            quarter = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
            found.append((tidy(line.replace("\ufffe", "-")), x.value, y.value, round(abs(size), 1), bold, quarter))
        position += len(line) + 2
    turns = Counter(each[-1] for each in found)
    usual = page.get_rotation() // 90
    upright = Upright(
        page.get_cropbox(), max([usual, *turns], key=lambda turn: turns[turn] * (1 + 3 * (turn == usual)))
    )
    return [Line(words, upright.down(x, y) - size, size, bold) for words, x, y, size, bold, _ in found], upright
