"""The fonts that a PDF's pages draw with."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pikepdf
from pikepdf import Array, Dictionary, Stream


@dataclass(frozen=True)
class FontUse:
    name: str
    is_embedded: bool
    is_subset: bool
    page: int  # the first that has it, from 0


def fonts_used(pdf: pikepdf.Pdf) -> Iterator[FontUse]:
    """Each once, though a bundle holds a copy for every file."""
    seen: set[tuple[int, int]] = set()
    known: set[tuple[str, bool]] = set()

    def is_new(each: object) -> bool:
        if not isinstance(each, (Dictionary, Stream)) or each.objgen in seen:
            return False
        if each.is_indirect:
            seen.add(each.objgen)
        return True

    def inside(holder: pikepdf.Object, key: str) -> list[pikepdf.Object]:
        return [each for each in holder[key].values() if is_new(each)] if key in holder and is_new(holder[key]) else []

    for number, page in enumerate(pdf.pages):
        holders: list[pikepdf.Object] = [page.obj]
        for holder in holders:
            if "/Resources" not in holder or not is_new(resources := holder["/Resources"]):
                continue
            holders += inside(resources, "/XObject")
            for font in inside(resources, "/Font"):
                name, is_embedded = str(font.get("/BaseFont", "/unnamed"))[1:], _is_embedded(font)
                if (name, is_embedded) not in known:
                    known.add((name, is_embedded))
                    bare = re.sub(r"^[A-Z]{6}\+", "", name)
                    yield FontUse(bare, is_embedded, bare != name, number)


def _is_embedded(font: pikepdf.Object) -> bool:
    below = font["/DescendantFonts"] if "/DescendantFonts" in font else None  # noqa: SIM401 - `get` is slow to miss
    own = below[0] if isinstance(below, Array) and len(below) and isinstance(below[0], Dictionary) else font
    if "/FontDescriptor" in own and isinstance(descriptor := own["/FontDescriptor"], Dictionary):
        return "/CharProcs" in font or any(f"/FontFile{n}" in descriptor for n in ("", 2, 3))
    return "/CharProcs" in font
