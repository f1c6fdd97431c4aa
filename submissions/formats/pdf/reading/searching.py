"""Finding words in a PDF's text and annotations, a few pages at a time."""

import re
import time
from collections.abc import Iterator
from contextlib import closing

import pypdfium2

from submissions.formats.pdf.reading.on_demand import Document
from submissions.formats.pdf.reading.sheets import Placing, annotations, character_box, characters, word_spans
from submissions.formats.pdf.reading.shown import Hit, SearchStep

STEP_SECONDS = 0.4
STEP_PAGES = 500
STEP_HITS = 500
LIKE_A_HYPHEN = "-\u2010\u2011\u2013\u2212\ufffe"  # the last is PDFium's, for one that ends a line


def search(document: Document, words: str, first_page: int) -> SearchStep:
    """A step ends with the page on which its time, its pages or its hits are used up."""
    pattern = _pattern(words)
    deadline = time.monotonic() + STEP_SECONDS
    hits: list[Hit] = []
    for number in range(first_page, len(document) + 1):
        is_used_up = time.monotonic() > deadline or len(hits) >= STEP_HITS or number - first_page >= STEP_PAGES
        if is_used_up and number > first_page:
            return SearchStep(hits, number)
        with document.page(number) as page:
            hits += _hits(page, number, pattern)
    return SearchStep(hits, None)


def _pattern(words: str) -> re.Pattern[str]:
    """Blind to case, to the kind of hyphen, and to how much space or what line's end parts two words."""

    def spelled(word: str) -> str:
        return "".join(f"[{LIKE_A_HYPHEN}]" if letter in LIKE_A_HYPHEN else re.escape(letter) for letter in word)

    return re.compile(r"\s+".join(map(spelled, words.split())), re.IGNORECASE)


def _hits(page: pypdfium2.PdfPage, number: int, pattern: re.Pattern[str]) -> Iterator[Hit]:
    placing = Placing(page)
    with closing(page.get_textpage()) as text:
        found = characters(text) if pattern.search(text.get_text_range()) else ""  # most pages need only the quick look
        for match in pattern.finditer(found):
            spans = word_spans(text, found, match.start(), match.end())
            boxes = [placing.box(character_box(text, span[0]), character_box(text, span[-1])) for span in spans]
            yield Hit(number, boxes)
    for annotation in annotations(page, placing):
        if pattern.search(annotation.text):
            yield Hit(number, [annotation.box])
