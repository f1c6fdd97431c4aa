"""Whether one PDF is a copy of another, whatever has been drawn on it."""

from collections.abc import Iterable
from contextlib import closing

import pypdfium2

from submissions.engine.runs import Source
from submissions.formats.pdf.reading.opening import damaged
from submissions.formats.pdf.reading.pictures import opened


def has_same_pages(copy: Source, original: Source, pages: Iterable[int] | None = None) -> bool:
    """As many pages, with the same text on those named, from 1. With none named, on all; and some must have text."""
    try:
        with opened(copy.path) as copied, opened(original.path) as built:
            if len(copied) != len(built):
                return False
            has_text = False
            for page in range(1, len(built) + 1) if pages is None else pages:
                text = _upright_text(built, page)
                if text != _upright_text(copied, page):
                    return False
                has_text = has_text or bool(text)
            return has_text or pages is not None
    except pypdfium2.PdfiumError as error:
        raise damaged(copy) from error


def _upright_text(document: pypdfium2.PdfDocument, number: int) -> str:
    with closing(document[number - 1]) as page:
        page.set_rotation(0)  # the order of the text depends on it, and a reviewer may have turned the page
        with closing(page.get_textpage()) as text:
            return "".join(text.get_text_range().split())
