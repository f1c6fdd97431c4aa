"""Giving each form its domains."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import groupby

from acrf.engine.crf.pages import Note, Page
from acrf.engine.domains.define import Define, page_numbers
from acrf.engine.domains.labels import NOT_SUBMITTED, STANDARD, is_code, labels_in, parent, variable_domains
from acrf.engine.forms.model import Piece, copies_of
from submissions.engine.findings import Findings, Location

SEE_PAGE = re.compile(
    r"\b(?:see|same as|refer to|annotat\w+ (?:are |is )?(?:on|as|at))\b[^.\n\d]{0,40}?\bp(?:ages?|g\.?|\.) ?"
    r"(\d{1,5}(?:(?:, ?| and | ?[&–-] ?| to )\d{1,5})*)",
    re.I,
)
ABOVE_HEADING = 22  # a label stands beside or just above its form's heading


def texts_of(page: Page) -> list[Note]:
    return [*page.notes, *(Note(line.text, "", line.top) for line in page.lines)]


def seen_pages(page: Page) -> list[int]:
    """The pages, from 0, whose annotations this one says to see."""
    texts = [note.text for note in page.notes] or [
        line.text for line in page.lines if "annotat" in line.text.lower() or len(line.text) < 20
    ]
    cited = " ".join(numbers for text in texts for numbers in SEE_PAGE.findall(text))
    return [number - 1 for number in page_numbers(cited)]


def find_domains(
    pages: list[Page], pieces: list[Piece], define: Define, at: Location, findings: Findings
) -> dict[str, str]:
    """Fills in the pieces' domains, and returns each domain's label."""
    written: dict[str, Counter[str]] = defaultdict(Counter)
    variables: dict[Piece, set[str]] = defaultdict(set)
    subjects: dict[Piece, set[str]] = defaultdict(set)
    for number, group in groupby(pieces, lambda piece: piece.page):
        own = list(group)
        if not own[0].is_front:
            _read_page(pages[number], own, define, written, variables, subjects)
    forms_on = Counter(piece.page for piece in pieces)
    has_labels, inferred = any(piece.domains for piece in pieces), []
    for copy in copies_of(pieces):
        is_labeled = bool(copy.domains)
        for piece in (piece for piece in copy.pieces if not piece.domains):
            # Where labels are the custom, /Subj is often left over from a copied box.
            found = variables[piece] | (set() if has_labels else subjects[piece])
            if is_labeled:
                piece.domains = [code for code in copy.domains if code[:2] in found or code in found]
            else:
                piece.domains = sorted(found)
        if not copy.domains:
            # define.xml cannot tell the forms of a page apart.
            for piece in (piece for piece in copy.pieces if forms_on[piece.page] == 1):
                piece.domains = define.domains_on(piece.page)
        if copy.domains and not is_labeled:
            inferred.append(copy.form)
    _inherit(pages, pieces, at, findings)
    if inferred:
        message = (
            "These forms have no domain label, so their domains come from their variables, annotations or define.xml"
        )
        findings.note("acrf.domains-inferred", message, at, items=inferred)
    for code, labels in written.items():
        if len({label.casefold() for label in labels}) > 1:
            findings.note(
                "acrf.domain-labels", f"{code} is one bookmark, though it is labeled in several ways", at, items=labels
            )
    return STANDARD | define.labels | {code: labels.most_common(1)[0][0] for code, labels in written.items()}


def _read_page(
    page: Page,
    pieces: list[Piece],
    define: Define,
    written: dict[str, Counter[str]],
    variables: dict[Piece, set[str]],
    subjects: dict[Piece, set[str]],
) -> None:
    tops = sorted({piece.top for piece in pieces})

    def around(top: float) -> list[Piece]:
        heading = tops[max(bisect_right(tops, top + ABOVE_HEADING) - 1, 0)]
        return [piece for piece in pieces if piece.top == heading]

    texts = texts_of(page)
    for note in page.notes or texts:
        if NOT_SUBMITTED.search(note.text):
            continue
        found = variable_domains(note.text, bool(page.notes))
        named = {parent(word) for word in re.split(r"[\s,;/]+", note.subject) if is_code(parent(word))}
        for piece in around(note.top):
            variables[piece] |= found
            subjects[piece] |= set() if found else named
    whole = " ".join(note.text for note in texts)
    for n, note in enumerate(texts):
        for code, label in labels_in(note.text, n < len(page.notes), whole, define.labels):
            if label:
                written[code][label] += 1
            # Labels may all stand at the head of a page that has several forms.
            owners, users = around(note.top), [piece for piece in pieces if code[:2] in variables[piece]]
            for piece in users if users and not set(users) & set(owners) else owners:
                piece.domains = sorted({*piece.domains, code})


def _inherit(pages: list[Page], pieces: list[Piece], at: Location, findings: Findings) -> None:
    by_page = {number: list(own) for number, own in groupby(pieces, lambda piece: piece.page)}
    seen = {page.number: seen_pages(page) for page in pages}
    for number in (number for number in seen if seen[number]):
        reached, waiting = {number}, list(seen[number])
        while waiting:
            if (other := waiting.pop()) not in seen:
                message = "Annotations refer to pages that the CRF does not have, on pages"
                findings.warning("acrf.see-page", message, at, "Correct the annotations.", [str(number + 1)])
            elif other not in reached:
                reached.add(other)
                waiting += seen[other]
        theirs = {code for other in reached - {number} for piece in by_page[other] for code in piece.domains}
        own = by_page[number]
        for piece in [piece for piece in own if not piece.domains] or own[:1]:
            piece.domains = sorted({*piece.domains, *theirs})
