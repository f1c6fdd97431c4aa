"""Giving each form its domains."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import groupby

from acrf.engine.crf.pages import Note, Page
from acrf.engine.domains.contradictions import check_labels
from acrf.engine.domains.define import Define
from acrf.engine.domains.labels import (
    NOT_SUBMITTED,
    STANDARD,
    has_variable_of,
    is_code,
    labels_in,
    parent,
    variable_domains,
)
from acrf.engine.domains.see_page import follow_references
from acrf.engine.forms.model import Copy, Piece, copies_of
from submissions.engine.findings import Findings, Location

ABOVE_HEADING = 22  # a label stands beside or just above its form's heading


def texts_of(page: Page) -> list[Note]:
    return [*page.notes, *(Note(line.text, "", line.top) for line in page.lines)]


@dataclass
class _Clues:
    """What the pages say: each domain's labels, and the domains of each piece's variables and /Subj entries."""

    is_flattened: bool  # no annotation of the CRF names a variable
    labels: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    variables: dict[Piece, set[str]] = field(default_factory=lambda: defaultdict(set))
    subjects: dict[Piece, set[str]] = field(default_factory=lambda: defaultdict(set))


def find_domains(
    pages: list[Page], pieces: list[Piece], define: Define, at: Location, findings: Findings
) -> dict[str, str]:
    """Fills in the pieces' domains, and returns each domain's label."""
    by_page = {number: list(on_page) for number, on_page in groupby(pieces, lambda piece: piece.page)}
    clues = _Clues(not any(variable_domains(note.text) for page in pages for note in page.notes))
    for number, on_page in by_page.items():
        if not on_page[0].is_front:
            _read_variables(pages[number], on_page, clues)
            _read_labels(pages[number], on_page, define, clues)
    if any(piece.domains for piece in pieces):
        clues.subjects.clear()  # where labels are the custom, /Subj is often left over from a copied box
    labeled = [copy for copy in copies_of(pieces) if copy.domains]
    inferred = []
    for copy in copies_of(pieces):
        if copy.domains:
            _spread_labels(copy, clues)
        elif _infer(copy, clues, define, by_page):
            inferred.append(copy.form)
    follow_references(pages, by_page, at, findings)
    check_labels(pages, by_page, labeled, at, findings)
    _report(inferred, clues, at, findings)
    commonest = {code: labels.most_common(1)[0][0] for code, labels in clues.labels.items()}
    return STANDARD | define.labels | commonest


def _pieces_at(top: float, pieces: list[Piece]) -> list[Piece]:
    """Of a page's pieces, those under whose heading this place is."""
    tops = sorted({piece.top for piece in pieces})
    headings_above = bisect_right(tops, top + ABOVE_HEADING)
    heading = tops[max(headings_above - 1, 0)]
    return [piece for piece in pieces if piece.top == heading]


def _read_variables(page: Page, pieces: list[Piece], clues: _Clues) -> None:
    texts = page.notes if page.notes and not clues.is_flattened else texts_of(page)
    for n, note in enumerate(texts):
        if NOT_SUBMITTED.search(note.text):
            continue
        is_annotation = n < len(page.notes)
        domains = variable_domains(note.text, is_annotation)
        subjects = set() if domains else set(filter(is_code, map(parent, re.split(r"[\s,;/]+", note.subject))))
        for piece in _pieces_at(note.top, pieces):
            if domains:
                clues.variables[piece] |= domains
            else:
                clues.subjects[piece] |= subjects


def _read_labels(page: Page, pieces: list[Piece], define: Define, clues: _Clues) -> None:
    texts = texts_of(page)
    page_text = " ".join(note.text for note in texts)
    for n, note in enumerate(texts):
        is_annotation = n < len(page.notes)
        for code, label in labels_in(note.text, is_annotation, page_text, define.labels):
            # Among annotations, a printed "AE = Adverse Event" explains an abbreviation.
            if not is_annotation and not clues.is_flattened and not has_variable_of(code, page_text):
                continue
            if label:
                clues.labels[code][label] += 1
            beside = _pieces_at(note.top, pieces)
            with_variables = [piece for piece in pieces if code[:2] in clues.variables[piece]]
            # Labels may all stand at the head of a page that has several forms.
            stands_apart = with_variables and set(with_variables).isdisjoint(beside)
            for piece in with_variables if stands_apart else beside:
                piece.domains = sorted({*piece.domains, code})


def _spread_labels(copy: Copy, clues: _Clues) -> None:
    """A page with no label takes those of its form's domains whose variables it has."""
    for piece in copy.pieces:
        if not piece.domains:
            found = clues.variables[piece]
            piece.domains = [code for code in copy.domains if code[:2] in found or code in found]


def _infer(copy: Copy, clues: _Clues, define: Define, by_page: dict[int, list[Piece]]) -> bool:
    """For a form with no label. Returns whether any domain was found."""
    for piece in copy.pieces:
        piece.domains = sorted(clues.variables[piece] | clues.subjects[piece])
    if not copy.domains:
        for piece in copy.pieces:
            if len(by_page[piece.page]) == 1:  # define.xml cannot tell the forms of a page apart
                piece.domains = define.domains_on(piece.page)
    return bool(copy.domains)


def _report(inferred: list[str], clues: _Clues, at: Location, findings: Findings) -> None:
    if inferred:
        message = (
            "These forms have no domain label, so their domains come from their variables, annotations or define.xml"
        )
        findings.note("acrf.domains-inferred", message, at, items=inferred)
    for code, labels in clues.labels.items():
        if len({label.casefold() for label in labels}) > 1:
            message = f"{code} is one bookmark, though it is labeled in several ways"
            findings.note("acrf.domain-labels", message, at, items=labels)
