"""Filling pages with strips: page breaks, keep rules, and heading rows that repeat."""

from collections import deque
from collections.abc import Iterator

from tlf.engine.rtf.document import Block, PageBreak, Section
from tlf.engine.rtf.layout.flow import Flow
from tlf.engine.rtf.layout.margins import Furniture, furniture_of
from tlf.engine.rtf.layout.model import Band, Page, Strip, gap_between
from tlf.engine.rtf.layout.paragraphs import Compositor
from tlf.engine.rtf.layout.rows import SLACK

MOST_HEADING = 0.8  # of the body's height: taller heading rows are not repeated


def pages_of(sections: Iterator[tuple[Section, Iterator[Block]]], compositor: Compositor) -> Iterator[Page]:
    pager = _Pager()
    flows: dict[tuple[float, bool], Flow] = {}
    for section, blocks in sections:
        measure = section.setup.room, section.setup.adds_spacing
        if measure not in flows:  # SAS starts a section for every page, and their cells are much alike
            flows = {measure: Flow(compositor, *measure)}
        pager.begin_section(section, flows[measure])
        for strip in flows[measure].strips(blocks):
            pager.add(strip)
            if pager.finished:
                yield from pager.take_finished()
    pager.end()
    yield from pager.take_finished()


class _Sheet:
    """A section's pages."""

    def __init__(self, section: Section, flow: Flow, index: int):
        self.section, self.flow, self.index = section, flow, index
        self.pages = 0
        self._furniture: dict[str, Furniture] = {}

    def number_after(self, last: int) -> int:
        setup = self.section.setup
        restarts = not self.pages and (setup.restarts_numbers or not self.index)
        return setup.first_number if restarts else last + 1

    def furniture(self, number: int) -> Furniture:
        setup = self.section.setup
        is_even = setup.has_even_pages and number % 2 == 0
        pages = "first" if setup.has_title_page and not self.pages else "even" if is_even else "default"
        if pages not in self._furniture:
            self._furniture[pages] = furniture_of(self.section, pages, self.flow)
        return self._furniture[pages]


