"""Where two pages differ: the words, figures and annotations to mark on each."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from submissions.comparing.drawings import Drawing
from submissions.comparing.model import Area
from submissions.comparing.pages import Page, reader_of
from submissions.comparing.stamps import are_aligned
from submissions.comparing.words import SAME_LINE, Box, Cell, Line, Word
from submissions.engine.runs import Source

MOST_DRAWINGS = 40  # that are marked one by one
PADDING = 1  # points


@dataclass(frozen=True)
class MarkedPage:
    areas: list[Area]
    texts: list[str]  # of the marked words and annotations
    ignored: list[str]
    has_changed_figure: bool = False


class MarkedPages(NamedTuple):
    old: MarkedPage
    new: MarkedPage


class _Placed(NamedTuple):
    word: Word
    cell: Cell
    column: int | None  # where it is aligned with a heading


def marked_pages(old: Source, old_page: int, new: Source, new_page: int) -> MarkedPages:
    """Pages count from 1. Where only the paper's size or turn differs, nothing is marked."""
    with reader_of(old) as reader:
        before = reader.page(old_page)
    with reader_of(new) as reader:
        now = reader.page(new_page)
    if before.digest == now.digest:
        return MarkedPages(MarkedPage([], [], before.ignored), MarkedPage([], [], now.ignored))
    old_words, new_words = _changed_words(before.lines, now.lines)
    is_reworded = bool(old_words or new_words)
    if not is_reworded:
        old_words, new_words = _shifted_words(before, now), _shifted_words(now, before)
    return MarkedPages(_marked(before, now, old_words, is_reworded), _marked(now, before, new_words, is_reworded))


def _marked(page: Page, other: Page, words: list[Word], is_reworded: bool) -> MarkedPage:
    drawings = _not_in(page.drawings, other.drawings)
    if is_reworded:  # a table's rules move with its rows
        drawings = [drawing for drawing in drawings if not _is_long_rule(drawing, page)]
    boxes = [drawing.box for drawing in drawings]
    if len(boxes) > MOST_DRAWINGS:
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        boxes = [Box(min(lefts), min(tops), max(rights), max(bottoms))]
    annotations = _not_in(page.annotations, other.annotations)
    boxes += [word.box for word in words] + [annotation.box for annotation in annotations]
    texts = [word.text for word in words] + [annotation.text for annotation in annotations if annotation.text]
    return MarkedPage([_area(box, page) for box in boxes], texts, page.ignored, bool(drawings))


def _is_long_rule(drawing: Drawing, page: Page) -> bool:
    return drawing.is_ruling and drawing.box.right - drawing.box.left > (page.box.right - page.box.left) / 2


def _not_in(drawings: list[Drawing], others: list[Drawing]) -> list[Drawing]:
    return list(Counter(drawings) - Counter(others))


def _same_places(old: Sequence[Hashable], new: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
    for block in SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks():
        yield from ((block.a + step, block.b + step) for step in range(block.size))


def _changed_words(old: list[Line], new: list[Line]) -> tuple[list[Word], list[Word]]:
    """Lines are paired first, so that a number is not taken for its like in another row."""
    old_words, new_words = [], []
    old_headings, new_headings = _headings(old), _headings(new)
    if [cell.text for cell in old_headings] != [cell.text for cell in new_headings]:
        old_headings = new_headings = []
    for old_lines, new_lines in _paired_lines(old, new):
        before, now = _placed(old_lines, old_headings), _placed(new_lines, new_headings)
        pairs = _same_places([placed.word.text for placed in before], [placed.word.text for placed in now])
        kept = {left: right for left, right in pairs if _has_stayed(before[left], now[right])}
        old_words += [placed.word for index, placed in enumerate(before) if index not in kept]
        partners = set(kept.values())
        new_words += [placed.word for index, placed in enumerate(now) if index not in partners]
    return old_words, new_words


def _paired_lines(old: list[Line], new: list[Line]) -> Iterator[tuple[list[Line], list[Line]]]:
    """One with one, where a stretch has as many lines as before. Otherwise the whole stretch with the other."""
    matcher = SequenceMatcher(None, [line.text for line in old], [line.text for line in new], autojunk=False)
    for _, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        old_lines, new_lines = old[old_start:old_end], new[new_start:new_end]
        if len(old_lines) == len(new_lines):
            yield from (([before], [now]) for before, now in zip(old_lines, new_lines, strict=True))
        else:
            yield old_lines, new_lines


def _placed(lines: list[Line], headings: Sequence[Cell] = ()) -> list[_Placed]:
    cells = [(cell, _heading_of(cell, headings)) for line in lines for cell in line.cells]
    return [_Placed(word, cell, column) for cell, column in cells for word in cell.words]


def _headings(lines: list[Line]) -> list[Cell]:
    """The cells of the first of the fullest lines."""
    return max((line.cells for line in lines), key=len, default=[])


def _heading_of(cell: Cell, headings: Sequence[Cell]) -> int | None:
    return next((place for place, heading in enumerate(headings) if are_aligned(cell, heading)), None)


def _has_stayed(before: _Placed, now: _Placed) -> bool:
    """In its column and its color."""
    overlaps = before.cell.left <= now.cell.right and now.cell.left <= before.cell.right
    is_in_column = overlaps if before.column is None or now.column is None else before.column == now.column
    return (is_in_column or before.cell.is_loose) and before.word.color == now.word.color


def _shifted_words(page: Page, other: Page) -> list[Word]:
    """Of pages that have the same words in the same order."""
    pairs = zip(_placed(page.lines), _placed(other.lines), strict=True)
    return [here.word for here, there in pairs if not here.cell.is_loose and _has_shifted(here.word, there.word)]


def _has_shifted(word: Word, other: Word) -> bool:
    """Takes a word that is indented, or a line lower. Leaves one in its place whose typeface has taller letters."""
    drop = abs(word.top + word.bottom - other.top - other.bottom) / 2
    return abs(word.left - other.left) > PADDING or drop > SAME_LINE * (word.bottom - word.top)


def _area(box: Box, page: Page) -> Area:
    width, height = page.box.right - page.box.left or 1, page.box.bottom - page.box.top or 1
    left, right = (box.left - PADDING - page.box.left) / width, (box.right + PADDING - page.box.left) / width
    top, bottom = (box.top - PADDING - page.box.top) / height, (box.bottom + PADDING - page.box.top) / height
    for _ in range(page.turn):
        left, top, right, bottom = 1 - bottom, left, 1 - top, right
    return Area(*(round(min(max(edge, 0), 1), 4) for edge in (left, top, right, bottom)))
