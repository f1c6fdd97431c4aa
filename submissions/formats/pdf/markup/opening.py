"""Opening a PDF with pypdf, which reads only the objects that are asked for."""

from collections.abc import Iterator
from contextlib import contextmanager

import pypdf
from pypdf.errors import PyPdfError

from submissions.engine.runs import Source
from submissions.formats.pdf.markup.model import Frame
from submissions.formats.pdf.reading.opening import damaged


@contextmanager
def reader_of(source: Source) -> Iterator[pypdf.PdfReader]:
    with source.path.open("rb") as file:  # given a path, pypdf would load the whole file
        try:
            yield pypdf.PdfReader(file)
        except (PyPdfError, ValueError, TypeError, KeyError, AttributeError) as error:
            raise damaged(source) from error


def frame_of(page: pypdf.PageObject) -> Frame:
    """Viewers show what the crop box and the media box have in common."""
    boxes = page.mediabox, page.cropbox
    return Frame(
        left=max(float(min(box.left, box.right)) for box in boxes),
        bottom=max(float(min(box.bottom, box.top)) for box in boxes),
        right=min(float(max(box.left, box.right)) for box in boxes),
        top=min(float(max(box.bottom, box.top)) for box in boxes),
        rotation=int(page.rotation),
    )
