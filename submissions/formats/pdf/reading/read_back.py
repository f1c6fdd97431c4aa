"""Opening a finished PDF with PDFium, which shares no code with the library that wrote it."""

import ctypes
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pypdfium2
from pypdfium2 import raw

from submissions.engine.findings import Location, Refusal
from submissions.engine.operating_system import remove_file
from submissions.formats.pdf.outline import Bookmark, walk
from submissions.formats.pdf.reading.pictures import opened

Links = dict[int, list[int]]  # the pages that each page's links lead to


def read_back(path: Path, pages: int, bookmarks: Sequence[Bookmark], links: Links | None = None) -> None:
    try:
        with opened(path) as document:
            fault = _fault_in(document, pages, bookmarks, links or {})
    except pypdfium2.PdfiumError as error:
        fault = str(error)
    if fault:
        raise failed_read_back(path, fault)


def _fault_in(document: pypdfium2.PdfDocument, pages: int, bookmarks: Sequence[Bookmark], links: Links) -> str:
    # Going through the pages in order also spares PDFium a search for each destination's page.
    found = len([document.get_page_size(number) for number in range(len(document))])
    if found != pages:
        return f"it has {found:,} pages of {pages:,}"
    written = [(level, _as_read(bookmark.title), bookmark.page) for level, bookmark in walk(bookmarks)]
    read = [
        (bookmark.level, bookmark.get_title(), _page_of(document, raw.FPDFBookmark_GetDest(document, bookmark)))
        for bookmark in document.get_toc(max_depth=40)
    ]
    if read != written:
        return "its bookmarks differ from those written"
    if any(_link_targets(document, page) != targets for page, targets in links.items()):
        return "its links differ from those written"
    return ""


def _as_read(title: str) -> str:
    """PDFium gives a space for a control character."""
    return title if title.isprintable() else "".join(max(char, " ") for char in title)


def _page_of(document: pypdfium2.PdfDocument, place: Any) -> int:
    return int(raw.FPDFDest_GetDestPageIndex(document, place))


def _link_targets(document: pypdfium2.PdfDocument, number: int) -> list[int]:
    targets, position, link = [], ctypes.c_int(0), raw.FPDF_LINK()
    with closing(document[number]) as page:
        while raw.FPDFLink_Enumerate(page, position, link):
            if not raw.FPDFLink_GetAction(link) and (place := raw.FPDFLink_GetDest(document, link)):
                targets.append(_page_of(document, place))
    return targets


def failed_read_back(path: Path, fault: str) -> Refusal:
    remove_file(path)
    return Refusal(
        "pdf.read-back",
        f"The PDF does not read back as it was written, so it is not offered: {fault}.",
        Location(path.name),
        "Check that the disk has room and build again. If it happens again, report it.",
    )
