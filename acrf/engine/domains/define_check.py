"""define.xml's page references against the annotations."""

import re
from collections.abc import Sequence

from acrf.engine.crf.pages import Page
from acrf.engine.domains.assigning import texts_of
from acrf.engine.domains.define import Define
from acrf.engine.domains.see_page import seen_pages
from acrf.engine.forms.model import Piece
from submissions.engine.findings import Findings, Location, counted


def check_define(define: Define, pages: list[Page], findings: Findings, pieces: Sequence[Piece] = ()) -> None:
    """`pieces` know which pages a "see page 3" means. Without them, its number is taken as it stands."""
    meant = {piece.page: piece.sees for piece in pieces if piece.sees}
    at = Location(define.file)
    remedy = "Correct define.xml or the annotation."
    for number, references in sorted(define.cited.items()):
        has_page = 0 <= number < len(pages)
        words = _annotated_words(pages[number], pages, meant) if has_page else set()
        for cited in references:
            items = [f"{cited.dataset}.{cited.variable} on page {number + 1}"]
            if not has_page:
                message = "define.xml cites pages that the CRF does not have"
                findings.error("define.no-such-page", message, at, remedy, items)
            elif not any(word in words or f"--{word[2:]}" in words for word in cited.words):
                message = "define.xml cites pages on which the variable is not annotated"
                findings.warning("define.not-annotated", message, at, remedy, items)
    count = sum(map(len, define.cited.values()))
    findings.note("define.checked", f"{counted(count, 'page reference')} compared with the annotations.", at)


def _annotated_words(page: Page, pages: list[Page], meant: dict[int, list[int]]) -> set[str]:
    """With those of the pages that it says to see."""
    numbers = meant.get(page.number) or seen_pages(page)
    seen = [pages[number] for number in numbers if 0 <= number < len(pages)]
    text = " ".join(note.text for annotated in [page, *seen] for note in texts_of(annotated))
    return set(re.findall(r"(?:--)?\w+", text))
