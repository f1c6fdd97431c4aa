"""Naming the pages that lack their table's heading rows."""

from collections import defaultdict
from contextlib import closing
from pathlib import Path

import pypdfium2

from submissions.engine.text import tidy
from submissions.formats.pdf.reading.pictures import opened
from tlf.engine.fidelity.comparing import QUOTE, pieces_of
from tlf.engine.fidelity.striking import Struck
from tlf.engine.fidelity.wording import Table, Wording

TALL = 0.4  # of the paper's height, which is most of the room between its margins


def lost_headings(wording: Wording, struck: Struck, headless: list[tuple[Table, int]], path: Path) -> list[str]:
    """Heading rows that would fill most of a page are not repeated by Word either."""
    pages_of = defaultdict(list)
    for table, page in headless:
        pages_of[table].append(page)
    if not pages_of:
        return []
    with opened(path) as document:
        return [
            f"“{tidy(wording.body[table.heading_end - 1])[:QUOTE]}” on page {page + 1}"
            for table, pages in pages_of.items()
            if not _is_tall(table, wording, struck, document)
            for page in pages
        ]


def _is_tall(table: Table, wording: Wording, struck: Struck, document: pypdfium2.PdfDocument) -> bool:
    """Measured from its first words to those of the row below it, where it is first printed."""
    first_page = struck.page_after[table.start]
    if (struck.row_pages[table.heading_end - 1] or 0) > first_page:
        return True
    with closing(document[first_page]) as page, closing(page.get_textpage()) as text:
        start = _first_words(wording.body[table.start], text, 0)
        if start is None:
            return False
        place = start
        for row in wording.body[table.start + 1 : table.heading_end + 1]:
            place = _first_words(row, text, place + 1) or place
        if (struck.row_pages[table.heading_end] or 0) > first_page:
            place = text.count_chars() - 1  # no other row fitted below it
        *_, top = text.get_charbox(start)
        *_, bottom = text.get_charbox(place)
        return bool(top - bottom > TALL * page.get_height())


def _first_words(row: str, text: pypdfium2.PdfTextPage, start: int) -> int | None:
    words = next((piece.split() for piece in pieces_of(row) if piece.strip()), ["."])
    with closing(text.search(" ".join(words[:2]), start, match_case=True)) as search:
        found = search.get_next()
    return found[0] if found else None
