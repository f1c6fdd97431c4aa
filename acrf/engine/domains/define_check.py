"""define.xml's page references against the annotations."""

import re

from acrf.engine.crf.pages import Page
from acrf.engine.domains.assigning import seen_pages, texts_of
from acrf.engine.domains.define import Define
from submissions.engine.findings import Findings, Location, counted


def check_define(define: Define, pages: list[Page], findings: Findings) -> None:
    at = Location(define.file)
    remedy = "Correct define.xml or the annotation."
    for number, references in sorted(define.cited.items()):
        has_page = 0 <= number < len(pages)
        words = _annotated_words(pages[number], pages) if has_page else set()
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


def _annotated_words(page: Page, pages: list[Page]) -> set[str]:
    """With those of the pages that it says to see."""
    seen = [pages[number] for number in seen_pages(page) if 0 <= number < len(pages)]
    text = " ".join(note.text for annotated in [page, *seen] for note in texts_of(annotated))
    return set(re.findall(r"(?:--)?\w+", text))
