"""Pages as pictures."""

import io
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pypdfium2

_lock = threading.RLock()  # PDFium is not safe on two threads at once
TALLEST = 4000  # pixels


@contextmanager
def opened(path: Path | bytes) -> Iterator[pypdfium2.PdfDocument]:
    with _lock, closing(pypdfium2.PdfDocument(path)) as document:
        yield document


def page_count(path: Path) -> int:
    with opened(path) as document:
        return len(document)


def page_picture(path: Path, index: int, width: int) -> bytes:
    with opened(path) as document, closing(document[index]) as page:
        bitmap = page.render(scale=min(width / page.get_width(), TALLEST / page.get_height()))
        file = io.BytesIO()
        bitmap.to_pil().save(file, "PNG", compress_level=3)
        bitmap.close()
    return file.getvalue()
