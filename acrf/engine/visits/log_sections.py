"""The part of a casebook that stands under a heading or a divider such as "Logs"."""

from acrf.engine.crf.header import fields_of
from acrf.engine.crf.names import QUOTED, VISIT, is_log_section
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Piece
from acrf.engine.visits.linking import LINES_ON_A_DIVIDER
from acrf.engine.visits.recurring import splits_of
from submissions.formats.pdf.reading.baselines import LINES_AT_THE_HEAD


def take_logs(pages: list[Page], pieces: list[Piece]) -> None:
    """Gives its forms that folder, up to the next page that has a visit. The divider is no form."""
    section = ""
    for piece in pieces:
        page = pages[piece.page]
        named = _section_on(page)
        if named and _is_divider(piece, page):
            section = named
            piece.form, piece.folder, piece.is_front = "", "", True
        elif piece.folder or (not named and VISIT.match(piece.form)):
            section = ""
        elif piece.form:
            section = named or section
            piece.folder, piece.form = _without_section(piece.form) or (section, piece.form)


def _section_on(page: Page) -> str:
    """As a line or a cell of the page's head, or before a quoted name."""
    fields = [field for line in page.from_top[:LINES_AT_THE_HEAD] for field in [line.text, *fields_of(line)]]
    prefixes = [found["prefix"] for found in map(QUOTED.fullmatch, fields) if found]
    return next(filter(is_log_section, fields + prefixes), "")


def _is_divider(piece: Piece, page: Page) -> bool:
    is_bare = len(page.lines) <= LINES_ON_A_DIVIDER and not page.notes
    return is_bare and (piece.is_continued or not piece.form or is_log_section(piece.form))


def _without_section(heading: str) -> tuple[str, str] | None:
    """Takes "Logs: Comments". Leaves "Dosing Log" and "Dosing - Log"."""
    for split in splits_of(heading):
        if split.place.sign and split.place.is_first and is_log_section(split.visit):
            return split.visit, split.form
    return None
