"""Writing ready objects as a linearized PDF that opens with its bookmarks (ISO 32000-1, annex F).

The parts stand in the order that qpdf gives them, and the tests have qpdf check the hints.
"""

import hashlib
import shutil
import struct
import tempfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import IO, NamedTuple

HEADER = b"%PDF-1.7\n%\xbf\xf7\xa2\xfe\n"
ROOM = 240  # bytes, for a dictionary whose numbers are known only after its length
BITS = 32  # of every number in the hints, which are compressed


class Numbers(NamedTuple):
    """Each object's number. The later pages come first, since the first page has a cross-reference table of its own."""

    pages: list[int]  # a page's other objects follow it
    tree: int
    info: int
    parameters: int
    catalog: int
    hints: int
    shared: int  # the first of them
    outline: int  # likewise

    @classmethod
    def of(cls, objects_by_page: Sequence[int], shared: int) -> "Numbers":
        *later, tree = accumulate(objects_by_page[1:], initial=1)
        info, parameters, catalog, hints, first_page = range(tree + 1, tree + 6)
        first_shared = first_page + objects_by_page[0]
        return cls([first_page, *later], tree, info, parameters, catalog, hints, first_shared, first_shared + shared)


@dataclass(frozen=True)
class Objects:
    """Each as `numbered` gives it."""

    first_page: list[bytes]
    later_pages: Iterable[list[bytes]]  # each is let go of once it is written
    shared: list[bytes]  # by every page
    outline: list[bytes]
    info: bytes


def numbered(number: int, body: bytes) -> bytes:
    return b"%d 0 obj\n%b\nendobj\n" % (number, body)


def stream(entries: bytes, data: bytes) -> bytes:
    return b"<<%b/Length %d>>\nstream\n%b\nendstream" % (entries, len(data), data)


class _Size(NamedTuple):
    objects: int
    length: int


class _Back:
    """What follows the first page. It waits in a file, since what goes before it depends on its lengths."""

    def __init__(self, file: IO[bytes]):
        self.file = file
        self.lengths: list[int] = []  # of each object
        self.digest = hashlib.sha256()

    def add(self, objects: list[bytes]) -> _Size:
        written = b"".join(objects)
        self.file.write(written)
        self.digest.update(written)
        self.lengths += map(len, objects)
        return _Size(len(objects), len(written))


def write_linearized(path: Path, numbers: Numbers, objects: Objects) -> None:
    kids = b" ".join(b"%d 0 R" % page for page in numbers.pages)
    tree = numbered(numbers.tree, b"<</Type/Pages/Count %d/Kids[%b]>>" % (len(numbers.pages), kids))
    with tempfile.TemporaryFile(dir=path.parent) as waiting:
        back = _Back(waiting)
        later_pages = [back.add(page) for page in objects.later_pages]
        back.add([tree, objects.info])
        start, end = _around(back, later_pages, numbers, objects)
        waiting.seek(0)
        with path.open("wb") as file:
            file.write(start)
            shutil.copyfileobj(waiting, file)
            file.write(end)


