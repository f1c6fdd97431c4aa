"""The text of a PDF's pages."""

from collections.abc import Iterable
from contextlib import closing

import pypdfium2

from submissions.formats.findings import Refusal
from submissions.formats.pdf.pictures import opened
from submissions.formats.runs import Source


def page_texts(source: Source, pages: Iterable[int] | None = None) -> list[str]:
    try:
        with opened(source.path) as document:
            return [text_of(document, number) for number in (range(len(document)) if pages is None else pages)]
    except pypdfium2.PdfiumError as error:
        raise Refusal(
            "pdf.damaged", "The PDF's pages cannot be read.", source.location, "Save or copy it again."
        ) from error


def text_of(document: pypdfium2.PdfDocument, number: int) -> str:
    with closing(document[number]) as page, closing(page.get_textpage()) as text:
        # PDFium marks a hyphen at the end of a line with U+FFFE, and joins the lines.
        return str(text.get_text_range()).replace("\r\n", "\n").replace("\ufffe", "-\n")
