"""Forms named by a fixed line on each page: Rave's, InForm's, or one that the user describes."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

from acrf.engine.crf.names import whole
from acrf.engine.crf.pages import Page, is_below, stands_out, type_of
from acrf.engine.domains.labels import is_flattened
from acrf.engine.forms.model import Piece
from submissions.engine.findings import Refusal
from submissions.formats.pdf.reading.lines import Line

RAVE = re.compile(r"(Project Name|Folder|Form|Generated On|Form Name|Folder Name)\s*:\s*", re.I)
INFORM = re.compile(
    r"(?!\d+\.\*? )(?P<title>.+?)\s*\((?P<short>[^()]+|[^()]*\([^()]*\)[^()]*)\)"
    r"(?:\s*-\s*Repeating Form)?\s*\[(?P<ref>[\w.-]+)\]"
)
NO_FOLDER = re.compile(r"uniq|^all\b|master|default", re.I)
WRAPS = 3  # lines
FULL_LINE = 55  # characters, from which a line may have wrapped


def rave_fields(page: Page) -> list[tuple[str, str, Line]]:
    """Each label of the page's header, with its value and its line."""
    fields = []
    for n, line in enumerate(page.lines):
        before, *parts = RAVE.split(line.text)
        if not parts or (before and not re.search(r"=|[\d)\]]\s*$", before)):  # "Dose Form:" is a question
            continue
        own: dict[str, str] = {}
        for written, value in zip(parts[::2], parts[1::2], strict=True):
            label = written.lower().removesuffix(" name")
            own[label] = f"{own[label]}{written}: {value}" if label in own else value  # "Form: Consent Form: Adults"
        own = {name: page.unannotated(value) for name, value in own.items()}
        rest = _wrapped(line, page.lines[n + 1 : n + 2 + WRAPS], label)
        own[label] = " ".join([own[label], *map(page.unannotated, rest)])
        fields += [(name, value.strip(), line) for name, value in own.items()]
    return fields


def _wrapped(line: Line, following: list[Line], label: str) -> list[str]:
    """The rest of a value: up to the header's next label, or else right below a full line."""
    rest: list[Line] = []
    for each in following:
        if found := RAVE.match(each.text):
            if not found[1].lower().startswith(label) and each.top - [line, *rest][-1].top < 4 * line.size:
                return [own.text for own in rest]
            break
        if each.size == line.size and not is_flattened(each.text):
            rest.append(each)
    close = takewhile(lambda pair: len(pair[0].text) > FULL_LINE and is_below(*pair), pairwise([line, *rest]))
    return [below.text for _, below in close]


def by_rave(pages: list[Page]) -> list[Piece]:
    pieces, has_header = [], False
    for page in pages:
        fields = rave_fields(page)
        has_header |= any(label == "generated on" for label, _, _ in fields)
        folders = [(value, line.top) for label, value, line in fields if label == "folder"]
        forms = [(value, line) for label, value, line in fields if label == "form" and value]
        for value, line in forms:
            # Further down, "Form: tablet" in another type is a question.
            if type_of(line) == type_of(min((each for _, each in forms), key=lambda each: each.top)):
                folder = min(folders, key=lambda each: abs(each[1] - line.top), default=("", 0))[0]
                pieces.append(Piece(page.number, whole(value), line.top, folder))
    if len({piece.folder for piece in pieces}) == 1 and NO_FOLDER.search(pieces[0].folder):
        for piece in pieces:
            piece.folder = ""
    at_head = {piece.page for piece in pieces if piece.top < pages[piece.page].upright.height / 4}
    return pieces if has_header or len(at_head) > len(pages) / 3 else []


def by_inform(pages: list[Page]) -> list[Piece]:
    titles = [(page, line, found) for page in pages for line, found in _inform_titles(page)]
    # A question reads the same way, "Height (cm) [HEIGHT]", so the type of the titles at the pages' heads decides.
    largest = max((type_of(line) for page, line, _ in titles if line in page.from_top[:6]), default=(0, False))
    pieces: list[Piece] = []
    for page, line, found in titles:
        is_first = not pieces or pieces[-1].page != page.number
        if type_of(line) == largest and (stands_out(line, page) or (is_first and line in page.from_top[:6])):
            pieces.append(Piece(page.number, found["title"], line.top, aliases=(found["short"], found["ref"])))
    study = pieces[0].form.partition(": ")[0] if pieces else ""
    if all(piece.form.startswith(f"{study}: ") for piece in pieces) and (" " not in study or len(pieces) > 2):
        for piece in pieces:
            piece.form = piece.form.removeprefix(f"{study}: ")
    return pieces if len(pieces) > len(pages) / 6 else []


def _inform_titles(page: Page) -> Iterator[tuple[Line, re.Match[str]]]:
    above = None
    for line in page.from_top:
        first, text = line, line.text
        if above and type_of(above) == type_of(line) and len(above.text) > FULL_LINE and "]" not in above.text:
            first, text = above, f"{above.text} {text}"
        if "]" in text and (found := INFORM.fullmatch(whole(page.unannotated(text[:300])))):
            yield first, found
        above = line


def compile_pattern(template: str) -> re.Pattern[str]:
    if template.count("{form}") != 1 or template.count("{visit}") > 1 or template.count("*") > 2:
        remedy = "Write the line as it is printed, with {form} for the name and * for anything else: CRF *: {form}"
        raise Refusal("acrf.pattern", f"The pattern “{template}” cannot be used.", remedy=remedy)
    parts = {"{form}": r"(?P<form>.+?)", "{visit}": r"(?P<visit>.+?)", "*": ".*?"}
    pieces = re.split(r"(\{form\}|\{visit\}|\*)", " ".join(template.split()))
    return re.compile("".join(parts.get(piece, re.escape(piece)) for piece in pieces), re.I)


def by_pattern(pages: list[Page], template: str) -> list[Piece]:
    pattern = compile_pattern(template)
    return [
        Piece(page.number, whole(found["form"]), line.top, found.groupdict().get("visit", ""))
        for page in pages
        for line in page.lines
        if (found := pattern.fullmatch(line.text[:200])) and found["form"].strip()
    ]
