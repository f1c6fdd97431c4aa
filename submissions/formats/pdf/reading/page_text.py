"""The text of a PDF's pages."""

from collections.abc import Iterable
from contextlib import closing

import pypdfium2

from submissions.engine.runs import Source
from submissions.formats.pdf.reading.opening import damaged
from submissions.formats.pdf.reading.pictures import opened


def page_texts(source: Source, pages: Iterable[int] | None = None) -> list[str]:
    try:
        with opened(source.path) as document:
            every = range(len(document))
            return [text_of(document, number) for number in (every if pages is None else pages) if number in every]
    except pypdfium2.PdfiumError as error:
        raise damaged(source) from error


def text_of(document: pypdfium2.PdfDocument, number: int) -> str:
    with closing(document[number]) as page, closing(page.get_textpage()) as text:
        return with_plain_ends(text.get_text_range())


def with_plain_ends(written: str) -> str:
    """PDFium marks a hyphen at the end of a line with U+FFFE, and joins the lines."""
    return written.replace("\r\n", "\n").replace("\ufffe", "-\n")
