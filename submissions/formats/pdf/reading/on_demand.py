"""A PDF of which PDFium reads only the bytes that the wanted pages take."""

import ctypes
import io
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import IO, Any

import pypdfium2
import pypdfium2.raw as pdfium

from submissions.formats.pdf.reading.pictures import TALLEST, _lock
from submissions.formats.pdf.reading.shown import TILE_PIXELS, Tile


class Document:
    """PDFium finds a page by reading every page before it, unless it is led to use the hints of fast web view."""

    def __init__(self, file: IO[bytes]) -> None:
        self.fault: Exception | None = None  # of the file, which cannot be raised through PDFium
        self._file = file
        self._access = pdfium.FPDF_FILEACCESS(m_FileLen=file.seek(0, io.SEEK_END))
        self._access.m_GetBlock = type(self._access.m_GetBlock)(self._read)
        self._presence = pdfium.FX_FILEAVAIL(version=1)
        self._presence.IsDataAvail = type(self._presence.IsDataAvail)(lambda *_range: True)
        self._hints: Any = None

    def open(self, stack: ExitStack) -> None:
        hints = pdfium.FPDFAvail_Create(self._presence, self._access)
        stack.callback(pdfium.FPDFAvail_Destroy, hints)
        handle = None
        is_linearized = pdfium.FPDFAvail_IsLinearized(hints) == pdfium.PDF_LINEARIZED
        if is_linearized and pdfium.FPDFAvail_IsDocAvail(hints, None) == pdfium.PDF_DATA_AVAIL:
            handle = pdfium.FPDFAvail_GetDocument(hints, None)
        if handle:
            self._hints = hints
        else:
            handle = pdfium.FPDF_LoadCustomDocument(self._access, None)
        if not handle:
            raise pypdfium2.PdfiumError("The file cannot be opened.")
        self.pdf = stack.enter_context(closing(pypdfium2.PdfDocument(handle)))
        if self._hints and len(self) > 1:
            pdfium.FPDFAvail_IsPageAvail(hints, 1, None)  # until then, only the first page's objects are known

    def __len__(self) -> int:
        return len(self.pdf)

    def page(self, number: int) -> "closing[pypdfium2.PdfPage]":
        """From 1."""
        if self._hints:
            pdfium.FPDFAvail_IsPageAvail(self._hints, number - 1, None)
        return closing(self.pdf[number - 1])

    def _read(self, _parameter: object, position: int, buffer: Any, size: int) -> bool:
        if self.fault:
            return False
        try:
            self._file.seek(position)
            content = self._file.read(size)
        except Exception as error:
            self.fault = error
            return False
        ctypes.memmove(buffer, content, len(content))
        return len(content) == size


@contextmanager
def opened_on_demand(file: IO[bytes]) -> Iterator[Document]:
    """If a read fails, that is raised: PDFium itself would go on, and show a page with parts missing."""
    document = Document(file)
    try:
        with _lock, ExitStack() as stack:
            document.open(stack)
            yield document
    finally:
        if document.fault:
            raise document.fault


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
