"""Asking about a stored PDF. A reader answers, and reads no more of the file than the answer takes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import IO, TYPE_CHECKING, Any, TypeVar

from django.http import Http404

from submissions import store
from submissions.engine.findings import Location, Refusal
from submissions.formats.pdf.reading.shown import Extent, OutlineItem, SearchStep, Sheet, Tile
from submissions.models import Output
from submissions.readers.pool import read_apart

if TYPE_CHECKING:
    from submissions.formats.pdf.reading.on_demand import Document
    from submissions.formats.pdf.reading.page_tree import Shortcuts

T = TypeVar("T")


@dataclass(frozen=True)
class StoredPdf:
    """Pages count from 1. Of a page that the file lacks, the answer is None."""

    sha256: str
    size: int
    name: str

    @classmethod
    def of(cls, output: Output) -> "StoredPdf":
        if not output.is_pdf:
            raise Http404
        return cls(output.sha256, output.size, output.name)

    def extent(self, page: int = 1) -> Extent:
        return self._ask(_extent, page)

    def sheet(self, page: int) -> Sheet | None:
        return self._ask(_sheet, page)

    def tile(self, page: int, tile: Tile) -> bytes | None:
        return self._ask(_tile, page, tile)

    def picture(self, page: int, width: int) -> bytes | None:
        return self._ask(_picture, page, width)

    def search(self, words: str, first_page: int) -> SearchStep:
        return self._ask(_search, words, first_page)

    def outline(self) -> list[OutlineItem]:
        return self._ask(_outline)

    def _ask(self, function: Callable[..., T], *arguments: Any) -> T:
        return read_apart(function, self, *arguments, key=self.sha256, at=Location(self.name))


# The rest runs in a reader.


@contextmanager
def _file(pdf: StoredPdf) -> Iterator[IO[bytes]]:
    try:
        with store.open_ranged(pdf.sha256, pdf.size) as file:
            yield file
    except FileNotFoundError as error:
        raise store.damaged(pdf.name) from error


@lru_cache(maxsize=4)
def _shortcuts(pdf: StoredPdf) -> "Shortcuts | None":
    from submissions.formats.pdf.reading.page_tree import Shortcuts

    with _file(pdf) as file:
        return Shortcuts.of(file)


@contextmanager
def _document(pdf: StoredPdf, first_page: int, pages: int = 1) -> Iterator["Document"]:
    import pypdfium2

    from submissions.formats.pdf.reading.on_demand import opened_on_demand

    shortcuts = _shortcuts(pdf)
    update = shortcuts.update(range(first_page, first_page + pages)) if shortcuts else b""
    try:
        with _file(pdf) as file, opened_on_demand(file, update) as document:
            yield document
    except pypdfium2.PdfiumError as error:
        raise _unreadable(pdf) from error


def _unreadable(pdf: StoredPdf) -> Refusal:
    return Refusal("pdf.damaged", "The PDF is cut off, damaged or has no pages.", Location(pdf.name), "Build it again.")


def _extent(pdf: StoredPdf, wanted: int) -> Extent:
    with _document(pdf, wanted) as document:
        number = max(min(wanted, len(document)), 1)
        with document.page(number) as page:
            return Extent(len(document), number, page.get_width(), page.get_height())


def _of_page(pdf: StoredPdf, number: int, function: Callable[..., T], *arguments: Any) -> T | None:
    with _document(pdf, number) as document:
        if not 1 <= number <= len(document):
            return None
        with document.page(number) as page:
            return function(page, *arguments)


def _sheet(pdf: StoredPdf, page: int) -> Sheet | None:
    from submissions.formats.pdf.reading.sheets import read_sheet

    return _of_page(pdf, page, read_sheet)


def _tile(pdf: StoredPdf, page: int, tile: Tile) -> bytes | None:
    from submissions.formats.pdf.reading.on_demand import tile_picture

    return _of_page(pdf, page, tile_picture, tile)


def _picture(pdf: StoredPdf, page: int, width: int) -> bytes | None:
    from submissions.formats.pdf.reading.on_demand import whole_picture

    return _of_page(pdf, page, whole_picture, width)


def _search(pdf: StoredPdf, words: str, first_page: int) -> SearchStep:
    from submissions.formats.pdf.reading.searching import STEP_PAGES, search

    with _document(pdf, first_page, STEP_PAGES) as document:
        return search(document, words, first_page)


@lru_cache(maxsize=4)
def _outline(pdf: StoredPdf) -> list[OutlineItem]:
    from pypdf.errors import PyPdfError

    from submissions.formats.pdf.reading.outline_items import read_outline

    try:
        with _file(pdf) as file:
            return read_outline(file)
    except PyPdfError as error:
        raise _unreadable(pdf) from error
