"""Opening a finished PDF with PDFium, which shares no code with the library that wrote it."""

import ctypes
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pypdfium2
from pypdfium2 import raw

from submissions.engine.findings import Location, Refusal
from submissions.formats.pdf.outline import Bookmark, walk
from submissions.formats.pdf.reading.pictures import opened

Links = dict[int, list[int]]  # the pages that each page's links lead to


def read_back(path: Path, pages: int, bookmarks: Sequence[Bookmark], links: Links | None = None) -> None:
    try:
        with opened(path) as document:
            # Going through the pages in order also spares PDFium a search for each destination's page.
            found = len([document.get_page_size(number) for number in range(len(document))])
            outline = [
                (each.level, each.get_title(), _page_of(document, raw.FPDFBookmark_GetDest(document, each)))
                for each in document.get_toc(max_depth=40)
            ]
            fault = ""
            if found != pages:
                fault = f"it has {found:,} pages of {pages:,}"
            elif outline != [(level, _as_read(each.title), each.page) for level, each in walk(bookmarks)]:
                fault = "its bookmarks differ from those written"
            elif any(_link_targets(document, page) != targets for page, targets in (links or {}).items()):
                fault = "its links differ from those written"
    except pypdfium2.PdfiumError as error:
        fault = str(error)
    if fault:
        raise failed_read_back(path, fault)


def _as_read(title: str) -> str:
    return "".join(max(char, " ") for char in title) if not title.isprintable() else title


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
    path.unlink(missing_ok=True)
    return Refusal(
        "pdf.read-back",
        f"The PDF does not read back as it was written, so it is not offered: {fault}.",
        Location(path.name),
        "Check that the disk has room and build again. If it happens again, report it.",
    )
