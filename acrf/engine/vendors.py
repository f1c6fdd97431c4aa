"""Forms named by a fixed line on each page: Rave's, InForm's, or one that the user describes."""

import re
from collections import Counter

from acrf.engine.forms import Piece
from acrf.engine.names import whole
from acrf.engine.pages import Page
from submissions.formats.findings import Refusal

RAVE = re.compile(r"(Project Name|Folder|Form|Generated On|Form Name|Folder Name)\s*:\s*", re.I)
TRAILING_LABEL = re.compile(r"\s+(?:SUPP)?[A-Z]{2,4} ?= ?['\"“‘]?[A-Z][a-z].*$")  # a flattened domain label
INFORM = re.compile(
    r"(?P<title>.+?)\s*\((?P<short>[^()]+|[^()]*\([^()]*\)[^()]*)\)(?:\s*-\s*Repeating Form)?\s*\[(?P<ref>\w+)\]"
)
NO_FOLDER = re.compile(r"uniq|^all\b|master|default", re.I)
WRAPS = 3  # lines


def rave_fields(page: Page) -> list[tuple[str, str, float]]:
    """Each label of the page's header, with its value and its place."""
    fields = []
    for n, line in enumerate(page.lines):
        before, *parts = RAVE.split(line.text)
        if not parts or (before and not re.search(r"=|[\d)]\s*$", before)):  # "Dose Form:" is a question
            continue
        following = [each.text for each in page.lines[n + 1 : n + 2 + WRAPS]]
        end = next((k for k, text in enumerate(following) if RAVE.match(text)), 0)
        if end and RAVE.split(following[end])[1].lower() != parts[-2].lower():
            parts[-1] = " ".join([parts[-1], *following[:end]])
        for label, value in zip(parts[::2], parts[1::2], strict=True):
            fields.append((label.lower().removesuffix(" name"), TRAILING_LABEL.sub("", value).strip(), line.top))
    return fields


def by_rave(pages: list[Page]) -> list[Piece]:
    pieces, has_header = [], False
    for page in pages:
        fields = rave_fields(page)
        has_header |= any(label == "generated on" for label, _, _ in fields)
        folders = [(value, top) for label, value, top in fields if label == "folder"]
        for label, value, top in fields:
            if label == "form" and value:
                folder = min(folders, key=lambda each: abs(each[1] - top), default=("", 0))[0]
                pieces.append(Piece(page.number, whole(value), top, folder))
    if len({piece.folder for piece in pieces}) == 1 and NO_FOLDER.search(pieces[0].folder):
        for piece in pieces:
            piece.folder = ""
    at_head = {piece.page for piece in pieces if piece.top < pages[piece.page].upright.height / 4}
    return pieces if has_header or len(at_head) > len(pages) / 3 else []


def by_inform(pages: list[Page]) -> list[Piece]:
    pieces = []
    for page in pages:
        head = page.from_top[:6]
        texts = [(line.text, line.top) for line in head]
        wrapped = [
            (f"{a.text} {b.text}", a.top)
            for a, b in zip(head, head[1:], strict=False)
            if a.size == b.size and len(a.text) > 55
        ]
        for text, top in sorted(texts + wrapped, key=lambda each: each[1]):
            if found := INFORM.fullmatch(whole(text)):
                pieces.append(Piece(page.number, found["title"], top, aliases=(found["short"], found["ref"])))
                break
    studies = Counter(piece.form.partition(": ")[0] for piece in pieces if ": " in piece.form)
    for study, count in studies.items():
        for piece in pieces if count == len(pieces) and (" " not in study or count > 2) else ():
            piece.form = piece.form.removeprefix(f"{study}: ")
    return pieces if len(pieces) > len(pages) / 6 else []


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
