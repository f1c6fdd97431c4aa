"""Forms named by a fixed line on each page: Rave's, InForm's, or one that the user describes."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from acrf.engine.crf.names import whole
from acrf.engine.crf.pages import Page, is_below, stands_out, type_of
from acrf.engine.domains.labels import is_flattened
from acrf.engine.forms.model import Piece
from acrf.engine.forms.pattern import compile_pattern
from submissions.formats.pdf.reading.lines import Line

RAVE = re.compile(r"(Project Name|Folder|Form|Generated On|Form Name|Folder Name)\s*:\s*", re.I)
# "Vital Signs (VS) [frmVS]", but not the numbered question "1. Height (cm) [HEIGHT]".
INFORM = re.compile(
    r"(?!\d+\.\*? )(?P<title>.+?)\s*\((?P<short>[^()]+|[^()]*\([^()]*\)[^()]*)\)"
    r"(?:\s*-\s*Repeating Form)?\s*\[(?P<ref>[\w.-]+)\]"
)
NO_FOLDER = re.compile(r"uniq|^all\b|master|default", re.I)
WRAPS = 3  # lines
FULL_LINE = 55  # characters, from which a line may have wrapped


class RaveField(NamedTuple):
    label: str  # project, folder, form or "generated on"
    value: str
    line: Line


class _InformTitle(NamedTuple):
    page: Page
    line: Line
    form: str
    aliases: tuple[str, ...]


def rave_fields(page: Page) -> list[RaveField]:
    """The page's header: "Form: Vital Signs" is of it, and the question "Dose Form: tablet" is not."""
    fields = []
    for n, line in enumerate(page.lines):
        before, *parts = RAVE.split(line.text)
        if not parts or (before and not re.search(r"=|[\d)\]]\s*$", before)):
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
        fields += [RaveField(name, value.strip(), line) for name, value in values.items()]
    return fields


def _wrapped(line: Line, following: list[Line], label: str) -> list[str]:
    """The rest of a value: up to the header's next label, or else right below a full line."""
    lines = [line]
    for below in following:
        if next_label := RAVE.match(below.text):
            is_close = below.top - lines[-1].top < 4 * line.size
            if is_close and not next_label[1].lower().startswith(label):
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


def by_inform(pages: list[Page]) -> list[Piece]:
    """A form starts at "Vital Signs (VS) [frmVS]", but not at a smaller "Height (cm) [HEIGHT]"."""
    titles = [title for page in pages for title in _inform_titles(page)]
    # A question reads the same way, so the type of the titles at the pages' heads decides.
    largest = max((type_of(title.line) for title in titles if _is_at_head(title)), default=(0, False))
    pieces: list[Piece] = []
    for title in titles:
        if type_of(title.line) != largest:
            continue
        is_first_on_page = not pieces or pieces[-1].page != title.page.number
        if stands_out(title.line, title.page) or (is_first_on_page and _is_at_head(title)):
            pieces.append(Piece(title.page.number, title.form, title.line.top, aliases=title.aliases))
    if len(pieces) <= len(pages) / 6:
        return []
    _drop_study_prefix(pieces)
    return pieces


def _is_at_head(title: _InformTitle) -> bool:
    return title.line in title.page.from_top[:6]


def _drop_study_prefix(pieces: list[Piece]) -> None:
    """Such as "ABC-101: " before every title. Several words, before only one or two titles, are kept."""
    study = pieces[0].form.partition(": ")[0]
    is_shared = all(piece.form.startswith(f"{study}: ") for piece in pieces)
    if is_shared and (" " not in study or len(pieces) > 2):
        for piece in pieces:
            piece.form = piece.form.removeprefix(f"{study}: ")


def _inform_titles(page: Page) -> Iterator[_InformTitle]:
    above = None
    for line in page.from_top:
        first, text = line, line.text
        if above and type_of(above) == type_of(line) and len(above.text) > FULL_LINE and "]" not in above.text:
            first, text = above, f"{above.text} {text}"
        if "]" in text and (found := INFORM.fullmatch(whole(page.unannotated(text[:300])))):
            yield _InformTitle(page, first, found["title"], (found["short"], found["ref"]))
        above = line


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
