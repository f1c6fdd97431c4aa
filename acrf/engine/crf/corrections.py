"""Corrections made in the browser. They go by names and by a page's words, so they outlast a new CRF."""

import hashlib
import re
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from acrf.engine.crf.names import RUNNING, key
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Copy, Piece
from acrf.engine.visits.linking import Links
from acrf.engine.visits.schedule import Schedule
from submissions.engine.findings import Findings
from submissions.engine.text import tidy
from submissions.formats.pdf.reading.lines import LETTER_OR_DIGIT

Correction = dict[str, Any]
CHANGES_WITH_VERSION = re.compile(r"generated on|version|project name", re.I)


def _words(page: Page) -> str:
    lines = [tidy(line) for line in page.unmeasured.split("\r\n") if LETTER_OR_DIGIT.search(line)]
    text = "".join(line for line in lines if not CHANGES_WITH_VERSION.search(line))
    return hashlib.sha256(re.sub(r"[\W\d]+", "", text).encode(errors="replace")).hexdigest()[:16]


def identities(pages: list[Page], pieces: list[Piece]) -> list[Correction]:
    """For each piece: the form that was found, its page's words, and which of several such it is."""
    alike: Counter[tuple[str, str]] = Counter()
    in_form: Counter[str] = Counter()
    found = []
    for piece in pieces:
        form, words = key(piece.found_as), _words(pages[piece.page])
        found.append({"found": piece.found_as, "words": words, "alike": alike[form, words], "nth": in_form[form]})
        alike[form, words] += 1
        in_form[form] += 1
    return found


def correct_pieces(
    pages: list[Page], pieces: list[Piece], corrections: list[Correction], findings: Findings
) -> list[Piece]:
    known = dict(zip(pieces, identities(pages, pieces), strict=True)) if corrections else {}
    added = []
    for correction in corrections:
        of_form = {piece: known[piece] for piece in pieces if _is_of_form(piece, correction)}
        on_page = _on_corrected_page(known, of_form, correction)
        meant = list(of_form) if correction["everywhere"] else on_page
        if not meant:
            _report_lost(correction, findings)
        for piece in meant:
            _apply(correction, piece)
        if on_page and correction["also"]:
            added.append(_added_below(on_page[0], correction["also"]))
    return sorted([*pieces, *added], key=lambda piece: (piece.page, piece.top))


def _is_of_form(piece: Piece, correction: Correction) -> bool:
    """A correction that names no RefName is of every form with its title."""
    ref = correction.get("ref")
    if ref and piece.ref:
        return bool(ref == piece.ref)
    return key(piece.found_as) == key(correction["found"])


def _on_corrected_page(
    known: dict[Piece, Correction], of_form: dict[Piece, Correction], correction: Correction
) -> list[Piece]:
    """By the page's words, or else by its place in the form. The page may since be found as it was corrected."""
    same_words = [
        piece
        for piece, identity in of_form.items()
        if identity["words"] == correction["words"] and identity["alike"] == correction["alike"]
    ]
    if same_words or not correction["found"]:
        return same_words
    anywhere = [piece for piece, identity in known.items() if identity["words"] == correction["words"]]
    if len(anywhere) == 1 and not correction["alike"] and key(anywhere[0].form) == key(correction["form"]):
        return anywhere
    return [piece for piece, identity in of_form.items() if identity["nth"] == correction["nth"]]


def _report_lost(correction: Correction, findings: Findings) -> None:
    message = "Corrections are not applied, because this CRF no longer has their page"
    form = correction["form"] or correction["found"]
    findings.warning("acrf.correction-lost", message, remedy="Undo them, or make them again.", items=[form])


def _apply(correction: Correction, piece: Piece) -> None:
    keeps_title = "ref" not in correction and correction["form"] == piece.found_as
    if not (piece.ref and keeps_title and not piece.is_corrected):  # it stays told apart by its RefName
        piece.form = correction["form"]
    piece.is_corrected = True
    piece.is_front = not piece.form
    if correction["domains"] is not None:
        piece.domains = correction["domains"]


def _added_below(piece: Piece, form: str) -> Piece:
    return replace(piece, form=form, found_as="", top=piece.top + 1, is_front=False, is_added=True, ref="")


def correct_visits(
    links: Links, copies: list[Copy], schedule: Schedule, marks: list[Correction], findings: Findings
) -> None:
    if not marks:
        return
    by_form = defaultdict(list)
    refs = {key(copy.form): copy.first.ref for copy in copies}
    for copy in copies:
        title = key(copy.first.found_as)
        is_anothers = refs.get(title, copy.first.ref) != copy.first.ref
        for name in {key(copy.form)} if is_anothers else {key(copy.form), title}:
            by_form[name].append(copy)
    for mark in marks:  # new visits enter the schedule in the order of their marks
        schedule.visit(mark["visit"])
    # Those that are cleared come first, since they free a copy for another visit.
    for mark in sorted(marks, key=lambda mark: mark["is_set"]):
        _apply_mark(mark, schedule.visit(mark["visit"]), by_form[key(mark["form"])], links, findings)
    _keep_unplaced_as_running(links, copies)
    links.visits = {visit: links.visits.get(visit, []) for visit in schedule.visits}


def _apply_mark(mark: Correction, visit: str, copies: list[Copy], links: Links, findings: Findings) -> None:
    linked = links.visits.get(visit, [])
    if not copies:
        message = "Marks of forms that this CRF no longer has are not applied"
        remedy = "Undo the corrections on the Visits page."
        findings.warning("acrf.correction-lost", message, remedy=remedy, items=[mark["form"]])
    elif not mark["is_set"]:
        links.visits[visit] = [copy for copy in linked if copy not in copies]
    elif set(copies).isdisjoint(linked):
        chosen = _copy_for(visit, copies, links, findings)
        links.visits[visit] = sorted([*linked, chosen], key=lambda copy: copy.place)


def _keep_unplaced_as_running(links: Links, copies: list[Copy]) -> None:
    placed = {key(copy.form) for linked in links.visits.values() for copy in linked}
    unplaced = [copy for copy in copies if key(copy.form) not in placed]
    links.visits[RUNNING] = sorted([*links.visits.get(RUNNING, []), *unplaced], key=lambda copy: copy.place)


def _is_told_apart(copy: Copy) -> bool:
    return copy.form == f"{copy.first.found_as} [{copy.first.ref}]"


def _copy_for(visit: str, copies: list[Copy], links: Links, findings: Findings) -> Copy:
    """The one that names the visit, or else the next that no visit has."""
    if named := [copy for copy in copies if key(copy.first.visit) == key(visit)]:
        return named[0]
    # Not a page renamed since. A mark by title alone stands for all the forms that share the title.
    copies = [copy for copy in copies if key(copy.form) == key(copies[0].form) or _is_told_apart(copy)]
    taken = {copy for other, linked in links.visits.items() if other != RUNNING for copy in linked}
    copy = next((copy for copy in copies if copy not in taken and not copy.first.visit), copies[0])
    if len(copies) > 1:
        message = "Nothing names the visit of each copy, so these marks take the next that is free, or else the first"
        findings.note("acrf.copies-in-turn", message, items=[f"{copy.form} at {visit} (page {copy.first.page + 1})"])
    return copy