def _around(back: _Back, later_pages: list[_Size], numbers: Numbers, objects: Objects) -> tuple[bytes, bytes]:
    """The file up to the end of its first page, and its last cross-reference table."""
    entries = b"/Type/Catalog/Pages %d 0 R/Outlines %d 0 R/PageMode/UseOutlines" % (numbers.tree, numbers.outline)
    catalog = numbered(numbers.catalog, b"<<%b>>" % entries)
    front = [*objects.first_page, *objects.shared, *objects.outline]

    def parameters(text: bytes = b"") -> bytes:
        return numbered(numbers.parameters, text.ljust(ROOM))

    def first_table(offsets: list[int], trailer: bytes = b"") -> bytes:
        start = b"xref\n%d %d\n" % (numbers.parameters, len(offsets))
        return start + _entries(offsets) + b"trailer\n%b\nstartxref\n0\n%%%%EOF\n" % trailer.ljust(ROOM)

    first_table_at = len(HEADER) + len(parameters())
    catalog_at = first_table_at + len(first_table([0] * (3 + len(front))))
    hints_at = catalog_at + len(catalog)
    hints = numbered(numbers.hints, _hints(numbers, objects, later_pages, hints_at))
    *front_offsets, back_at = accumulate(map(len, front), initial=hints_at + len(hints))
    *back_offsets, table_at = accumulate(back.lengths, initial=back_at)
    table_start = b"xref\n0 %d" % numbers.parameters
    table = table_start + b"\n0000000000 65535 f \n" + _entries(back_offsets)
    table += b"trailer\n<</Size %d>>\nstartxref\n%d\n%%%%EOF\n" % (numbers.parameters, first_table_at)

    sizes = f"/L {table_at + len(table)}/H[{hints_at} {len(hints)}]/E {back_at}/T {table_at + len(table_start)}"
    linearized = f"<</Linearized 1{sizes}/O {numbers.pages[0]}/N {len(numbers.pages)}>>"
    name = hashlib.sha256(b"".join([*front, back.digest.digest()])).hexdigest()[:32]  # alike for the same content
    roots = f"/Root {numbers.catalog} 0 R/Info {numbers.info} 0 R/ID[<{name}><{name}>]"
    trailer = f"<</Size {numbers.pages[0] + len(front)}{roots}/Prev {table_at}>>"
    offsets = [len(HEADER), catalog_at, hints_at, *front_offsets]
    head = HEADER + parameters(linearized.encode()) + first_table(offsets, trailer.encode())
    return b"".join([head, catalog, hints, *front]), table


def _entries(offsets: list[int]) -> bytes:
    return b"".join([b"%010d 00000 n \n" % offset for offset in offsets])


def _hints(numbers: Numbers, objects: Objects, later_pages: list[_Size], first_page_at: int) -> bytes:
    """Offsets in hints are those of a file without the hints."""
    before_outline = [*objects.first_page, *objects.shared]
    front = [*before_outline, *objects.outline]
    shared = range(len(objects.first_page), len(before_outline))
    of_pages = _page_hints([_Size(len(front), _length(front)), *later_pages], shared, first_page_at)
    of_shared = _shared_hints(front)
    outline_at = first_page_at + _length(before_outline)
    of_outline = _packed([numbers.outline, outline_at, len(objects.outline), _length(objects.outline)])
    entries = b"/Filter/FlateDecode/S %d/O %d" % (len(of_pages), len(of_pages) + len(of_shared))
    return stream(entries, zlib.compress(of_pages + of_shared + of_outline))


def _page_hints(pages: list[_Size], shared: range, first_page_at: int) -> bytes:
    """Tables F.3 and F.4. Like Acrobat, they give a page's length as that of its content."""
    counts, lengths = [page.objects for page in pages], [page.length for page in pages]
    fewest, shortest, later = min(counts), min(lengths), len(pages) - 1
    head = struct.pack(
        ">IIHIHIHIHHHHH", fewest, first_page_at, BITS, shortest, BITS, 0, 0, shortest, BITS, BITS, BITS, 0, 4
    )
    more_objects = _packed([count - fewest for count in counts])
    more_bytes = _packed([length - shortest for length in lengths])
    shared_used = _packed([0, *[len(shared)] * later]) + _packed(shared) * later
    return head + more_objects + more_bytes + shared_used + more_bytes


def _shared_hints(front: list[bytes]) -> bytes:
    """Tables F.5 and F.6: each of the first page's objects is a group, and none has a signature."""
    shortest = min(map(len, front))
    head = struct.pack(">IIIIHIH", 0, 0, len(front), len(front), 0, shortest, BITS)
    return head + _packed([len(written) - shortest for written in front]) + bytes((len(front) + 7) // 8)


def _length(objects: list[bytes]) -> int:
    return sum(map(len, objects))


def _packed(values: Sequence[int]) -> bytes:
    return struct.pack(f">{len(values)}I", *values)
