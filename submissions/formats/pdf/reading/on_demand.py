"""A PDF of which PDFium reads only the bytes that the wanted pages take."""

import ctypes
import io
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, Any

import pypdfium2
import pypdfium2.raw as pdfium

from submissions.formats.pdf.reading.page_tree import shortcut_name
from submissions.formats.pdf.reading.pictures import TALLEST, _lock
from submissions.formats.pdf.reading.shown import TILE_PIXELS, Tile


class _Access:
    """Gives PDFium the bytes of a file, and of an update that follows it."""

    def __init__(self, file: IO[bytes], update: bytes) -> None:
        self.fault: Exception | None = None  # of the file, which cannot be raised through PDFium
        self._file = file
        self._update = update
        self._length = file.seek(0, io.SEEK_END)
        self.raw = pdfium.FPDF_FILEACCESS(m_FileLen=self._length + len(update))
        self.raw.m_GetBlock = type(self.raw.m_GetBlock)(self._read)

    def _read(self, _parameter: object, position: int, buffer: Any, size: int) -> bool:
        if self.fault:
            return False
        try:
            self._file.seek(position)
            content = self._file.read(size)
        except Exception as error:
            self.fault = error
            return False
        start = max(position - self._length, 0)
        content += self._update[start : start + size - len(content)]
        ctypes.memmove(buffer, content, len(content))
        return len(content) == size


class Document:
    def __init__(self, pdf: pypdfium2.PdfDocument) -> None:
        self.pdf = pdf

    def __len__(self) -> int:
        return len(self.pdf)

    def page(self, number: int) -> "closing[pypdfium2.PdfPage]":
        """From 1."""
        if shortcut := pdfium.FPDF_GetNamedDestByName(self.pdf, shortcut_name(number).encode()):
            pdfium.FPDFDest_GetDestPageIndex(self.pdf, shortcut)  # PDFium remembers where it found the page
        return closing(self.pdf[number - 1])


@contextmanager
def opened_on_demand(file: IO[bytes], update: bytes) -> Iterator[Document]:
    """The update is that of `Shortcuts`. A read that fails is raised: PDFium would go on, with parts missing."""
    access = _Access(file, update)
    try:
        with _lock:
            handle = pdfium.FPDF_LoadCustomDocument(access.raw, None)
            if not handle:
                raise pypdfium2.PdfiumError("The file cannot be opened.")
            with closing(pypdfium2.PdfDocument(handle)) as pdf:
                yield Document(pdf)
    finally:
        if access.fault:
            raise access.fault


def tile_picture(page: pypdfium2.PdfPage, tile: Tile) -> bytes | None:
    """A PNG, or None for a tile that lies outside the page."""
    page_height = max(round(tile.page_width * page.get_height() / page.get_width()), 1)
    left, top = tile.column * TILE_PIXELS, tile.row * TILE_PIXELS
    width, height = min(tile.page_width - left, TILE_PIXELS), min(page_height - top, TILE_PIXELS)
    if width < 1 or height < 1:
        return None
    with closing(pypdfium2.PdfBitmap.new_native(width, height, pdfium.FPDFBitmap_BGR)) as bitmap:
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        pdfium.FPDF_RenderPageBitmap(bitmap, page, -left, -top, tile.page_width, page_height, 0, pdfium.FPDF_ANNOT)
        return _png(bitmap)


def whole_picture(page: pypdfium2.PdfPage, width: int) -> bytes:
    with closing(page.render(scale=min(width / page.get_width(), TALLEST / page.get_height()))) as bitmap:
        return _png(bitmap)


def _png(bitmap: pypdfium2.PdfBitmap) -> bytes:
    file = io.BytesIO()
    bitmap.to_pil().save(file, "PNG", compress_level=1)
    return file.getvalue()
