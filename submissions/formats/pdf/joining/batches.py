"""Small PDFs joined into batches. Opening one, and loading its fonts, takes longer than reading its page or two.

A bundle has the same bytes whether a file's pages come from a batch or from the file itself.
"""

import io
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pikepdf

from submissions.engine.findings import Refusal
from submissions.engine.remembered import fetch_file, keep_file
from submissions.engine.runs import Source
from submissions.formats.pdf.joining.loose_pages import (
    Inventory,
    LoosePages,
    has_parts_outside_pages,
    loose_pages,
    make_page_tree,
    untie,
)
from submissions.formats.pdf.joining.shared_fonts import use_first_alike
from submissions.formats.pdf.reading.opening import open_pdf

MOST_OPEN = 120  # some systems allow a process 256 open files


class InBatch(NamedTuple):
    """Where a file's pages stand."""

    batch: str  # the digest of its bytes
    first: int
    inventory: Inventory

    @classmethod
    def restored(cls, saved: Any) -> "InBatch":
        batch, first, inventory = saved
        return cls(batch, first, Inventory.restored(inventory))

    @property
    def pages(self) -> int:
        return len(self.inventory.fonts)


class Batch(NamedTuple):
    members: dict[Source, InBatch]
    for_reading: bytes  # the same pages, with one copy of the fonts that they have alike


def join_batch(sources: Iterable[Source], cache: Path) -> Batch | None:
    """Of those that can be joined. The others, or all where there is no batch, are to be taken one by one."""
    with closing(pikepdf.new()) as pdf, suppress(Exception):  # whatever is wrong, it shows again in the file alone
        pages: list[pikepdf.Object] = []
        held = {}
        for source in sources:
            with suppress(Refusal), open_pdf(source) as theirs:
                if has_parts_outside_pages(theirs):
                    continue
                loose = loose_pages(theirs)
                untie(loose.pages)
                copies = [pdf.copy_foreign(page) for page in loose.pages]
                if not theirs.get_warnings():  # a repaired copy would hide the file's damage from the other parser
                    held[source] = len(pages), loose.inventory
                    pages += copies
        if len(held) < 2:
            return None
        make_page_tree(pdf, pages)
        batch = keep_file(cache, _saved(pdf))
        use_first_alike(pages, [digest for _, inventory in held.values() for digest in inventory.fonts])
        return Batch({source: InBatch(batch, *place) for source, place in held.items()}, _saved(pdf))
    return None


def _saved(pdf: pikepdf.Pdf) -> bytes:
    file = io.BytesIO()
    pdf.save(
        file,
        static_id=True,
        stream_decode_level=pikepdf.StreamDecodeLevel.none,
        compress_streams=False,
        fix_metadata_version=False,
    )
    return file.getvalue()


class _OpenBatch(NamedTuple):
    pdf: pikepdf.Pdf
    pages: list[pikepdf.Object]
    taken: set[int]  # the first page of each file that has been copied


class Batched(NamedTuple):
    """The files of a bundle that are in batches."""

    cache: Path
    places: Mapping[Source, InBatch | None]  # None for a file that is in none


class OpenBatches:
    """Those that one binder takes pages from."""

    def __init__(self, batched: Batched):
        self.cache, self.places = batched
        self._open: dict[str, _OpenBatch | None] = {}  # None for one that is lost

    def take(self, source: Source) -> LoosePages | None:
        """None if its batch is lost, or if these pages have been taken: a bundle cannot hold one object twice."""
        place = self.places.get(source)
        batch = place and self._opened(place.batch)
        if not place or not batch or place.first in batch.taken:
            return None
        batch.taken.add(place.first)
        return LoosePages(batch.pdf, batch.pages[place.first : place.first + place.pages], place.inventory)

    def _opened(self, digest: str) -> _OpenBatch | None:
        if digest not in self._open:
            if len(self._open) == MOST_OPEN:
                self._close(next(iter(self._open)))
            self._open[digest] = self._load(digest)
        return self._open[digest]

    def _load(self, digest: str) -> _OpenBatch | None:
        if path := fetch_file(self.cache, digest):
            with suppress(Refusal):
                pdf = open_pdf(Source.of(path))
                return _OpenBatch(pdf, [page.obj for page in pdf.pages], set())
        return None

    def _close(self, digest: str) -> None:
        if batch := self._open.pop(digest):
            batch.pdf.close()

    def close(self) -> None:
        for digest in list(self._open):
            self._close(digest)
