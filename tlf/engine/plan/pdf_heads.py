"""A PDF page's lines as rows of cells, from where their words stand."""

import re
from contextlib import closing
from typing import NamedTuple

import pypdfium2

from submissions.engine.titles import STAMP
from submissions.formats.pdf.reading.lines import LETTER_OR_DIGIT, Line, Upright, lines_on
from tlf.engine.plan.heads import MOST_ROWS, Row, placed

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

    def __init__(self, document: pypdfium2.PdfDocument, number: int):
        self.page = document[number]
        self.text = self.page.get_textpage()
        lines, self.upright = lines_on(self.page, self.text)
        written, index = [], 0
        for text in self.text.get_text_range().split("\r\n"):
            if LETTER_OR_DIGIT.search(text):
                written.append((text, index))
            index += len(text) + len("\r\n")
        found = sorted(
            (_Found(line, *place) for line, place in zip(lines, written, strict=True)), key=lambda it: it.line.top
        )
        self.levels = _levels(found)

    def close(self) -> None:
        self.text.close()
        self.page.close()

    def rows(self, start: int = 0, count: int = MOST_ROWS) -> list[Row]:
        """From this level down."""
        return [self._row(place) for place in range(start, min(start + count, len(self.levels)))]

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
        words, last = [], self.text.count_chars() - 1
        for word in re.finditer(r"\S+", STAMP.sub("", found.written[:1000])):
            edges = []
            for index in word.start(), word.end() - 1:
                left, bottom, right, top = self.text.get_charbox(min(found.offset + index, last))
                edges += [_across(self.upright, left, bottom), _across(self.upright, right, top)]
            words.append(_Span(min(edges), max(edges), word[0].replace("\ufffe", "-")))
        return words


def page_head(document: pypdfium2.PdfDocument, number: int) -> closing[PageHead]:
    return closing(PageHead(document, number))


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


def _across(upright: Upright, x: float, y: float) -> float:
    """How far along its line a point is, as a share of the page's width."""
    left, bottom, right, top = upright.box
    return (x - left, y - bottom, right - x, top - y)[upright.quarter] / _width(upright)
