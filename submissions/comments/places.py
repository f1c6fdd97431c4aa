"""The words at a place in a page, and that place in another build's pages. The functions run in a reader."""

from typing import TYPE_CHECKING, NamedTuple

from submissions.comparing.model import Area
from submissions.engine.runs import Source
from submissions.formats.pdf.markup.model import Frame, overlap

if TYPE_CHECKING:
    from submissions.comparing.pages import Page

LONGEST_QUOTE = 2_000  # characters
TALLEST_LINE = 0.04  # of the page


class Found(NamedTuple):
    page: int
    area: Area | None
    is_same_place: bool  # its words are there, and no change touches them
    is_same_page: bool


class _Word(NamedTuple):
    text: str
    area: Area


Row = list[_Word]


def quotes_at(source: Source, places: list[tuple[int, Area | None]]) -> list[str]:
    """Blank where there is no area, or no word in it."""
    from submissions.comparing.pages import reader_of

    with reader_of(source) as reader:
        rows = {page: _rows(reader.page(page)) for page in {page for page, area in places if area}}
    quoted = [_words_in(rows[page], area) if area else [] for page, area in places]
    return [" ".join(_texts(words))[:LONGEST_QUOTE] for words in quoted]


def find_again(old: Source, old_page: int, area: Area | None, new: Source, new_pages: list[int]) -> Found | None:
    """On the first of the new pages, unless its words have moved to another. None if there are no such pages."""
    from submissions.comparing.marks import marked_pages
    from submissions.comparing.pages import reader_of

    with reader_of(old) as reader:
        before = reader.page(old_page)
    with reader_of(new) as reader:
        pages = {number: reader.page(number) for number in new_pages if number <= len(reader.document)}
    if not pages:
        return None
    first = next(iter(pages))
    if pages[first].digest == before.digest:
        return Found(first, area, is_same_place=True, is_same_page=True)
    moved = _moved(_rows(before), area, {number: _rows(page) for number, page in pages.items()}) if area else None
    if not area or not moved:
        return Found(first, area, is_same_place=False, is_same_page=False)
    page, new_area = moved
    marks = marked_pages(old, old_page, new, page)
    has_marks = bool(marks.old.areas or marks.new.areas)
    is_touched = _touches(marks.old.areas, area) or _touches(marks.new.areas, new_area)
    is_quoted = _texts(_words_in(_rows(before), area)) == _texts(_words_in(_rows(pages[page]), new_area))
    return Found(page, new_area, is_same_place=is_quoted and has_marks and not is_touched, is_same_page=False)


def _moved(old_rows: list[Row], area: Area, pages: dict[int, list[Row]]) -> tuple[int, Area] | None:
    """Follows the first quoted word by its row: by the whole row, or else by the row's first word, if only one has it.

    Takes "Mean 75.2" to "Mean 75.3" two lines down. Leaves "n 86" where it was, if two rows begin with n.
    """
    quoted = _words_in(old_rows, area)
    if not quoted:
        return None
    row = next(row for row in old_rows if quoted[0] in row)
    new_rows = [(page, new_row) for page, rows in pages.items() for new_row in rows]
    for length in None, 1:
        likeness = _texts(row[:length])
        alike = [(page, new_row) for page, new_row in new_rows if _texts(new_row[:length]) == likeness]
        if len(alike) == 1 and sum(_texts(old_row[:length]) == likeness for old_row in old_rows) == 1:
            [(page, new_row)] = alike
            anchor = row.index(quoted[0]) if length is None else 0
            return page, _shifted(area, row[anchor].area, new_row[anchor].area)
    return next(iter(pages)), area


def _shifted(area: Area, start: Area, end: Area) -> Area:
    across, down = end.left - start.left, end.top - start.top
    edges = area.left + across, area.top + down, area.right + across, area.bottom + down
    return Area(*(min(max(edge, 0), 1) for edge in edges))


def _rows(page: "Page") -> list[Row]:
    frame = Frame(page.box.left, -page.box.bottom, page.box.right, -page.box.top, page.turn * 90)
    return [
        [_Word(word.text, Area(*frame.shown((word.left, -word.bottom, word.right, -word.top)))) for word in line.words]
        for line in page.lines
    ]


def _words_in(rows: list[Row], area: Area) -> list[_Word]:
    """Those whose middle line runs through it, which leaves the lines above and below; or else any that it touches."""
    touched = [word for row in rows for word in row if overlap(word.area, area)]
    return [word for word in touched if overlap(_middle_line(word.area), area)] or touched


def _touches(marks: list[Area], area: Area) -> bool:
    """A mark that is much taller than a line is a figure's, and counts with all of its extent."""
    return any(overlap(mark if mark.bottom - mark.top > TALLEST_LINE else _middle_line(mark), area) for mark in marks)


def _middle_line(area: Area) -> Area:
    middle = (area.top + area.bottom) / 2
    return area._replace(top=middle, bottom=middle)


def _texts(words: list[_Word]) -> list[str]:
    return [word.text for word in words]
