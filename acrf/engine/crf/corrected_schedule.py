"""The visits of corrected pages, where the schedule is that of the CRF's old bookmarks."""

from dataclasses import replace

from acrf.engine.crf.names import key
from acrf.engine.forms.model import Copy, Piece
from acrf.engine.visits.schedule import Planned, Schedule
from submissions.engine.findings import Findings, Location


def follow_corrections(
    schedule: Schedule, pieces: list[Piece], copies: list[Copy], at: Location, findings: Findings
) -> Schedule:
    """The old bookmarks put pages at visits, and another name for a page does not move it."""
    renamed = _renamed_entries(schedule, pieces)
    entries = [entry for entry in schedule.entries if entry not in renamed]
    for copy in copies:
        if any(entry.page in copy.pages and key(entry.form) == key(copy.form) for entry in schedule.entries):
            continue
        for entry in _entries_over(_as_found(copy.first, pieces), schedule):
            if copy.first.is_corrected or entry in renamed:
                entries.append(replace(entry, form=copy.form, page=copy.first.page))
                message = "Corrected pages stay at the visits that the old bookmarks gave them"
                findings.note("acrf.visits", message, at, items=[f"{copy.form} at {entry.visit}"])
    return replace(schedule, entries=entries)


def _renamed_entries(schedule: Schedule, pieces: list[Piece]) -> set[Planned]:
    """Those whose page no longer holds their form."""
    before = {(piece.page, key(piece.found_as)) for piece in pieces if piece.is_corrected}
    gone = before - {(piece.page, key(piece.form)) for piece in pieces}
    return {entry for entry in schedule.entries if (entry.page, key(entry.form)) in gone}


def _as_found(piece: Piece, pieces: list[Piece]) -> Piece:
    """A form that a correction added goes with the one that it was added to."""
    return next(above for above in reversed(pieces[: pieces.index(piece) + 1]) if not above.is_added)


def _entries_over(piece: Piece, schedule: Schedule) -> list[Planned]:
    """Those of the last bookmark of its form as found, up to its page."""
    of_form = [entry for entry in schedule.entries if key(entry.form) == key(piece.found_as)]
    starts = [entry.page for entry in of_form if entry.page is not None and entry.page <= piece.page]
    return [entry for entry in of_form if starts and entry.page == max(starts)]
