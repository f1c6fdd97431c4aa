"""A form's identity: its RefName or OID where it has one, and else its title."""

import re
from collections import defaultdict

from acrf.engine.crf.names import key
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Piece

# "Form OID: VS_1", but not "Item OID: VSDAT".
OID = re.compile(r"\bForm ?(?:OID|RefName) ?[:=] ?([\w.-]+)", re.I)
# "Vital Signs Code: VS1", but not "Randomization Code: ____".
CODE_BESIDE = re.compile(r"(?P<title>.+?) (?:Form )?(?:Code|OID): (?P<ref>[A-Z][\w.-]+)")
# A cell of the heading's own line: "ID: VS1", "[VS1]" or "VS_1", but not "Subject ID: A01".
CODE_CELL = re.compile(r"(?:Form )?(?:Code|O?ID): ?([A-Z][\w.-]+)|\[([A-Za-z]\w+)\]|([A-Z]+_\w+)")


def read_oids(pages: list[Page], headings: list[Piece]) -> None:
    """Give a heading the OID that is printed nearest to it, or that of the same heading on the page before."""
    by_page = defaultdict(list)
    for heading in headings:
        if not heading.ref and (coded := CODE_BESIDE.fullmatch(heading.form)):
            heading.form = coded["title"]
            _name(heading, coded["ref"])
        if code := _code_in_cell(pages[heading.page], heading):
            _name(heading, code)
        by_page[heading.page].append(heading)
    for number, on_page in sorted(by_page.items()):
        for line in pages[number].lines:
            if found := OID.search(line.text):
                _name(min(on_page, key=lambda heading: abs(heading.top - line.top)), found[1])
        for heading in on_page:
            for before in by_page.get(number - 1, []):
                if before.ref and before.form == heading.form:
                    _name(heading, before.ref)


def _code_in_cell(page: Page, heading: Piece) -> str:
    beside = [cell.text for line in page.lines if line.top == heading.top for cell in line.cells]
    codes = (CODE_CELL.fullmatch(text) for text in beside if text not in heading.form)
    return next(("".join(code.groups("")) for code in codes if code), "")


def _name(heading: Piece, ref: str) -> None:
    if not heading.ref:
        heading.ref = ref
        heading.aliases += (ref,)


def tell_apart(pieces: list[Piece]) -> None:
    """Two forms with one title become "ECG [frmEG_A]" and "ECG [frmEG_B]". Copies of one form keep their title."""
    refs_by_title = defaultdict(set)
    for piece in pieces:
        if piece.ref:
            refs_by_title[key(piece.form)].add(piece.ref)
    for piece in pieces:
        if piece.ref and len(refs_by_title[key(piece.form)]) > 1:
            piece.form = f"{piece.form} [{piece.ref}]"
