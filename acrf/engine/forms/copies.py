"""Parting the copies of a form that follow each other, by what their pages show."""

import re
from collections import defaultdict
from typing import NamedTuple

from acrf.engine.crf.names import key, keys
from acrf.engine.crf.pages import Page
from acrf.engine.domains.labels import is_flattened
from acrf.engine.forms.model import Copy, Piece, copies_of
from acrf.engine.visits.schedule import Schedule
from submissions.engine.findings import Findings, Location

# "Page 1 of 3" and a lone "1 of 3", but not "see page 1 of 3".
COUNTER = re.compile(
    r"(?<!see )\b(?:page|pg)[.:]? ?(\d{1,5}) ?(?:of|/) ?(\d{1,5})\b|^(\d{1,5}) of (\d{1,5})$|^page:? (\d{1,5})()$", re.I
)
IN_HEADING = re.compile(r"\((\d{1,5}) ?(?:of|/) ?(\d{1,5})\)$")  # elsewhere it may count samples or doses
CHANGES_BY_PAGE = re.compile(r"generated on.*|^\d+$|\b\d+ of \d+$", re.I)


class _PageCounter(NamedTuple):
    number: int
    total: int  # 0 where none is printed


def part_copies(
    pages: list[Page], pieces: list[Piece], schedule: Schedule, old: Schedule, at: Location, findings: Findings
) -> None:
    """Start a copy where a page counter restarts or, as a guess, where the form's first page comes again."""
    visits_by_form: dict[str, set[str]] = defaultdict(set)
    for entry in schedule.entries:
        visits_by_form[key(entry.form)].add(entry.visit)
    bookmarked = {key(form) for form in old.forms}
    crf_length = len({piece.page for piece in pieces if piece.form})
    for run in copies_of(pieces):
        may_repeat = key(run.form) not in bookmarked and not _has_one_visit(run, visits_by_form)
        first = run.first
        for piece in run.pieces[1:]:
            if piece.page == first.page:
                continue
            if _restarts(pages, first, piece):
                piece.starts = True
                first = piece
            elif may_repeat and _repeats(pages, first, piece, crf_length):
                piece.starts = True
                first = piece
                _report_guess(piece, at, findings)
        _share_domains(run)


def _has_one_visit(run: Copy, visits_by_form: dict[str, set[str]]) -> bool:
    """A log, or a form of one visit, repeats its page for more records."""
    names = [*keys(run.form), *map(key, run.first.aliases)]
    return len({visit for name in names for visit in visits_by_form[name]}) == 1


def _report_guess(piece: Piece, at: Location, findings: Findings) -> None:
    message = "A form's first page comes again, and is taken for another copy, which is a guess"
    remedy = "Check their bookmarks. If they are wrong, edit bookmarks.xlsx and give it back."
    findings.warning("acrf.copies-guessed", message, at, remedy, [f"{piece.form} (page {piece.page + 1})"])


def _counters(page: Page, piece: Piece) -> set[_PageCounter]:
    """The CRF and the form may both have one."""
    counters = set()
    for line in page.lines:
        found = COUNTER.search(line.text)
        if not found and line.top == piece.top:
            found = IN_HEADING.search(line.text)
        if found:
            number, total = (group for group in found.groups() if group is not None)
            counters.add(_PageCounter(int(number), int(total or 0)))
    return counters


def _restarts(pages: list[Page], first: Piece, piece: Piece) -> bool:
    """At "Page 1 of 2", if the copy's first page has a counter too; not at "Page 2 of 2"."""
    is_at_one = any(counter.number == 1 for counter in _counters(pages[piece.page], piece))
    return is_at_one and bool(_counters(pages[first.page], first))


def _repeats(pages: list[Page], first: Piece, piece: Piece, crf_length: int) -> bool:
    """At the first page's very words; not if that page says "Page 1 of 3", or both name one visit."""
    if piece.visit and piece.visit == first.visit:
        return False
    words = _words(pages[first.page])
    if len(words) < 2 or words != _words(pages[piece.page]):
        return False
    counters = _counters(pages[first.page], first)
    # The whole CRF's counter says nothing of a form.
    return not any(counter.number == 1 and 1 < counter.total < crf_length for counter in counters)


def _words(page: Page) -> list[str]:
    """Without annotations, since often only the first copy has them."""
    texts = (page.unannotated(line.text) for line in page.from_top if page.notes or not is_flattened(line.text))
    return list(filter(None, (CHANGES_BY_PAGE.sub("", COUNTER.sub("", text)).strip() for text in texts)))


def _share_domains(run: Copy) -> None:
    domains = run.domains
    for copy in copies_of(run.pieces):
        if not copy.domains and not copy.first.is_corrected:
            copy.first.domains = list(domains)
