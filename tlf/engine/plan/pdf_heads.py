"""A PDF page's lines as rows of cells, from where their words stand."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from submissions.engine.titles import without_stamp
from submissions.formats.pdf.reading.lines import Line, Upright
from submissions.formats.pdf.reading.pages import Pages, ReadPage
from tlf.engine.plan.heads import MOST_ROWS, Row, placed

WORD = re.compile(r"\S+")
GAP = 2.2  # of the type's size: four spaces of a fixed font
NARROW_GAP = 1.2  # likewise, two spaces: what SAS leaves between the columns of a listing
LEADING = 1.5  # of the type's size: the most between two lines of a paragraph


_Word = tuple[float, float, str]  # where it starts and ends, as shares of the page's width


class _Found(NamedTuple):
    line: Line
    written: str  # with its own spaces
    offset: int  # of its first character in the page's text


class PageHead:
    """Measuring words is slow, so only the lines that are asked for are measured."""

    def __init__(self, page: ReadPage):
        printed = page.printed
        self.letters, self.upright = printed.letters, printed.upright
        found = map(_Found, printed.lines, printed.written, printed.offsets)
        self.levels = _levels(sorted(found, key=lambda it: it.line.top))
        self._origin, self._scale = _across(self.upright)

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
        words = sorted([word for found in level for word in self._words(found)])
        size, can_wrap = level[0].line.size / _width(self.upright), self._can_wrap(place)
        return [placed(text, start, end, can_wrap, gaps) for (start, end, text), gaps in _together(words, size)]

    def _words(self, found: _Found) -> list[_Word]:
        texts = []
        first_and_last: list[int] = []
        for word in WORD.finditer(without_stamp(found.written[:1000]).replace("\ufffe", "-")):
            texts.append(word[0])
            first_and_last += found.offset + word.start(), found.offset + word.end() - 1
        origin, scale = self._origin, self._scale
        edges = [(edge - origin) * scale for edge in self.letters.edges(first_and_last, self.upright.quarter % 2 == 1)]
        by_word = [edges[n::4] for n in range(4)]  # two of its first letter, and two of its last
        return list(zip(map(min, *by_word), map(max, *by_word), texts, strict=True))


def _together(words: list[_Word], size: float) -> Iterator[tuple[_Word, tuple[float, ...]]]:
    """Those that are less than a gap apart become one. With it comes where its narrow gaps end."""
    if not words:
        return
    gap, narrow_gap = GAP * size, NARROW_GAP * size
    start, end, text = words[0]
    gaps: tuple[float, ...] = ()
    for next_start, next_end, next_text in words[1:]:
        if next_start < end - gap / 20 and text.endswith(next_text):
            continue  # drawn twice, to look bold
        if next_start - end < gap:
            if next_start - end > narrow_gap:
                gaps += (next_start,)
            end, text = max(next_end, end), f"{text} {next_text}"
        else:
            yield (start, end, text), gaps
            start, end, text, gaps = next_start, next_end, next_text, ()
    yield (start, end, text), gaps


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
