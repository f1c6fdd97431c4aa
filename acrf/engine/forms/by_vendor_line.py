"""Forms named by a fixed line on each page: Rave's, or one that the user describes."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from acrf.engine.crf.names import whole, without_fields
from acrf.engine.crf.pages import Page, is_below, type_of
from acrf.engine.domains.labels import is_flattened
from acrf.engine.forms.by_inform_title import FULL_LINE
from acrf.engine.forms.model import Piece
from acrf.engine.forms.pattern import compile_pattern
from submissions.formats.pdf.reading.lines import Line

RAVE = re.compile(r"(Project Name|Folder|Form|Generated On|Form Name|Folder Name|Form OID)\s*:\s*", re.I)
# What may stand before them on a line: an annotation, a number, or a header's other fields; not "Dose".
BEFORE_A_FIELD = re.compile(r"=|[\d)\]]\s*$|^(study|protocol|site|subject|event|visit)\b[^:]{0,12}:.*\S $", re.I)
NO_FOLDER = re.compile(r"uniq|^all\b|master|default", re.I)
WRAPS = 3  # lines


class RaveField(NamedTuple):
    label: str  # project, folder, form or "generated on"
    value: str
    line: Line


def rave_fields(page: Page) -> list[RaveField]:
    """The page's header: "Form: Vital Signs" is of it, and the question "Dose Form: tablet" is not."""
    fields = []
    for n, line in enumerate(page.lines):
        before, *parts = RAVE.split(line.text)
        if not parts or (before and not BEFORE_A_FIELD.search(before)):
            continue
        values: dict[str, str] = {}
        for written, value in zip(parts[::2], parts[1::2], strict=True):
            label = written.lower().removesuffix(" name")
            if label in values:  # "Form: Consent Form: Adults"
                values[label] += f"{written}: {value}"
            else:
                values[label] = value
        values = {name: page.unannotated(value) for name, value in values.items()}
        rest = _wrapped(line, page.lines[n + 1 : n + 2 + WRAPS], label)
        values[label] = " ".join([values[label], *map(page.unannotated, rest)])
        fields += [RaveField(name, without_fields(value.strip()), line) for name, value in values.items()]
    return fields


def _wrapped(line: Line, following: list[Line], label: str) -> list[str]:
    """The rest of a value: up to the header's next label, or else right below a full line."""
    lines = [line]
    for below in following:
        if next_label := RAVE.match(below.text):
            is_close = below.top - lines[-1].top < 4 * line.size
            if is_close and next_label[1].lower().removesuffix(" name") != label:
                return [part.text for part in lines[1:]]
            break
        if below.size == line.size and not is_flattened(below.text):
            lines.append(below)
    rest = []
    for above, below in pairwise(lines):
        if len(above.text) <= FULL_LINE or not is_below(above, below):
            break
        rest.append(below.text)
    return rest


def by_rave(pages: list[Page]) -> list[Piece]:
    """A form starts at "Form: Vital Signs", if a page says "Generated On:" or many have such a line at their head."""
    pieces: list[Piece] = []
    has_header = False
    for page in pages:
        fields = rave_fields(page)
        has_header |= any(field.label == "generated on" for field in fields)
        pieces += _rave_forms(page, fields)
    _clear_printing_folder(pieces)
    at_head = {piece.page for piece in pieces if piece.top < pages[piece.page].part_way(1 / 4)}
    return pieces if has_header or len(at_head) > len(pages) / 3 else []


def _rave_forms(page: Page, fields: list[RaveField]) -> Iterator[Piece]:
    folders = [field for field in fields if field.label == "folder"]
    forms = [field for field in fields if field.label == "form" and field.value]
    if not forms:
        return
    highest = min(forms, key=lambda form: form.line.top)
    for form in forms:
        # Further down, "Form: tablet" in another type is a question.
        if type_of(form.line) == type_of(highest.line):
            yield Piece(page.number, whole(form.value), form.line.top, _nearest_value(folders, form.line))


def _nearest_value(fields: list[RaveField], line: Line) -> str:
    if not fields:
        return ""
    return min(fields, key=lambda field: abs(field.line.top - line.top)).value


def _clear_printing_folder(pieces: list[Piece]) -> None:
    """One folder for the whole CRF, such as "Unique Forms", is no visit."""
    folders = {piece.folder for piece in pieces}
    if len(folders) == 1 and NO_FOLDER.search(pieces[0].folder):
        for piece in pieces:
            piece.folder = ""


def by_pattern(pages: list[Page], template: str) -> list[Piece]:
    """A form starts at a line that fits as a whole: "CRF: {form}" takes "CRF: Labs", and leaves "See CRF: Labs"."""
    pattern = compile_pattern(template)
    pieces = []
    for page in pages:
        for line in page.lines:
            found = pattern.fullmatch(line.text[:200])
            if found and found["form"].strip():
                visit = found.groupdict().get("visit", "")
                pieces.append(Piece(page.number, whole(found["form"]), line.top, folder=visit))
    return pieces
