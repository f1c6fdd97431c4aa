"""Where forms start: choosing how this CRF names them, and giving every page its place."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from acrf.engine.crf.names import RUNNING, key, keys
from acrf.engine.crf.pages import Page, type_of
from acrf.engine.domains.labels import variable_domains
from acrf.engine.forms.by_header_field import by_header_field
from acrf.engine.forms.by_heading import by_names, by_size
from acrf.engine.forms.by_inform_title import by_inform
from acrf.engine.forms.by_old_bookmarks import OldBookmarks, by_bookmarks
from acrf.engine.forms.by_vendor_line import by_pattern, by_rave
from acrf.engine.forms.end_matter import end_matter
from acrf.engine.forms.front_pages import has_cover, instruction_pages, is_contents
from acrf.engine.forms.identity import read_oids, tell_apart
from acrf.engine.forms.model import Piece
from submissions.engine.findings import Findings, Location, Refusal


class _Headings(NamedTuple):
    pieces: list[Piece]
    method: str  # in words that follow "found by"
    is_guess: bool = False
    unsure: tuple[Piece, ...] = ()  # those that may head something other than a form


def find_forms(
    pages: list[Page], names: list[str], old: OldBookmarks, pattern: str, at: Location, findings: Findings
) -> list[Piece]:
    """At least one piece for each page, in reading order. `names` are those of the matrix."""
    headings = _find_headings(pages, names, old, pattern, at)
    _report_method(headings, at, findings)
    read_oids(pages, headings.pieces)
    front = _front_pages(pages, headings)
    pieces = _place_pages(pages, headings.pieces, front, _end_pages(pages, headings, front))
    for piece in pieces:
        piece.found_as = piece.form
        piece.is_guessed = headings.is_guess
    tell_apart(pieces)
    return pieces


def _find_headings(pages: list[Page], names: list[str], old: OldBookmarks, pattern: str, at: Location) -> _Headings:
    """One method serves the whole CRF: the first of these that finds anything."""
    if pattern:
        if pieces := by_pattern(pages, pattern):
            return _Headings(pieces, "the pattern given")
        remedy = "The pattern must cover the whole line."
        raise Refusal("acrf.pattern", f"No line of the CRF fits “{pattern}”.", at, remedy)
    if pieces := by_header_field(pages):
        return _Headings(pieces, "the “Form:” field of their headers")
    if pieces := by_rave(pages):
        return _Headings(pieces, "their “Form:” lines")
    if pieces := by_inform(pages):
        return _Headings(pieces, "their InForm titles")
    named = by_names(pages, names) if names else []
    bookmarked = by_bookmarks(pages, old)
    if named and _count_matched(names, named) >= _count_matched(names, bookmarked):
        unlisted = _unlisted(pages, named)
        return _Headings(named + unlisted, "the matrix's names, as headings", unsure=tuple(unlisted))
    if bookmarked:
        return _Headings(bookmarked, "the PDF's own bookmarks", unsure=_outside_trees(bookmarked, old, names))
    guessed = by_size(pages)
    return _Headings(guessed, "each page's most prominent heading", is_guess=True, unsure=tuple(guessed))


def _outside_trees(bookmarked: list[Piece], old: OldBookmarks, names: list[str]) -> tuple[Piece, ...]:
    """Those that no finished tree, no visit and no matrix lists as a form."""
    if old.study:
        return ()
    at_visits = [entry.form for entry in old.schedule.entries if entry.visit and entry.visit != RUNNING]
    listed = set(map(key, [*names, *at_visits]))
    return tuple(piece for piece in bookmarked if key(piece.form) not in listed)


def _count_matched(names: list[str], pieces: list[Piece]) -> int:
    found = {spelling for piece in pieces for spelling in keys(piece.form)}
    return len(found & set(map(key, names)))


def _unlisted(pages: list[Page], named: list[Piece]) -> list[Piece]:
    """A page whose heading is not in the matrix is a form of its own, not more of the one before."""

    def heading_types(piece: Piece) -> set[tuple[float, bool]]:
        return {type_of(line) for line in pages[piece.page].titles if line.top == piece.top}

    taken = {piece.page for piece in named}
    if has_cover(pages):
        taken.add(0)
    usual_types = set().union(*map(heading_types, named))
    return [piece for piece in by_size(pages) if piece.page not in taken and heading_types(piece) & usual_types]


def _report_method(headings: _Headings, at: Location, findings: Findings) -> None:
    if not headings.pieces:
        return
    if headings.is_guess:
        message = f"The forms are named by {headings.method}, which is a guess."
        findings.warning("acrf.forms-guessed", message, at, "Check them. A matrix or a pattern makes them certain.")
    else:
        findings.note("acrf.forms", f"The forms were found by {headings.method}.", at)


def _front_pages(pages: list[Page], headings: _Headings) -> set[int]:
    """A cover keeps a heading that is sure, and loses one that is guessed."""
    forms = {key(piece.form) for piece in headings.pieces}
    front = {page.number for page in pages if is_contents(page, forms)}
    first_is_headed = any(piece.page == 0 for piece in headings.pieces)
    if (headings.is_guess or not first_is_headed) and has_cover(pages):
        front.add(0)
    unsure = set(headings.unsure)
    first_sure = min((piece.page for piece in headings.pieces if piece not in unsure), default=len(pages))
    return front | {number for number in instruction_pages(pages) if number < first_sure}


def _end_pages(pages: list[Page], headings: _Headings, front: set[int]) -> dict[int, str]:
    unsure = set(headings.unsure)
    of_forms = [piece for piece in headings.pieces if piece.page not in front]
    return end_matter(pages, of_forms, sure=[piece for piece in of_forms if piece not in unsure])


def _place_pages(pages: list[Page], headings: list[Piece], front: set[int], end: dict[int, str]) -> list[Piece]:
    """A page belongs to the forms whose headings it has, or else to the form of the page before."""
    by_page = defaultdict(list)
    for heading in headings:
        by_page[heading.page].append(heading)
    placed: list[Piece] = []
    for page in pages:
        on_page = by_page[page.number]
        follows_a_form = bool(placed and placed[-1].form)
        if page.number in front or page.number in end:
            on_page = [Piece(page.number, is_front=True, end_matter=end.get(page.number, ""))]
        elif follows_a_form and (not on_page or _runs_on(page, on_page)):
            on_page.append(replace(placed[-1], page=page.number, top=0, starts=False, domains=[], is_continued=True))
        placed += _once_from_top(on_page) or [Piece(page.number)]
    return placed


def _once_from_top(pieces: list[Piece]) -> list[Piece]:
    """Of a form that a page names twice, the first piece counts."""
    by_form: dict[tuple[str, str], Piece] = {}
    for piece in pieces:
        by_form.setdefault((key(piece.form), piece.ref), piece)
    return sorted(by_form.values(), key=lambda piece: (piece.top, key(piece.form)))


def _runs_on(page: Page, headings: list[Piece]) -> bool:
    """Whether the form of the page before has annotated fields above this page's first heading.

    AETERM above a "Vital Signs" halfway down shows that it has; VSDTC there, with VSORRES below, does not.
    """
    first_heading = min(heading.top for heading in headings)
    above: set[str] = set()
    below: set[str] = set()
    for note in page.notes:
        if note.top > first_heading:
            below |= variable_domains(note.text)
        elif page.part_way(1 / 8) < note.top < first_heading - 4 * page.body_size:
            above |= variable_domains(note.text)
    return first_heading > page.part_way(1 / 4) and bool(above - below)
