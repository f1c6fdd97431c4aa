"""Which object each page is, found without reading the pages, which lie all over a file.

PDFium and qpdf load a page to tell its number. pypdf leaves a reference alone until it is followed.
"""

import io
import re
from dataclasses import dataclass
from typing import IO, Any

import pypdf
from pypdf.errors import PyPdfError
from pypdf.generic import ArrayObject, DictionaryObject, IndirectObject, NameObject

TAIL_BYTES = 2048


def lazy_reader(file: IO[bytes]) -> pypdf.PdfReader:
    try:
        reader = pypdf.PdfReader(file, strict=True)  # or it would visit every object, to see that it is there
    except PyPdfError:
        return pypdf.PdfReader(file)
    reader.strict = False
    return reader


def entry(holder: Any, key: str) -> Any:
    return holder[key] if isinstance(holder, dict) and key in holder else None  # noqa: SIM401 - `get` resolves nothing


def entries(holder: Any, key: str) -> list[Any]:
    found = entry(holder, key)
    return found if isinstance(found, list) else []


def page_references(root: Any) -> list[IndirectObject]:
    pages = []
    seen = set()
    waiting = [root.get("/Pages")]
    while waiting:
        reference = waiting.pop()
        if not isinstance(reference, IndirectObject) or reference.idnum in seen:
            continue
        seen.add(reference.idnum)
        node = reference.get_object()
        kids = [kid for kid in entries(node, "/Kids") if isinstance(kid, IndirectObject)]
        if entry(node, "/Kids") is None:
            pages.append(reference)
        elif entry(node, "/Count") == len(kids) and _are_pages(kids[:1] + kids[-1:]):
            pages += kids
        else:
            waiting += reversed(kids)
    return pages


def _are_pages(references: list[IndirectObject]) -> bool:
    return all(entry(reference.get_object(), "/Kids") is None for reference in references)


def shortcut_name(page: int) -> str:
    return f"Module5.page.{page}"


@dataclass(frozen=True)
class Shortcuts:
    """PDFium reaches a page by reading every page before it, unless a destination has led it there.

    So it is shown the file with an update after its end, which names a destination for each wanted page. The stored
    file is not touched. The hints of fast web view are no way out: PDFium rejects those of many sound files.
    """

    catalog: DictionaryObject
    destinations: DictionaryObject  # the file's own
    pages: list[IndirectObject]
    free_number: int
    last_table: int  # where the file's cross-references start
    length: int

    @classmethod
    def of(cls, file: IO[bytes]) -> "Shortcuts | None":
        """None for a file that is encrypted or irregular. Its pages are reached the long way."""
        length = file.seek(0, io.SEEK_END)
        file.seek(max(length - TAIL_BYTES, 0))
        tables = re.findall(rb"startxref\s+(\d+)", file.read())
        file.seek(0)
        if not tables or file.read(5) != b"%PDF-":
            return None
        try:
            reader = lazy_reader(file)
            if reader.is_encrypted:
                return None
            root = reader.root_object
            numbers = [number for table in (*reader.xref.values(), reader.xref_objStm) for number in table]
            destinations = DictionaryObject(entry(root, "/Dests") or {})
            return cls(root, destinations, page_references(root), max(numbers) + 1, int(tables[-1]), length)
        except (PyPdfError, ValueError, TypeError, KeyError, AttributeError):
            return None

    def update(self, wanted: range) -> bytes:
        """The bytes to follow the file's. Pages count from 1."""
        destinations = DictionaryObject(self.destinations)
        for page in [*wanted, len(self.pages)]:  # the last stands in for any beyond it
            if 1 <= page <= len(self.pages):
                place = ArrayObject([self.pages[page - 1], NameObject("/Fit")])
                destinations[NameObject(f"/{shortcut_name(page)}")] = place
        catalog = DictionaryObject(self.catalog)
        catalog[NameObject("/Dests")] = destinations
        update = io.BytesIO()
        update.write(f"\n{self.free_number} 0 obj\n".encode())
        catalog.write_to_stream(update)
        update.write(b"\nendobj\n")
        table = self.length + update.tell()
        update.write(f"xref\n{self.free_number} 1\n{self.length + 1:010} 00000 n \n".encode())
        trailer = f"/Size {self.free_number + 1} /Root {self.free_number} 0 R /Prev {self.last_table}"
        update.write(f"trailer\n<< {trailer} >>\nstartxref\n{table}\n%%EOF\n".encode())
        return update.getvalue()
