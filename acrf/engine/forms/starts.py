"""Choosing how this CRF names its forms, and giving every page its place."""

from collections import defaultdict
from dataclasses import replace

from acrf.engine.crf.names import key, keys, whole
from acrf.engine.crf.pages import Page, type_of
from acrf.engine.domains.labels import variable_domains
from acrf.engine.forms import by_heading as headings
from acrf.engine.forms import by_vendor_line as vendors
from acrf.engine.forms.by_old_bookmarks import OldBookmarks
from acrf.engine.forms.model import Piece
from submissions.engine.findings import Findings, Location, Refusal

LINES_ON_A_COVER = 16


def find_forms(
    pages: list[Page], names: list[str], old: OldBookmarks, pattern: str, at: Location, findings: Findings
) -> list[Piece]:
    """At least one piece for each page, in reading order. `names` are those of the matrix."""
    pieces, method = _headed(pages, names, old, pattern, at)
    is_guess = not method
    known = {key(piece.form) for piece in pieces}
    front = {page.number for page in pages if headings.is_contents(page, known)}
    if is_guess and _is_cover(pages):
        front.add(0)
    if pieces and is_guess:
        message = "The forms are named by each page's most prominent heading, which is a guess."
        findings.warning("acrf.forms-guessed", message, at, "Check them. A matrix or a pattern makes them certain.")
    elif pieces:
        findings.note("acrf.forms", f"The forms were found by {method}.", at)
    by_page = defaultdict(list)
    for piece in pieces:
        by_page[piece.page].append(piece)
    placed: list[Piece] = []
    for page in pages:
        if page.number in front:
            placed.append(Piece(page.number, is_front=True))
        elif own := by_page[page.number]:
            if placed and placed[-1].form and _runs_on(page, min(piece.top for piece in own)):
                own.append(_continued(placed[-1], page))
            placed += sorted(
                {key(each.form): each for each in reversed(own)}.values(), key=lambda each: (each.top, key(each.form))
            )
        elif placed and placed[-1].form:
            placed.append(_continued(placed[-1], page))
        else:
            placed.append(Piece(page.number, is_front=page.number == 0 and _is_cover(pages)))
    for piece in placed:
        piece.found_as = piece.form
    return placed


def _continued(piece: Piece, page: Page) -> Piece:
    return replace(piece, page=page.number, top=0, starts=False, domains=[])


def _runs_on(page: Page, first_heading: float) -> bool:
    """Whether the form of the page before has annotated fields above this page's first heading."""
    above = [
        variable_domains(note.text) for note in page.notes if page.upright.height / 8 < note.top < first_heading - 40
    ]
    below = [variable_domains(note.text) for note in page.notes if note.top > first_heading]
    return first_heading > page.upright.height / 4 and bool(set().union(*above) - set().union(*below))


def _headed(
    pages: list[Page], names: list[str], old: OldBookmarks, pattern: str, at: Location
) -> tuple[list[Piece], str]:
    if pattern:
        if pieces := vendors.by_pattern(pages, pattern):
            return pieces, "the pattern given"
        raise Refusal(
            "acrf.pattern", f"No line of the CRF fits “{pattern}”.", at, "The pattern must cover the whole line."
        )
    if pieces := vendors.by_rave(pages):
        return pieces, "their “Form:” lines"
    if pieces := vendors.by_inform(pages):
        return pieces, "their InForm titles"
    named, marked = headings.by_names(pages, names) if names else [], _by_bookmarks(pages, old)
    wanted = {key(name) for name in names}

    def matched(pieces: list[Piece]) -> int:
        return len(wanted & {each for piece in pieces for each in keys(piece.form)})

    if named and matched(named) >= matched(marked):
        return named + _unlisted(pages, named), "the matrix's names, as headings"
    return (marked, "the PDF's own bookmarks") if marked else (headings.by_size(pages), "")


def _unlisted(pages: list[Page], named: list[Piece]) -> list[Piece]:
    """A page whose heading is not in the matrix is a form of its own, not more of the one before."""
    taken = {piece.page for piece in named} | ({0} if _is_cover(pages) else set())
    usual = {type_of(line) for piece in named for line in pages[piece.page].lines if line.top == piece.top}
    return [
        piece
        for piece in headings.by_size(pages)
        if piece.page not in taken
        and any(line.top == piece.top and type_of(line) in usual for line in pages[piece.page].lines)
    ]


def _by_bookmarks(pages: list[Page], old: OldBookmarks) -> list[Piece]:
    pieces = []
    for form in old.forms:
        page, name = pages[form.page], whole(form.title)
        top = headings.locate(name, page)
        if top is None:
            top = max(page.upright.down(0, form.top), 0) if form.top is not None and not page.upright.quarter else 0
        pieces.append(Piece(form.page, name, top, starts=name == form.title))
    return pieces


def _is_cover(pages: list[Page]) -> bool:
    first = pages[0]
    text = " ".join(line.text for line in first.lines)
    has_fields = first.notes or variable_domains(text) or "___" in text or "?" in text
    is_titled = max((line.size for line in first.lines), default=0) > max(
        (line.size for page in pages[1:] for line in page.lines), default=999
    )
    says_so = any(word in text.lower() for word in ("case report form", "crf", "casebook", "protocol"))
    return len(pages) > 1 and len(first.lines) < LINES_ON_A_COVER and not has_fields and (is_titled or says_so)
