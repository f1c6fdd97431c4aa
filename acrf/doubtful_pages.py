"""The pages of a CRF that warnings name, each with its reasons."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from acrf.engine.forms.model import Piece
from submissions.engine.findings import Finding, Severity, listed

QUOTED = re.compile(r"“[^”]*”")  # the CRF's own words, such as “See page 3”
PAGES = re.compile(r"\bpages? (\d{1,6}(?:(?:-|–|, | and )\d{1,6})*)", re.I)
QUOTING_A_HEADING = ("acrf.heading-inside", "acrf.forms-guessed", "acrf.old-bookmark")  # first, in each item


class Doubt(NamedTuple):
    reason: str
    detail: str = ""
    heading: str = ""  # which may be the name of a form


def doubts_by_page(findings: list[Finding]) -> dict[int, list[Doubt]]:
    """Pages count from 1."""
    doubts = defaultdict(list)
    for finding in findings:
        if finding.severity != Severity.NOTE:
            for page, doubt in _doubts_in(finding):
                doubts[page].append(doubt)
    return dict(doubts)


def doubts_by_piece(findings: list[Finding], pieces: list[Piece]) -> dict[Piece, list[Doubt]]:
    """Each doubt once: at the form on its page that it names, or else at the page's first."""
    doubts = defaultdict(list)
    for page, on_page in doubts_by_page(findings).items():
        candidates = [piece for piece in pieces if piece.page + 1 == page]
        for doubt in on_page if candidates else []:
            doubts[_piece_named(doubt, candidates)].append(doubt)
    return dict(doubts)


def _piece_named(doubt: Doubt, pieces: list[Piece]) -> Piece:
    """The longest name, so that "ECG Findings" is not taken for "ECG"."""
    text = doubt.detail or doubt.reason
    return max(pieces, key=lambda piece: len(piece.form) if piece.form in text else 0)


def pages_in(finding: Finding) -> list[int]:
    bare = [int(item) for item in finding.items if finding.code == "acrf.no-bookmark"]
    return list(dict.fromkeys(bare or (page for page, _ in _doubts_in(finding))))


def _doubts_in(finding: Finding) -> Iterator[tuple[int, Doubt]]:
    reason = finding.message.removesuffix(f": {listed(finding.items)}.")
    if finding.location.page:
        yield finding.location.page, Doubt(finding.message)
        return
    for page in _pages_named(reason):
        yield page, Doubt(finding.message)
    for item in finding.items:
        for page in _pages_named(item):
            yield page, Doubt(reason, item.removesuffix(f" (page {page})"), _heading_in(item, finding))


def _heading_in(item: str, finding: Finding) -> str:
    quoted = QUOTED.match(item)
    return quoted[0][1:-1] if quoted and finding.code in QUOTING_A_HEADING else ""


def _pages_named(text: str) -> list[int]:
    """Those of the first mention: 4 for "page 4 points at page 2", and 3, where it starts, for "pages 3-20"."""
    found = PAGES.search(QUOTED.sub("", text))
    if not found:
        return []
    return [int(first) for first in re.findall(r"(\d+)(?:[-–]\d+)?", found[1])]
