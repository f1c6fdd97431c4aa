"""Freezing a Word file's fields, so that its PDF shows no date of today and nothing from another file."""

from collections.abc import Iterator
from typing import Any

from lxml import etree

from tlf.engine.docx.parts import W
from tlf.engine.fidelity.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, Wording, field_name


def freeze_fields(root: Any, wording: Wording) -> set[Any]:
    """Leave the others' saved results, and return the text elements of live fields, such as page numbers."""
    return _freeze_simple(root, wording) | _freeze_complex(root, wording)


def _freeze_simple(root: Any, wording: Wording) -> set[Any]:
    changing: set[Any] = set()
    for field in list(root.iter(f"{W}fldSimple")):
        name = _live_name(field.get(f"{W}instr", ""), wording)
        if not name:
            field.tag = "frozen"
        elif name != "HYPERLINK":
            changing.update(field.iter(f"{W}t"))
    etree.strip_tags(root, "frozen")
    return changing


def _freeze_complex(root: Any, wording: Wording) -> set[Any]:
    changing: set[Any] = set()
    for pieces in _complex_fields(root):
        instruction = "".join(piece.text or "" for piece in pieces if piece.tag == f"{W}instrText")
        name = _live_name(instruction, wording)
        if not name:
            for piece in pieces:
                if piece.tag != f"{W}t":
                    piece.getparent().remove(piece)
        elif name != "HYPERLINK":
            changing.update(pieces)
    return changing


def _complex_fields(root: Any) -> Iterator[list[Any]]:
    """Each one's marks, instruction and text, without those of a field inside it."""
    open_fields: list[list[Any]] = []
    for piece in list(root.iter(f"{W}fldChar", f"{W}instrText", f"{W}t")):
        mark = piece.get(f"{W}fldCharType")
        if mark == "begin":
            open_fields.append([])
        if open_fields:
            open_fields[-1].append(piece)
            if mark == "end":
                yield open_fields.pop()


def _live_name(instruction: str, wording: Wording) -> str:
    """Blank for a field that is to be frozen."""
    name = field_name(instruction)
    if name in LINKED_FIELDS:
        wording.has_links_out = True
    if name in DATE_FIELDS:
        wording.frozen_date = "the date that was saved with it, if any"
    return name if name in LIVE_FIELDS else ""
