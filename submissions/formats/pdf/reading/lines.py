"""A page's text as lines, each with its place and its type."""

import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import pypdfium2

from submissions.engine.text import tidy
from submissions.formats.pdf.reading.letters import Letters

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


def lines_on(page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage) -> tuple[list[Line], Upright]:
    printed = PrintedLines(page, text, text.get_text_range())
    return printed.lines, printed.upright


class PrintedLines:
    """Those with a letter or digit, in the order in which they were drawn. Each is measured by the first of them.

    Their places are looked up only if they are asked for, which must be while the page is open.
    """

    def __init__(self, page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage, written: str):
        self.page, self.letters = page, Letters(text)
        self.written: list[str] = []  # with their own spaces
        self.offsets: list[int] = []  # in the page's text
        self._first_letters: list[int] = []
        offset = 0
        for line in written.split("\r\n"):
            if letter := LETTER_OR_DIGIT.search(line):
                self.written.append(line)
                self.offsets.append(offset)
                self._first_letters.append(offset + letter.start())
            offset += len(line) + len("\r\n")
        self.texts = [tidy(line.replace("\ufffe", "-")) for line in self.written]
        self.types = self.letters.types(self._first_letters)

    @cached_property
    def upright(self) -> Upright:
        turn = _reading_turn([quarter for _, quarter in self.types], self.page.get_rotation() // 90)
        return Upright(self.page.get_bbox(), turn)  # `get_cropbox` misses a box that the page inherits

    @cached_property
    def lines(self) -> list[Line]:
        down = self.upright.down
        origins, are_bold = self.letters.origins(self._first_letters), self.letters.are_bold(self._first_letters)
        return [
            Line(text, down(x, y) - size, size, is_bold)
            for text, (size, _), (x, y), is_bold in zip(self.texts, self.types, origins, are_bold, strict=True)
        ]


def _reading_turn(quarters: list[int], shown_turn: int) -> int:
    """That in which the page is shown, unless over four times as many lines run another way."""
    votes = Counter(quarters)
    votes[shown_turn] *= 4
    return max([shown_turn, *votes], key=votes.__getitem__)
