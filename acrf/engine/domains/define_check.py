"""define.xml's page references against the annotations."""

import re

from acrf.engine.crf.pages import Page
from acrf.engine.domains.assigning import seen_pages, texts_of
from acrf.engine.domains.define import Define
from submissions.engine.findings import Findings, Location, counted


def check_define(define: Define, pages: list[Page], findings: Findings) -> None:
    at, remedy, count = Location(define.file), "Correct define.xml or the annotation.", 0
    for number, cited in sorted(define.cited.items()):
        count += len(cited)
        if not 0 <= number < len(pages):
            items = [f"{each.dataset}.{each.variable} on page {number + 1}" for each in cited]
            findings.error(
                "define.no-such-page", "define.xml cites pages that the CRF does not have", at, remedy, items
            )
            continue
        own = [pages[n] for n in [number, *seen_pages(pages[number])] if 0 <= n < len(pages)]
        words = set(re.findall(r"(?:--)?\w+", " ".join(note.text for page in own for note in texts_of(page))))
        for each in cited:
            if not any(word in words or f"--{word[2:]}" in words for word in each.words):
                message = "define.xml cites pages on which the variable is not annotated"
                items = [f"{each.dataset}.{each.variable} on page {number + 1}"]
                findings.warning("define.not-annotated", message, at, remedy, items)
    findings.note("define.checked", f"{counted(count, 'page reference')} compared with the annotations.", at)
