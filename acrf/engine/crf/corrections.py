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

Correction = dict[str, Any]
CHANGES_WITH_VERSION = re.compile(r"generated on|version|project name", re.I)


def _words(page: Page) -> str:
    text = "".join(line.text for line in page.lines if not CHANGES_WITH_VERSION.search(line.text))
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
    known = list(zip(pieces, identities(pages, pieces), strict=True)) if corrections else []
    added = []
    for correction in corrections:
        own = [(piece, mark) for piece, mark in known if key(mark["found"]) == key(correction["found"])]
        same = [
            piece for piece, mark in own if (mark["words"], mark["alike"]) == (correction["words"], correction["alike"])
        ]
        if not same and correction["found"]:  # the page's wording has changed
            same = [piece for piece, mark in own if mark["nth"] == correction["nth"]]
        meant = [piece for piece, _ in own] if correction["everywhere"] else same
        if not meant:
            message = "Corrections are not applied, because this CRF no longer has their page"
            findings.warning(
                "acrf.correction-lost",
                message,
                remedy="Undo them, or make them again.",
                items=[correction["form"] or correction["found"]],
            )
        for piece in meant:
            piece.form, piece.is_corrected = correction["form"], True
            piece.is_front = not piece.form
            if correction["domains"] is not None:
                piece.domains = correction["domains"]
        if same and correction["also"]:
            added.append(
                replace(
                    same[0], form=correction["also"], found_as="", top=same[0].top + 1, is_front=False, is_added=True
                )
            )
    return sorted([*pieces, *added], key=lambda piece: (piece.page, piece.top))


def correct_visits(
    links: Links, copies: list[Copy], schedule: Schedule, marks: list[Correction], findings: Findings
) -> None:
    forms = defaultdict(list)
    for copy in copies:
        for name in {key(copy.form), key(copy.first.found_as)}:
            forms[name].append(copy)
    # Those that are cleared come first, since they free a copy for another visit.
    for mark, visit in sorted(
        ((each, schedule.visit(each["visit"])) for each in marks), key=lambda own: own[0]["is_set"]
    ):
        own = forms[key(mark["form"])]
        linked = links.visits.get(visit, [])
        if not own:
            message = "Marks of forms that this CRF no longer has are not applied"
            findings.warning(
                "acrf.correction-lost", message, remedy="Undo the corrections on the Visits page.", items=[mark["form"]]
            )
        elif not mark["is_set"]:
            links.visits[visit] = [copy for copy in linked if copy not in own]
        elif not set(own) & set(linked):
            copy = _copy_for(visit, own, links, findings)
            links.visits[visit] = sorted([*linked, copy], key=lambda copy: copy.place)
    if marks:
        placed = {key(copy.form) for own in links.visits.values() for copy in own}
        running = [*links.visits.get(RUNNING, []), *(copy for copy in copies if key(copy.form) not in placed)]
        links.visits[RUNNING] = sorted(running, key=lambda copy: copy.place)
        links.visits = {visit: links.visits.get(visit, []) for visit in schedule.visits}


def _copy_for(visit: str, copies: list[Copy], links: Links, findings: Findings) -> Copy:
    """The one that names the visit, or else the next that no visit has."""
    if named := [copy for copy in copies if key(copy.first.visit) == key(visit)]:
        return named[0]
    copies = [copy for copy in copies if key(copy.form) == key(copies[0].form)]  # not a page renamed since
    taken = {copy for other, own in links.visits.items() if other != RUNNING for copy in own}
    copy = next((copy for copy in copies if copy not in taken and not copy.first.visit), copies[0])
    if len(copies) > 1:
        message = "Nothing names the visit of each copy, so these marks take the next that is free, or else the first"
        findings.note("acrf.copies-in-turn", message, items=[f"{copy.form} at {visit} (page {copy.first.page + 1})"])
    return copy
