"""Finding the characters that a PDF holds as text and prints as a box, since no font had them."""

import re
import struct
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

import pikepdf

MEANING = re.compile(rb"<([0-9A-F]{2})> *<((?:[0-9A-F]{4})+)>", re.I)  # a code and its text, in a ToUnicode map
UNPRINTED = ("Zs", "Zl", "Zp", "Cc", "Cf")


def boxed_characters(pdf: pikepdf.Pdf) -> set[str]:
    """At least one for each font that prints boxes: the PDF names only the first character of a glyph."""
    holders = (page.Resources.Font for page in pdf.pages if "/Resources" in page and "/Font" in page.Resources)
    fonts = {font.objgen: font for holder in holders for font in holder.values()}
    return {text for font in fonts.values() for text in _boxed(font)}


def _boxed(font: pikepdf.Object) -> Iterator[str]:
    if "/ToUnicode" not in font or "/FontDescriptor" not in font or "/FontFile2" not in font.FontDescriptor:
        return
    meanings = font.ToUnicode.read_bytes().partition(b"endcodespacerange")[2]
    unusual = {}
    for code, digits in MEANING.findall(meanings):
        text = bytes.fromhex(digits.decode()).decode("utf-16-be", "replace")
        if text > "\xff" and unicodedata.category(text[0]) not in UNPRINTED:
            unusual[int(code, 16)] = text
    if unusual:
        yield from (unusual[code] for code in _box_codes(font.FontDescriptor.FontFile2.read_bytes()) & set(unusual))


def _box_codes(face: bytes) -> set[int]:
    """The codes of a TrueType subset whose outline is that of its first glyph, the box."""
    directory = face[12 : 12 + 16 * int.from_bytes(face[4:6])]
    tables = {name: face[start : start + size] for name, _, start, size in struct.iter_unpack(">4sIII", directory)}
    has_long_offsets = tables[b"head"][51]
    form, unit = (">I", 1) if has_long_offsets else (">H", 2)
    starts = [start * unit for (start,) in struct.iter_unpack(form, tables[b"loca"])]
    outlines = [tables[b"glyf"][start:end] for start, end in pairwise(starts)]
    return {code for code, glyph in _glyphs(tables.get(b"cmap", b"")) if outlines[glyph : glyph + 1] == outlines[:1]}


def _glyphs(cmap: bytes) -> Iterator[tuple[int, int]]:
    """Each code and its glyph, from the two forms of table that LibreOffice writes."""
    table = cmap[int.from_bytes(cmap[8:12]) :]
    if table.startswith(b"\x00\x00"):
        yield from enumerate(table[6:262])
    elif table.startswith(b"\x00\x06"):
        first, count = struct.unpack_from(">HH", table, 6)
        yield from enumerate(struct.unpack_from(f">{count}H", table, 10), first)
