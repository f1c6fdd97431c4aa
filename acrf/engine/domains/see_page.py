"""Annotations that say "see page 3": which page they mean, and whether it is the same form's."""

import re
from collections import Counter
from dataclasses import replace
from functools import cached_property

from acrf.engine.crf.names import key
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Piece
from submissions.engine.findings import Findings, Location, counted
from submissions.formats.define.page_references import pages_to_see

REMEDY = "Correct the annotation. Or set the domains in bookmarks.xlsx."
MOST_PAGES_IN_FRONT = 60
ALIKE = 0.6  # the share of their words that two prints of one form have in common


def seen_pages(page: Page) -> list[int]:
    """The pages, from 0, whose annotations this one says to see. "See the protocol, page 4" means none."""
    numbers = pages_to_see([note.text for note in page.notes], (line.text for line in page.lines))
    return [number - 1 for number in numbers]


def follow_references(pages: list[Page], by_page: dict[int, list[Piece]], at: Location, findings: Findings) -> None:
    """A page that says "see page 3" takes the domains of the page that it means."""
    cited = {page.number: numbers for page in pages if (numbers := seen_pages(page))}
    if not cited:
        return
    crf = _Crf(pages, by_page)
    offset = crf.offset(cited)
    if offset:
        message = f"“See page” annotations are read as not counting the {counted(offset, 'page')} in front."
        findings.note("acrf.see-page-offset", message, at, f"Add {offset} to them, so that a reader finds the pages.")
    meant = {}
    for number, targets in cited.items():
        shift = max([offset, 0], key=lambda shift: crf.count_fitting({number: targets}, shift))
        shifted = [target + shift for target in targets]
        meant[number] = _checked(crf, number, shifted, replace(at, page=number + 1), findings)
    for number in meant:
        reached = _pages_reached(number, meant)
        seen = [piece for page in sorted(reached) for piece in by_page[page]]
        lacking = [piece for piece in by_page[number] if not piece.domains]
        for piece in lacking or by_page[number][:1]:
            piece.domains = sorted({*piece.domains, *_domains_for(piece, seen)})
            piece.sees = sorted(reached)


def _domains_for(piece: Piece, seen: list[Piece]) -> set[str]:
    """Where a page that is seen holds this form and another, only this form's."""
    same_form = [other for other in seen if key(other.form) == key(piece.form) and other.domains]
    its_pages = {other.page for other in same_form}
    elsewhere = [other for other in seen if other.page not in its_pages]
    return {code for other in [*same_form, *elsewhere] for code in other.domains}


class _Crf:
    """The pages, as they are before any takes another's domains."""

    def __init__(self, pages: list[Page], by_page: dict[int, list[Piece]]):
        self.pages = pages
        self.forms = {n: [piece.form for piece in pieces if piece.form] for n, pieces in by_page.items()}
        self.keys = {n: set(map(key, forms)) for n, forms in self.forms.items()}
        self.domains = {n: {code for piece in pieces for code in piece.domains} for n, pieces in by_page.items()}
        self.annotated_forms = {key(piece.form) for pieces in by_page.values() for piece in pieces if piece.domains}

    @cached_property
    def words(self) -> list[set[str]]:
        """Of each page, without the running header's."""
        printed = [set(re.findall(r"[^\W\d]{3,}", " ".join(line.text for line in page.lines))) for page in self.pages]
        counts = Counter(word for words in printed for word in words)
        running = {word for word, count in counts.items() if count > max(len(printed) * 0.6, 2)}
        return [words - running for words in printed]

    def fits(self, number: int, target: int) -> bool:
        """Takes a page of the same form, or one with the same questions. Leaves a contents page."""
        if target == number or not self.forms.get(target):
            return False
        if self.keys[number] & self.keys[target]:
            return True
        if self.is_annotated_elsewhere(number):
            return False
        here, there = self.words[number], self.words[target]
        return len(here & there) > ALIKE * len(here | there)

    def is_annotated_elsewhere(self, number: int) -> bool:
        """Whether the page has no domains, and another page of its form has."""
        return not self.domains[number] and not self.annotated_forms.isdisjoint(self.keys[number])

    def count_fitting(self, cited: dict[int, list[int]], offset: int) -> int:
        return sum(self.fits(number, target + offset) for number, targets in cited.items() for target in targets)

    def offset(self, cited: dict[int, list[int]]) -> int:
        """How many pages were put in front after the annotations were written: the least that fits the most."""
        in_front = next((n for n, domains in self.domains.items() if domains), 0)
        offsets = range(min(in_front, MOST_PAGES_IN_FRONT) + 1)
        return max(offsets, key=lambda offset: self.count_fitting(cited, offset))


def _checked(crf: _Crf, number: int, targets: list[int], at: Location, findings: Findings) -> list[int]:
    """The targets whose domains the page takes. If none fits, its own form's annotations are the better witness."""
    present = _in_the_crf(crf, targets, at, findings)
    fitting = [target for target in present if crf.fits(number, target)]
    strays = [target for target in present if target not in fitting]
    if not strays:
        return present
    is_left_out = crf.is_annotated_elsewhere(number)
    outcome = "are not taken" if is_left_out else "are taken all the same"
    form = " and ".join(crf.forms[number]) or "This page"
    message = f"“{form}” refers to pages of something else, whose domains {outcome}"
    items = [f"page {target + 1} ({' and '.join(crf.forms[target]) or 'no form'})" for target in strays]
    findings.warning("acrf.see-page", message, at, REMEDY, items)
    return fitting if is_left_out else present


def _in_the_crf(crf: _Crf, targets: list[int], at: Location, findings: Findings) -> list[int]:
    if absent := [str(target + 1) for target in targets if target not in crf.forms]:
        message = "An annotation refers to pages that the CRF does not have"
        findings.warning("acrf.see-page", message, at, REMEDY, absent)
    return [target for target in targets if target in crf.forms]


def _pages_reached(start: int, meant: dict[int, list[int]]) -> set[int]:
    """The page that is meant may refer to another in turn."""
    reached = {start}
    waiting = list(meant[start])
    while waiting:
        number = waiting.pop()
        if number not in reached:
            reached.add(number)
            waiting += meant.get(number, [])
    return reached - {start}
