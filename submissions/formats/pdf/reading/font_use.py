"""The fonts that a PDF's pages draw with."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pikepdf
from pikepdf import Array, Dictionary, Stream

SUBSET_TAG = re.compile(r"^[A-Z]{6}\+")  # as in ABCDEF+Calibri
PROGRAMS = ("/FontFile", "/FontFile2", "/FontFile3")
Seen = set[tuple[int, int]]  # objects, by number and generation


@dataclass(frozen=True)
class FontUse:
    name: str
    is_embedded: bool
    is_subset: bool
    page: int  # the first that has it, from 0


def fonts_used(pdf: pikepdf.Pdf) -> Iterator[FontUse]:
    """Each once, though a bundle holds a copy for every file."""
    seen: Seen = set()
    known: set[tuple[str, bool]] = set()
    for number, page in enumerate(pdf.pages):
        for font in _new_fonts(page.obj, seen):
            name = str(font.get("/BaseFont", "/unnamed"))[1:]
            is_embedded = _is_embedded(font)
            if (name, is_embedded) not in known:
                known.add((name, is_embedded))
                bare = SUBSET_TAG.sub("", name)
                yield FontUse(bare, is_embedded, is_subset=bare != name, page=number)


def _new_fonts(page: pikepdf.Object, seen: Seen) -> Iterator[pikepdf.Object]:
    """Of the page, and of the forms that it draws."""
    holders = [page]
    for holder in holders:
        if "/Resources" not in holder:
            continue
        resources = holder["/Resources"]
        if _is_new(resources, seen):
            holders += _new_members(resources, "/XObject", seen)
            yield from _new_members(resources, "/Font", seen)


def _new_members(resources: pikepdf.Object, key: str, seen: Seen) -> list[pikepdf.Object]:
    if key not in resources or not _is_new(resources[key], seen):
        return []
    return [member for member in resources[key].values() if _is_new(member, seen)]


def _is_new(item: object, seen: Seen) -> bool:
    """It counts as seen from now on."""
    if not isinstance(item, (Dictionary, Stream)) or item.objgen in seen:
        return False
    if item.is_indirect:
        seen.add(item.objgen)
    return True


def _is_embedded(font: pikepdf.Object) -> bool:
    if "/CharProcs" in font:  # its glyphs are drawings in the file
        return True
    below = font["/DescendantFonts"] if "/DescendantFonts" in font else None  # noqa: SIM401 - `get` is slow to miss
    if isinstance(below, Array) and len(below) and isinstance(below[0], Dictionary):
        font = below[0]
    if "/FontDescriptor" not in font:
        return False
    descriptor = font["/FontDescriptor"]
    return isinstance(descriptor, Dictionary) and any(key in descriptor for key in PROGRAMS)
