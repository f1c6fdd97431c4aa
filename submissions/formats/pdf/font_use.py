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
    seen: set[tuple[int, int]] = set()

    def is_new(each: object) -> bool:
        if not isinstance(each, Dictionary | Stream) or each.objgen in seen:
            return False
        seen.update([each.objgen] if each.is_indirect else [])
        return True

    for number, page in enumerate(pdf.pages):
        holders: list[pikepdf.Object] = [page.obj]
        for holder in holders:
            resources = holder.get("/Resources")
            if resources is None or not is_new(resources):
                continue
            fonts, forms = resources.get("/Font"), resources.get("/XObject")
            if fonts is not None and is_new(fonts):
                yield from (_use(font, number) for _, font in fonts.items() if is_new(font))
            if forms is not None and is_new(forms):
                holders += [form for _, form in forms.items() if is_new(form)]


def _use(font: pikepdf.Object, page: int) -> FontUse:
    name, below = str(font.get("/BaseFont", "/unnamed"))[1:], font.get("/DescendantFonts")
    own = below[0] if isinstance(below, Array) and len(below) and isinstance(below[0], Dictionary) else font
    descriptor = own.get("/FontDescriptor")
    has_file = isinstance(descriptor, Dictionary) and any(f"/FontFile{n}" in descriptor for n in ("", 2, 3))
    bare = re.sub(r"^[A-Z]{6}\+", "", name)
    return FontUse(bare, has_file or "/CharProcs" in font, bare != name, page)
