"""Numbers that only say where a page stands: the bare one in its margin, and those of a table of contents."""

import ctypes
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from submissions.comparing.stamps import is_row, remove
from submissions.comparing.words import Box, Line, upright

MARGIN = 60  # points
# Takes “7” and “- 7 -” as the last cell of a line.
BARE_NUMBER = re.compile(r"(?:^|\t)(?:- ?)?(\d{1,6})(?: ?-)?$", re.A)
CONTENTS = re.compile(r"(table of )?contents|list of (tables|figures|listings)", re.I)
PAGE_COLUMN = re.compile(r"(?:\s?(?:\. ?){3,}\s?|\s)(\d{1,6})$", re.A)
LEADER = re.compile(r"\s?(?:\. ?){4,}\s?\d{1,6}$", re.A)


class MarginNumber(NamedTuple):
    line: Line
    number: int
    span: tuple[int, int]


class Link(NamedTuple):
    box: Box
    page: int  # from 1


def margin_numbers(lines: list[Line], page: Box) -> Iterator[MarginNumber]:
    """Those that may be the page's number. It takes the page's place, or its neighbor's number, to show it."""
    for index, line in enumerate(lines):
        is_outermost = index == 0 or index >= len(lines) - 2  # a bundle may have put its own number below
        is_in_margin = line.bottom < page.top + MARGIN or line.top > page.bottom - MARGIN
        found = BARE_NUMBER.search(line.text) if is_outermost and is_in_margin else None
        if found and not is_row(lines, index):
            yield MarginNumber(line, int(found[1]), found.span(1))


def links_on(page: pypdfium2.PdfPage, quarter: int) -> list[Link]:
    position, link, place = ctypes.c_int(), raw.FPDF_LINK(), raw.FS_RECTF()
    links = []
    while raw.FPDFLink_Enumerate(page, position, link):
        if destination := raw.FPDFLink_GetDest(page.pdf, link):
            raw.FPDFLink_GetAnnotRect(link, place)
            bottom, top = sorted((place.bottom, place.top))
            box = upright(place.left, bottom, place.right, top, quarter)
            links.append(Link(box, raw.FPDFDest_GetDestPageIndex(page.pdf, destination) + 1))
    return links


def remove_contents(lines: list[Line], links: list[Link], is_bookmark: Callable[[str], bool]) -> bool:
    """Take out the page column, and any entry that only repeats a bookmark. Returns whether there was one.

    Takes a number linked to that very page, and any that is linked or follows dots under the heading "Contents".
    Leaves "Deaths ..... 3" in a table.
    """
    is_headed = any(CONTENTS.fullmatch(cell.text) for line in lines[:8] for cell in line.cells[:1])
    has_links = _remove_linked_pages(lines, links, is_bookmark, is_headed)
    if not is_headed:
        return has_links
    has_leaders = _remove_leaders(lines)
    is_contents = has_links or has_leaders
    if is_contents:
        for line in lines:
            for cell in line.cells:
                cell.is_loose = True  # as it is in a volume, whose number is taken out of the heading
    return is_contents


def _remove_linked_pages(
    lines: list[Line], links: list[Link], is_bookmark: Callable[[str], bool], is_headed: bool
) -> bool:
    """Returns whether any link lay on an entry that ends in a page number."""
    has_entries = False
    for link in links:
        entry = [line for line in lines if link.box.top <= (line.top + line.bottom) / 2 <= link.box.bottom]
        column = PAGE_COLUMN.search(entry[-1].text) if entry and not entry[-1].has_ignored else None
        if not column or not (is_headed or int(column[1]) == link.page):
            continue
        has_entries = True
        remove(entry[-1], [column.span()])
        if is_bookmark("".join(line.text for line in entry)):
            for line in entry:
                remove(line, [(0, len(line.text))])
    return has_entries


def _remove_leaders(lines: list[Line]) -> bool:
    """Each row of dots, with the number after it. Returns whether there was one."""
    has_leaders = False
    for line in lines:
        if leader := LEADER.search(line.text):
            has_leaders = True
            remove(line, [leader.span()])
    return has_leaders
