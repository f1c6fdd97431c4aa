"""A PDF's pages, each read once for all who have a question about it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pypdfium2

from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes
from submissions.formats.pdf.reading.lines import PrintedLines
from submissions.formats.pdf.reading.opening import damaged, open_pdf
from submissions.formats.pdf.reading.pictures import opened

KEPT_OPEN = 4  # the first pages, where titles are looked for
AT_ONCE = 1000  # pages: PDFium keeps what it has read until the file is closed


class Copy(NamedTuple):
    """A file's pages in another PDF that is open."""

    document: pypdfium2.PdfDocument
    pages: range


class ReadPage:
    def __init__(self, page: pypdfium2.PdfPage, number: int):
        self.page, self.number = page, number
        self.text = self.page.get_textpage()
        self.written = str(self.text.get_text_range())  # with PDFium's own line ends

    @cached_property
    def printed(self) -> PrintedLines:
        return PrintedLines(self.page, self.text, self.written)

    def close(self) -> None:
        self.text.close()
        self.page.close()


class Pages(ExitStack):
    """An open PDF, whose pages are read in the `copy` if it has one. Raises PdfiumError if one cannot be read."""

    def __init__(self, path: Path, copy: Copy | None = None):
        super().__init__()
        self.path, self._copy = path, copy
        self._written: dict[int, str] = {}
        self._open()

    def _open(self) -> None:
        # One that has a copy is small, and opens sooner from memory.
        self.document = self.enter_context(opened(read_bytes(Source.of(self.path)) if self._copy else self.path))
        self._first: dict[int, ReadPage] = {}
        self._loaded = 0

    def __len__(self) -> int:
        return len(self.document)

    @contextmanager
    def page(self, number: int) -> Iterator[ReadPage]:
        """One at a time: the next may open the file anew."""
        page = self._first.get(number) or self._load(number)
        try:
            yield page
        finally:
            if number >= KEPT_OPEN:
                page.close()

    def _load(self, number: int) -> ReadPage:
        if self._loaded == AT_ONCE:
            self.close()
            self._open()
        self._loaded += 1
        loaded = self._copy.document[self._copy.pages[number]] if self._copy else self.document[number]
        page = ReadPage(loaded, number)
        if number < KEPT_OPEN:
            self._first[number] = page
            self.callback(page.close)
        return page

    def load_first(self) -> None:
        """Those that stay open. Do so before anything else."""
        for number in range(min(len(self), KEPT_OPEN)):
            self._load(number)

    def walk(self) -> Iterator[ReadPage]:
        for number in range(len(self)):
            with self.page(number) as page:
                self._written[number] = page.written
                yield page

    def written(self, number: int) -> str:
        """A page that has been walked is not read again for this."""
        if number not in self._written:
            with self.page(number) as page:
                return page.written
        return self._written[number]


@contextmanager
def sound_pages(source: Source, copy: Copy | None = None) -> Iterator[Pages]:
    """Refuses a file that only one of the two parsers can read: it would fail a bundle's read-back, naming no file."""
    count = len(copy.pages) if copy else _count_pages(source)
    try:
        with Pages(source.path, copy) as pages:
            if len(pages) != count:
                raise damaged(source)
            yield pages
    except pypdfium2.PdfiumError as error:
        raise damaged(source) from error


def _count_pages(source: Source) -> int:
    with open_pdf(source) as pdf:
        return len(pdf.pages)
