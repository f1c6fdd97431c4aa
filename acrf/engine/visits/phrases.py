"""The text of a printed table: words that stand together, each with its place across the page."""

import ctypes
import math
from bisect import bisect
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median_low

import pypdfium2
from pypdfium2 import raw

from acrf.engine.visits.borders import Borders, Point
from submissions.engine.text import tidy

# In sizes of type:
CELL_GAP = 0.45  # wider than a space
GAP_AFTER_SPACE = 0.2
WORD_GAP = 0.12
SAME_GAP = 0.02
STRETCH = 0.1  # by which a space may be wider than the usual one
SAME_LINE = 0.3
LINES_IN_A_ROW = 6  # on average, at most, where borders part the rows


@dataclass
class Phrase:
    """One line of one cell. Its places grow to the right and downward, as the page is read."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    row: float | None = None  # the height of the border above it, where borders part the rows

    @property
    def middle(self) -> Point:
        return Point((self.left + self.right) / 2, self.baseline - self.size / 3)

    def apart_down(self, other: "Phrase") -> float:
        """Borders leave no doubt: lines are of one row, or they are not."""
        if self.row is None or other.row is None:
            return abs(self.baseline - other.baseline)
        return 0 if abs(self.row - other.row) < SAME_LINE * self.size else math.inf

    def is_level_with(self, other: "Phrase") -> bool:
        return abs(self.baseline - other.baseline) < SAME_LINE * self.size

    def is_above(self, other: "Phrase") -> bool:
        return self.baseline < other.baseline and not self.is_level_with(other)


def read_phrases(document: pypdfium2.PdfDocument, number: int, quarter: int) -> list[Phrase]:
    """From the top down. `quarter` is the turn of the page's text."""
    with closing(document[number]) as page:
        page.set_rotation(quarter * 90)  # PDFium orders the words as the page is shown; the file stays as it is
        borders = Borders(page, quarter)
        with closing(page.get_textpage()) as text:
            found = (_character(text, index, quarter) for index in range(text.count_chars()))
            characters = [character for character in found if character]
    phrases = _phrases(characters, borders)
    for phrase in phrases:
        phrase.text = tidy(phrase.text)
    _find_rows(phrases, borders)
    _widen_to_cells(phrases, borders)
    return sorted(phrases, key=lambda phrase: (phrase.baseline, phrase.left))


def _character(text: pypdfium2.PdfTextPage, index: int, quarter: int) -> Phrase | None:
    """None for a space or a line's end that PDFium supposes."""
    code = ord("-") if raw.FPDFText_IsHyphen(text, index) else raw.FPDFText_GetUnicode(text, index)
    if raw.FPDFText_IsGenerated(text, index) or not 32 <= code < 0xD800:
        return None
    matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    raw.FPDFText_GetMatrix(text, index, matrix)
    raw.FPDFText_GetCharOrigin(text, index, x, y)
    size = abs(raw.FPDFText_GetFontSize(text, index)) * math.hypot(matrix.c, matrix.d)
    left, bottom, right, top = text.get_charbox(index, loose=True)
    start, end = sorted([Point.of(left, bottom, quarter).across, Point.of(right, top, quarter).across])
    return Phrase(chr(code), start, end, Point.of(x.value, y.value, quarter).down, size)


def _phrases(characters: list[Phrase], borders: Borders) -> list[Phrase]:
    """A gap that is nearly a space parts two cells if other cells start at the same place."""
    space = _width_of_space(characters)
    edges = Counter(round(phrase.left) for phrase in _joined(characters, borders, space, set()))
    return _joined(characters, borders, space, {edge for edge, count in edges.items() if count > 1})


def _width_of_space(characters: list[Phrase]) -> float | None:
    """That of the gap between words. 0 where spaces are printed instead, and None where it varies."""
    widths = []
    for before, character in pairwise(characters):
        if before.is_level_with(character):
            gap = _gap(before, character)
            if before.text.isspace():
                widths.append(0.0)
            elif WORD_GAP < gap < CELL_GAP:
                widths.append(gap)
    usual = median_low(widths or [0])
    alike = sum(abs(width - usual) < SAME_GAP for width in widths)
    return usual if alike > len(widths) / 2 else None


def _gap(before: Phrase, character: Phrase) -> float:
    return (character.left - before.right) / (before.size or 1)


def _joined(characters: list[Phrase], borders: Borders, space: float | None, edges: set[int]) -> list[Phrase]:
    phrases: list[Phrase] = []
    for character in characters:
        last = phrases[-1] if phrases else None
        if last and _goes_on(last, character, space, edges) and _sides(last, borders) == _sides(character, borders):
            last.text += f" {character.text}" if _gap(last, character) > WORD_GAP else character.text
            last.right = character.right
        elif not character.text.isspace():
            phrases.append(replace(character))
    return phrases


def _goes_on(last: Phrase, character: Phrase, space: float | None, edges: set[int]) -> bool:
    gap = _gap(last, character)
    if not last.is_level_with(character) or gap <= -1:
        return False
    if last.text[-1].isspace():
        return gap < GAP_AFTER_SPACE
    if space is None or gap <= WORD_GAP:
        return gap < CELL_GAP
    is_at_edge = abs(gap - space) > SAME_GAP and round(character.left) in edges
    return gap < min(space + STRETCH, CELL_GAP) and not is_at_edge


def _sides(phrase: Phrase, borders: Borders) -> tuple[float, float] | None:
    """The borders to its left and right, if it has both."""
    crossing = borders.crossing(phrase.middle.down)
    n = bisect(crossing, phrase.middle.across)
    return (crossing[n - 1], crossing[n]) if 0 < n < len(crossing) else None


def _widen_to_cells(phrases: list[Phrase], borders: Borders) -> None:
    """A mark then overlaps its heading, however each is aligned. A frame around several columns is no cell."""
    cells = [_sides(phrase, borders) for phrase in phrases]
    sharing = Counter((cell, round(phrase.baseline)) for cell, phrase in zip(cells, phrases, strict=True))
    frames = {cell for (cell, _), count in sharing.items() if count > 1}
    for cell, phrase in zip(cells, phrases, strict=True):
        if cell and cell not in frames:
            margin = phrase.size / 4
            phrase.left, phrase.right = cell[0] + margin, cell[1] - margin


def _find_rows(phrases: list[Phrase], borders: Borders) -> None:
    """Takes a table with a border over each row. Leaves one with a line under its headings only."""
    rows = [borders.above(phrase.middle) for phrase in phrases]
    lines = {round(phrase.baseline) for phrase in phrases}
    count = len({round(row) for row in rows if row is not None})
    if count > 3 and count * LINES_IN_A_ROW > len(lines):
        for phrase, row in zip(phrases, rows, strict=True):
            phrase.row = row
