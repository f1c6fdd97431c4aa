"""A casebook often annotates only the first copy of a form."""

from acrf.engine.crf.names import key
from acrf.engine.crf.pages import Page
from acrf.engine.domains.labels import NOT_SUBMITTED
from acrf.engine.forms.model import Copy, Piece
from submissions.engine.findings import Findings, Location


def fill_repeats(pages: list[Page], copies: list[Copy], at: Location, findings: Findings) -> None:
    """A repeat with no domains takes those of its form's first annotated copy, unless it says "Not submitted"."""
    annotated = {key(copy.form): copy for copy in reversed(copies) if copy.domains}
    for copy in copies:
        model = annotated.get(key(copy.form))
        if model is None or model is copy:
            continue
        before = copy.domains
        if len(copy.pieces) == len(model.pieces):
            for piece, model_piece in zip(copy.pieces, model.pieces, strict=True):
                if _is_bare(piece, pages):
                    piece.domains = list(model_piece.domains)
        elif all(_is_bare(piece, pages) for piece in copy.pieces):
            copy.first.domains = model.domains
        if copy.domains != before:
            message = "Repeats with no annotations have the domains of their form's first annotated copy"
            findings.note("acrf.domains-repeated", message, at, items=[f"{copy.form} (page {copy.first.page + 1})"])


def _is_bare(piece: Piece, pages: list[Page]) -> bool:
    if piece.domains or piece.is_corrected:
        return False
    page = pages[piece.page]
    texts = [note.text for note in page.notes] or [line.text for line in page.lines]
    return not any(map(NOT_SUBMITTED.search, texts))
