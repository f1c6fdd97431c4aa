"""Freezing a Word file's fields, so that its PDF shows no date of today and nothing from another file."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NamedTuple

from lxml import etree

from tlf.engine.docx.parts import W, is_shown
from tlf.engine.fidelity.wording import DATE_FIELDS, LIVE_FIELDS, NUMBER_MARKS, Wording, field_name
from tlf.engine.word.fields import Sequences

MARK, INSTRUCTION, TEXT = f"{W}fldChar", f"{W}instrText", f"{W}t"
PICTURES = f"{W}drawing", f"{W}pict", f"{W}object"


class _Field(NamedTuple):
    pieces: list[Any]  # its marks, instruction and text, without those of a field inside it
    shown: list[Any]  # the text and pictures of its saved result, with those of a field inside it


def freeze_fields(root: Any, wording: Wording, has_one_section: bool) -> dict[Any, str]:
    """Leave the others' saved results. Return what the pieces of live fields, such as page numbers, stand for."""
    _spell_out_simple_fields(root)
    changing: dict[Any, str] = {}
    sequences = Sequences()
    for field in _fields(root):
        instructions = [piece for piece in field.pieces if piece.tag == INSTRUCTION]
        instruction = "".join(piece.text or "" for piece in instructions)
        name = field_name(instruction)
        if name not in LIVE_FIELDS:
            _freeze(field, instruction, sequences, wording)
        elif name != "HYPERLINK":
            changing |= dict.fromkeys(field.pieces, "") | {field.pieces[0]: NUMBER_MARKS.get(name, "\n")}
            wording.has_unread_text |= name not in NUMBER_MARKS
        if name == "SECTIONPAGES" and has_one_section:  # LibreOffice cannot count a section's pages
            for piece in instructions:
                piece.text = "NUMPAGES" if piece is instructions[0] else ""
    return changing


def _freeze(field: _Field, instruction: str, sequences: Sequences, wording: Wording) -> None:
    name, begin = field_name(instruction), field.pieces[0]
    saved = "".join(piece.text or "" for piece in field.shown if piece.tag == TEXT).strip()
    if name in DATE_FIELDS:
        wording.frozen_date = "the date that was saved with it, if any"
    if name == "SEQ" and is_shown(begin):
        counted = etree.Element(TEXT)
        counted.text = sequences.text(instruction, saved)
        if not saved:
            begin.addprevious(counted)
    has_picture = any(piece.tag in PICTURES for piece in field.shown)
    wording.note_field(instruction, is_empty=is_shown(begin) and not (saved or has_picture))
    for piece in field.pieces:
        if piece.tag != TEXT:
            piece.getparent().remove(piece)


def _spell_out_simple_fields(root: Any) -> None:
    """A field may be one element around its result. It becomes marks and an instruction, as the others are."""
    for field in list(root.iter(f"{W}fldSimple")):
        runs = [etree.Element(f"{W}r") for _ in range(4)]
        for run in runs:
            run.extend(deepcopy(lettering) for lettering in field.findall(f"{W}r/{W}rPr")[:1])
        begin, instruction, separate, end = runs
        for run, mark in (begin, "begin"), (separate, "separate"), (end, "end"):
            etree.SubElement(run, MARK, {f"{W}fldCharType": mark})
        etree.SubElement(instruction, INSTRUCTION).text = field.get(f"{W}instr", "")
        field[:] = [begin, instruction, separate, *field, end]
    etree.strip_tags(root, f"{W}fldSimple")


def _fields(root: Any) -> Iterator[_Field]:
    open_fields: list[_Field] = []
    for piece in list(root.iter(MARK, INSTRUCTION, TEXT, *PICTURES)):
        mark = piece.get(f"{W}fldCharType")
        if mark == "begin":
            open_fields.append(_Field([], []))
        if piece.tag not in (MARK, INSTRUCTION):
            for field in open_fields:
                field.shown.append(piece)
        if open_fields and piece.tag not in PICTURES:
            open_fields[-1].pieces.append(piece)
            if mark == "end":
                yield open_fields.pop()
