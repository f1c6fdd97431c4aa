"""Parting the copies of a form that follow each other, by what their pages show."""

import re
from collections import defaultdict

from acrf.engine.crf.names import key, keys
from acrf.engine.crf.pages import Page
from acrf.engine.domains.labels import is_flattened
from acrf.engine.forms.model import Copy, Piece, copies_of
from acrf.engine.visits.schedule import Schedule
from submissions.engine.findings import Findings, Location

COUNTER = re.compile(
    r"(?<!see )\b(?:page|pg)[.:]? ?(\d{1,5}) ?(?:of|/) ?(\d{1,5})\b|^(\d{1,5}) of (\d{1,5})$|^page:? (\d{1,5})()$", re.I
)
IN_HEADING = re.compile(r"\((\d{1,5}) ?(?:of|/) ?(\d{1,5})\)$")  # elsewhere it may count samples or doses
CHANGES_BY_PAGE = re.compile(r"generated on.*|^\d+$|\b\d+ of \d+$", re.I)


def part_copies(
    pages: list[Page], pieces: list[Piece], schedule: Schedule, old: Schedule, at: Location, findings: Findings
) -> None:
    """Start a copy where a page counter restarts or, as a guess, where the form's first page comes again."""
    visits = defaultdict(set)
    for entry in schedule.entries:
        visits[key(entry.form)].add(entry.visit)
    bookmarked = {key(form) for form in old.forms}
    length = len({piece.page for piece in pieces if piece.form})
    for run in copies_of(pieces):
        names = [*keys(run.form), *map(key, run.first.aliases)]
        # A log, or a form of one visit, repeats its page for more records.
        may_repeat = key(run.form) not in bookmarked and len({each for name in names for each in visits[name]}) != 1
        first = run.first
        for piece in run.pieces[1:]:
            if piece.page == first.page:
                continue
            if _restarts(pages, first, piece):
                piece.starts, first = True, piece
            elif may_repeat and _repeats(pages, first, piece, length):
                piece.starts, first = True, piece
                message = "A form's first page comes again, and is taken for another copy, which is a guess"
                remedy = "Check their bookmarks. If they are wrong, edit bookmarks.xlsx and give it back."
                findings.warning("acrf.copies-guessed", message, at, remedy, [f"{piece.form} (page {piece.page + 1})"])
        _share_domains(run)


def _counters(page: Page, piece: Piece) -> set[tuple[int, int]]:
    """Each one's number and total, which is 0 where none is printed. The CRF and the form may both have one."""
    found = (
        COUNTER.search(line.text) or (IN_HEADING.search(line.text) if line.top == piece.top else None)
        for line in page.lines
    )
    pairs = ([group for group in each.groups() if group is not None] for each in found if each)
    return {(int(number), int(total or 0)) for number, total in pairs}


def _restarts(pages: list[Page], first: Piece, piece: Piece) -> bool:
    is_at_one = any(number == 1 for number, _ in _counters(pages[piece.page], piece))
    return is_at_one and bool(_counters(pages[first.page], first))


def _repeats(pages: list[Page], first: Piece, piece: Piece, length: int) -> bool:
    """`length` is that of the CRF, whose own counter says nothing of a form."""
    words = _words(pages[first.page])
    if (piece.visit and piece.visit == first.visit) or len(words) < 2 or words != _words(pages[piece.page]):
        return False
    return not any(number == 1 and 1 < total < length for number, total in _counters(pages[first.page], first))


def _words(page: Page) -> list[str]:
    """Without annotations, since often only the first copy has them."""
    texts = (page.unannotated(line.text) for line in page.from_top if page.notes or not is_flattened(line.text))
    return list(filter(None, (CHANGES_BY_PAGE.sub("", COUNTER.sub("", text)).strip() for text in texts)))


def _share_domains(run: Copy) -> None:
    domains = run.domains
    for copy in copies_of(run.pieces):
        if not copy.domains and not copy.first.is_corrected:
            copy.first.domains = list(domains)
