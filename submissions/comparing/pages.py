"""A page's content without what is ignored, and the digest of it."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property

import pypdfium2

from submissions.comparing.columns import Columns
from submissions.comparing.drawings import Drawing, as_picture, read_annotations, read_drawings
from submissions.comparing.model import digest_of
from submissions.comparing.page_numbers import links_on, margin_numbers, remove_contents
from submissions.comparing.stamps import remove, remove_stamps
from submissions.comparing.words import Box, Line, read_text, upright
from submissions.engine.runs import Source
from submissions.engine.titles import MONTH
from submissions.formats.pdf.reading.opening import damaged
from submissions.formats.pdf.reading.pictures import opened

COVER_DATE = re.compile(rf"\d\d? {MONTH} \d{{4}}", re.I)
LEADS_TO_DATE = re.compile(r"(:|\b(date|cut-?off|lock|of|on|to|through))$", re.I)
CONTENTS_COLUMN = "The page numbers in the table of contents"
AROUND_LINE = 4  # points


@dataclass
class Page:
    lines: list[Line]
    drawings: list[Drawing]
    annotations: list[Drawing]
    box: Box
    turn: int  # quarters, clockwise, from the page as its text is read to the page as it is shown
    ignored: list[str]
    is_contents: bool

    @property
    def digest(self) -> str:
        text = [(line.text, round(line.top)) for line in self.lines]
        colors = [word.color for line in self.lines for cell in line.cells for word in cell.words]
        inks = [(place, color) for place, color in enumerate(colors) if color]
        drawn = [[*drawing.box, drawing.digest] for drawing in [*self.drawings, *sorted(self.annotations)]]
        size = round(self.box.right - self.box.left), round(self.box.bottom - self.box.top)
        return digest_of(text, Columns(self.lines).places(), inks, drawn, size, self.turn)


class Reader:
    """Of one PDF's pages, which it numbers from 1."""

    def __init__(self, document: pypdfium2.PdfDocument):
        self.document = document
        self._margin_numbers: dict[int, set[int]] = {}

    def page(self, number: int) -> Page:
        with closing(self.document[number - 1]) as page:
            lines, quarter, is_legible = read_text(page)
            box = _box_of(page, quarter)
            is_contents = remove_contents(lines, links_on(page, quarter), self._is_bookmark)
            drawings, annotations = read_drawings(page, quarter), read_annotations(page, quarter)
            if not is_legible:
                drawings.append(as_picture(page, box))
            turn = (page.get_rotation() // 90 - quarter) % 4
        ignored = [CONTENTS_COLUMN] if is_contents else []
        ignored += self._remove_page_number(number, lines, box)
        ignored += remove_stamps(lines)
        if number == 1:
            ignored += self._remove_cover_date(lines)
        stamped = [line for line in lines if line.has_ignored]
        drawings = [drawing for drawing in drawings if not _goes_with(drawing, stamped)]
        return Page([line for line in lines if line.cells], drawings, annotations, box, turn, ignored, is_contents)

    @cached_property
    def _bookmark_titles(self) -> set[str]:
        return {"".join(bookmark.get_title().split()) for bookmark in self.document.get_toc()}

    def _is_bookmark(self, text: str) -> bool:
        return "".join(text.split()) in self._bookmark_titles

    def _remove_page_number(self, number: int, lines: list[Line], box: Box) -> list[str]:
        candidates = list(margin_numbers(lines, box))
        self._margin_numbers[number] = {candidate.number for candidate in candidates}
        removed = []
        for line, printed, span in candidates:
            if printed == number or any(printed + step in self._numbers_on(number + step) for step in (-1, 1)):
                removed += [f"Page number {text}" for text in remove(line, [span])]
        return removed

    def _numbers_on(self, number: int) -> set[int]:
        if number not in self._margin_numbers and 1 <= number <= len(self.document):
            with closing(self.document[number - 1]) as page:
                lines, quarter, _ = read_text(page)
                box = _box_of(page, quarter)
            self._margin_numbers[number] = {candidate.number for candidate in margin_numbers(lines, box)}
        return self._margin_numbers.get(number, set())

    def _remove_cover_date(self, lines: list[Line]) -> list[str]:
        """Takes a date that ends a title page ahead of the contents. Leaves one below "Data cut-off:"."""
        titles = [line for line in lines if line.cells and not (line.has_ignored and line is lines[-1])]
        if len(titles) < 2 or any(len(line.cells) > 1 for line in titles):
            return []
        *_, above, last = titles
        if not COVER_DATE.fullmatch(last.text) or LEADS_TO_DATE.search(above.text):
            return []
        first = next(self.document.get_toc(), None)
        destination = first.get_dest() if first else None
        return remove(last, [(0, len(last.text))]) if destination and destination.get_index() else []


def _box_of(page: pypdfium2.PdfPage, quarter: int) -> Box:
    left, bottom, right, top = page.get_bbox()
    return upright(left, bottom, right, top, quarter)


def _goes_with(drawing: Drawing, stamped: list[Line]) -> bool:
    """Takes the dots that lead to a page number, and the patch behind a date, whose widths follow their text."""
    box = drawing.box
    return not drawing.is_picture and any(
        line.top - AROUND_LINE <= box.top and box.bottom <= line.bottom + AROUND_LINE for line in stamped
    )


@contextmanager
def reader_of(source: Source) -> Iterator[Reader]:
    try:
        with opened(source.path) as document:
            yield Reader(document)
    except pypdfium2.PdfiumError as error:
        raise damaged(source) from error