class _Pager:
    sheet: _Sheet  # of the section that is being read
    page_sheet: _Sheet  # of the open page, which may have begun in an earlier one
    furniture: Furniture

    def __init__(self) -> None:
        self.finished: list[Page] = []
        self.sections = self.count = self.last_number = 0
        self.bands: list[Band] = []  # the open page's body
        self.repeated = 0  # of those, the heading rows that it began with
        self.is_overflow = False  # it was begun because the one before was full
        self.headings: list[Strip] = []  # of the table that is being placed
        self.is_in_headings = False

    def take_finished(self) -> list[Page]:
        finished, self.finished = self.finished, []
        return finished

    def begin_section(self, section: Section, flow: Flow) -> None:
        sheet = _Sheet(section, flow, self.sections)
        goes_on = self.sections > 0 and section.setup.is_continuous and self._has_same_paper(section)
        if self.sections and not goes_on:
            self._close_page(ends_section=True)
        self.sheet, self.sections = sheet, self.sections + 1
        if not goes_on:
            self._open_page()
        elif self._is_blank():  # SAS breaks the page, and only then starts the section whose header it is to have
            blank_lines = [band.strip for band in self.bands]
            self._open_page()
            for strip in blank_lines:
                self.add(strip)

    def _has_same_paper(self, section: Section) -> bool:
        setup = self.page_sheet.section.setup
        return (setup.width, setup.height) == (section.setup.width, section.setup.height)

    def end(self) -> None:
        self._close_page(ends_section=True, is_last=True)

    def _is_blank(self) -> bool:
        return all(band.strip.is_empty for band in self.bands[self.repeated :])

    def _open_page(self, is_overflow: bool = False) -> None:
        self.page_sheet = self.sheet
        self.furniture = self.sheet.furniture(self.sheet.number_after(self.last_number))
        self.bands, self.repeated, self.is_overflow = [], 0, is_overflow

    def _close_page(self, ends_section: bool = False, is_last: bool = False) -> None:
        """A page with only empty lines is left out, unless its header or footer would then be on none."""
        sheet, furniture = self.page_sheet, self.furniture
        shows_margins = ends_section and not sheet.pages and sheet.section.has_margins_of_its_own and furniture.has_text
        if self._is_blank() and not shows_margins and not (is_last and not self.count):
            return
        setup, self.last_number = sheet.section.setup, sheet.number_after(self.last_number)
        bands = [*furniture.header, *self.bands, *furniture.footer]
        self.finished.append(Page(setup.width, setup.height, bands, self.last_number, sheet.index))
        sheet.pages += 1
        self.count += 1

    def _turn_page(self, first: Strip | None, is_overflow: bool) -> None:
        """`first` is what the new page will begin with."""
        self._close_page()
        self._open_page(is_overflow)
        headings = first.headings if first else ()
        body = self.furniture.bottom - self.furniture.top
        if sum(heading.height + heading.above for heading in headings) <= MOST_HEADING * body:
            for heading in headings:
                self._put(heading, self._top_for(heading))
            self.repeated = len(self.bands)

    def add(self, strip: Strip | PageBreak) -> None:
        if isinstance(strip, PageBreak):
            self._turn_page(None, is_overflow=False)
            return
        self._note_heading(strip)
        if strip.starts_page and self.bands:
            self._turn_page(strip, is_overflow=False)
        waiting = deque([strip])
        while waiting:
            self._place(waiting)

    def _note_heading(self, strip: Strip) -> None:
        """Only a table's first rows repeat."""
        if strip.starts_table:
            self.headings, self.is_in_headings = [], True
        self.is_in_headings &= strip.is_heading
        if self.is_in_headings:
            self.headings.append(strip)
            strip.keeps_with_next = True
        elif strip.is_row:
            strip.headings = self.headings

    def _top_for(self, strip: Strip) -> float:
        if not self.bands:
            return self.furniture.top + (0 if self.is_overflow and not strip.is_row else strip.above)
        last = self.bands[-1]
        return last.y + last.strip.height + gap_between(last.strip, strip, self.sheet.section.setup.adds_spacing)

    def _put(self, strip: Strip, y: float) -> None:
        setup = self.sheet.section.setup
        self.bands.append(Band(setup.left + setup.gutter, y, strip))

    def _place(self, waiting: deque[Strip]) -> None:
        """The first that waits, or a part of it. What must go to the next page waits again."""
        strip = waiting.popleft()
        y = self._top_for(strip)
        room = self.furniture.bottom - y - (strip.below if strip.is_row else 0)
        if strip.height <= room + SLACK:
            self._put(strip, y)
            return
        is_first = len(self.bands) == self.repeated
        must_split = is_first or strip.height > self.furniture.bottom - self.furniture.top
        if strip.split and (must_split or not strip.keeps_together) and (parts := strip.split(room)):
            head, tail = parts
            head.headings = tail.headings = strip.headings
            tail.keeps_with_next = strip.keeps_with_next
            self._put(head, y)
            waiting.appendleft(tail)
        elif is_first:  # no page would hold it
            self._put(strip, y)
            return
        else:
            waiting.extendleft([strip, *reversed(self._take_back_kept())])
        self._turn_page(waiting[0], is_overflow=True)

    def _take_back_kept(self) -> list[Strip]:
        """The page's last strips that keep with the next. None if nothing else would be left on it."""
        start = len(self.bands)
        while start > self.repeated and self.bands[start - 1].strip.keeps_with_next:
            start -= 1
        if all(band.strip.is_empty for band in self.bands[self.repeated : start]):
            return []
        kept, self.bands = self.bands[start:], self.bands[:start]
        return [band.strip for band in kept]
