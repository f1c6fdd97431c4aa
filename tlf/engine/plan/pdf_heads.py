"""A PDF page's lines as rows of cells, from where their words stand."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from pypdfium2 import raw

from submissions.engine.titles import without_stamp
from submissions.formats.pdf.reading.lines import LETTER_OR_DIGIT, Line, Upright
from submissions.formats.pdf.reading.pages import Pages, ReadPage
from tlf.engine.plan.heads import MOST_ROWS, Row, placed

WORD = re.compile(r"\S+")
GAP = 2.2  # of the type's size: four spaces of a fixed font
LEADING = 1.5  # of the type's size: the most between two lines of a paragraph


class _Span(NamedTuple):
    start: float  # as shares of the page's width
    end: float
    text: str


class _Found(NamedTuple):
    line: Line
    written: str  # with its own spaces
    offset: int  # of its first character in the page's text


class PageHead:
    """Measuring words is slow, so only the lines that are asked for are measured."""

    def __init__(self, page: ReadPage):
        self.text, self.upright = page.text, page.upright
        written, index = [], 0
        for text in page.written.split("\r\n"):
            if LETTER_OR_DIGIT.search(text):
                written.append((text, index))
            index += len(text) + len("\r\n")
        found = [_Found(line, *place) for line, place in zip(page.lines, written, strict=True)]
        self.levels = _levels(sorted(found, key=lambda it: it.line.top))
        self._last = page.text.count_chars() - 1
        self._box = [ctypes.c_double() for _ in range(4)]  # left, right, bottom and top: PDFium writes into them
        self._to_box = [ctypes.pointer(edge) for edge in self._box]

    def rows(self, start: int = 0, count: int = MOST_ROWS) -> Iterator[Row]:
        """From this level down."""
        return map(self._row, range(start, min(start + count, len(self.levels))))

    def _can_wrap(self, place: int) -> bool:
        """The next line follows closely, in the same type."""
        if place + 1 == len(self.levels):
            return False
        line, following = self.levels[place][0].line, self.levels[place + 1][0].line
        is_close = following.top - line.top < LEADING * line.size
        return is_close and (following.size, following.bold) == (line.size, line.bold)

    def _row(self, place: int) -> Row:
        level = self.levels[place]
        gap = GAP * level[0].line.size / _width(self.upright)
        spans: list[_Span] = []
        for word in sorted(word for found in level for word in self._words(found)):
            if spans and spans[-1].text.endswith(word.text) and word.start < spans[-1].end - gap / 20:
                continue  # drawn twice, to look bold
            if spans and word.start - spans[-1].end < gap:
                spans[-1] = _Span(spans[-1].start, max(word.end, spans[-1].end), f"{spans[-1].text} {word.text}")
            else:
                spans.append(word)
        return [placed(span.text, span.start, span.end, self._can_wrap(place)) for span in spans]

    def _words(self, found: _Found) -> list[_Span]:
        handle, last, box = self.text.raw, self._last, self._to_box
        low, high = self._box[2:] if self.upright.quarter % 2 else self._box[:2]
        origin, scale = _across(self.upright)
        words = []
        for word in WORD.finditer(without_stamp(found.written[:1000])):
            raw.FPDFText_GetCharBox(handle, min(found.offset + word.start(), last), *box)
            edges = [low.value, high.value]
            raw.FPDFText_GetCharBox(handle, min(found.offset + word.end() - 1, last), *box)
            edges += low.value, high.value
            start, end = sorted([(min(edges) - origin) * scale, (max(edges) - origin) * scale])
            words.append(_Span(start, end, word[0].replace("\ufffe", "-")))
        return words


@contextmanager
def page_head(pages: Pages, number: int) -> Iterator[PageHead]:
    with pages.page(number) as page:
        yield PageHead(page)


def _levels(lines: list[_Found]) -> list[list[_Found]]:
    """Lines at one height, such as the cells of a row that are drawn one after another."""
    levels: list[list[_Found]] = []
    for found in lines:
        if levels and found.line.top - levels[-1][0].line.top < found.line.size / 2:
            levels[-1].append(found)
        else:
            levels.append([found])
    return levels


def _width(upright: Upright) -> float:
    left, bottom, right, top = upright.box
    return (top - bottom if upright.quarter % 2 else right - left) or 1


def _across(upright: Upright) -> tuple[float, float]:
    """Where lines begin in the page's coordinates, and the share of the page's width that a point on from there is."""
    forwards = 1 if upright.quarter < 2 else -1
    return upright.box[upright.quarter], forwards / _width(upright)
