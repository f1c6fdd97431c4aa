"""Forms named by one field among a header's others, as in "Event: Week 2 | Form: Vital Signs"."""

from acrf.engine.crf.header import FORM_LABEL, VISIT_LABEL, fields_of, values_of
from acrf.engine.crf.names import whole
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Piece
from submissions.formats.pdf.reading.baselines import LINES_AT_THE_HEAD
from submissions.formats.pdf.reading.lines import Line


def by_header_field(pages: list[Page]) -> list[Piece]:
    """Most pages must have the field, and it must tell them apart: "CRF: Final" on each does not."""
    pieces = []
    for page in pages:
        head = page.from_top[:LINES_AT_THE_HEAD]
        for line in head:
            if form := _form_among_fields(line):
                pieces.append(Piece(page.number, whole(form), line.top, folder=next(values_of(VISIT_LABEL, head), "")))
                break
    return pieces if len(pieces) > len(pages) / 2 and len({piece.form for piece in pieces}) > 1 else []


def _form_among_fields(line: Line) -> str:
    """A line that starts with the form and names no visit is read as Rave's is, where the name may wrap."""
    form = next(values_of(FORM_LABEL, [line]), "")
    is_among = form and (not FORM_LABEL.match(line.text) or any(map(VISIT_LABEL.match, fields_of(line))))
    return form if is_among else ""
