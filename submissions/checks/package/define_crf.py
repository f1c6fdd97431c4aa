"""Whether the annotated CRF has a variable on the pages that define.xml cites for it."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import pikepdf

from submissions.engine.runs import Source
from submissions.formats.define.model import Item, ItemGroup
from submissions.formats.define.page_references import pages_to_see
from submissions.formats.pdf.reading.annotation_text import WITH_TEXT, annotation_text
from submissions.formats.pdf.reading.links import annotations
from submissions.formats.pdf.reading.page_text import page_texts

WORD = re.compile(r"(?:--)?\w+")
NUMBERED_RANGE = re.compile(r"\b([A-Z]\w*?)(\d{1,4}) ?(?:[–-]|to|through|thru|\.\.\.|…) ?(?:\1)?(\d{1,4})\b")
OPEN_RANGE = re.compile(r"\b([A-Z]\w*?)(\d{1,4}),? ?(?:etc\b|\.\.\.|…)")
LONGEST_OPEN_RANGE = 30
IN_HEADER = re.compile(r"STUDYID|SITEID|U?SUBJID|VISIT(NUM)?|[A-Z]{2}DTC")  # takes VSDTC; leaves AESTDTC
CATEGORY = re.compile(r"[A-Z]{2}S?CAT")
VARIABLE = re.compile(r"(?:--)?[A-Z][A-Z0-9_]{4,7}")
ALIKE = 0.6  # the share of their words that two prints of one form have in common


@dataclass(frozen=True)
class CrfPage:
    printed: str
    notes: list[str]

    @cached_property
    def words(self) -> set[str]:
        """Printed words count, since annotations may be flattened. "RACE1-RACE3" and "RACE1, etc." have RACE2."""
        text = "\n".join([self.printed, *self.notes])
        words = set(WORD.findall(text))
        ranges = NUMBERED_RANGE.findall(text)
        ranges += [(stem, first, int(first) + LONGEST_OPEN_RANGE) for stem, first in OPEN_RANGE.findall(text)]
        for stem, first, last in ranges:
            words |= {f"{stem}{number:0{len(first)}}" for number in range(int(first), int(last) + 1)}
        return words

    @cached_property
    def sees(self) -> list[int]:
        return pages_to_see(self.notes, self.printed.splitlines())


class Crf:
    """Pages count from 1."""

    def __init__(self, pages: list[CrfPage]):
        self.pages = dict(enumerate(pages, 1))
        self.has_text = any(page.words for page in pages)
        self._lent: dict[int, set[str]] = {}

    def words_lent_to(self, number: int) -> set[str]:
        """Of the pages that this one says to see, and of the form that it repeats without annotating it again."""
        if number not in self._lent:
            lenders = self._seen_from(number)
            if self.pages[number].sees or not self._names_variables(number):
                lenders |= {other for other in self.pages if self._is_same_form(number, other)}
            self._lent[number] = {word for other in lenders for word in self.pages[other].words}
        return self._lent[number]

    def _seen_from(self, number: int) -> set[int]:
        """A page that is seen may refer to another in turn."""
        reached = [number]
        for page in reached:
            reached += [seen for seen in set(self.pages[page].sees) if seen in self.pages and seen not in reached]
        return set(reached)

    def _names_variables(self, number: int) -> bool:
        """Takes an annotation "VISIT = 3" or "AETERM". Leaves "Same as at screening"."""
        return any(VARIABLE.fullmatch(word) for note in self.pages[number].notes for word in WORD.findall(note))

    def _is_same_form(self, number: int, other: int) -> bool:
        here, there = self._questions[number], self._questions[other]
        return len(here & there) > ALIKE * len(here | there)

    @cached_property
    def _questions(self) -> dict[int, set[str]]:
        """Each page's printed words, without the running header's."""
        printed = {number: set(re.findall(r"[^\W\d]{3,}", page.printed)) for number, page in self.pages.items()}
        counts = Counter(word for words in printed.values() for word in words)
        running = {word for word, count in counts.items() if count > max(len(printed) * 0.6, 2)}
        return {number: words - running for number, words in printed.items()}


def read_crf(source: Source, pdf: pikepdf.Pdf) -> Crf:
    pages = []
    for printed, page in zip(page_texts(source), pdf.pages, strict=False):
        notes = [annotation_text(note) for note in annotations(page.obj) if str(note.get("/Subtype")) in WITH_TEXT]
        pages.append(CrfPage(printed, [note for note in notes if note]))
    return Crf(pages)


def unannotated(group: ItemGroup, item: Item, pages: list[int], crf: Crf) -> list[int]:
    """Those of the cited pages that do not have the item."""
    if not pages:
        return []
    marks = _marks_of(group, item)
    lacking = []
    for page in sorted(set(pages) & crf.pages.keys()):
        if marks.are_among(crf.pages[page].words) or marks.are_among(crf.words_lent_to(page)):
            continue
        if not any(marks.are_among(crf.pages[other].words) for other in _annotated_once(item, page, pages)):
            lacking.append(page)
    return lacking


def _annotated_once(item: Item, page: int, cited: list[int]) -> list[int]:
    """The pages whose annotation holds for this one too.

    A visit's header is annotated where it first stands, and a form's category on the first of the form's pages.
    """
    if item.variable_above:
        return []
    if IN_HEADER.fullmatch(item.name):
        return list(range(1, page))
    if CATEGORY.fullmatch(item.name):
        return list(takewhile(lambda other: other in cited, range(page - 1, 0, -1)))
    return []


@dataclass(frozen=True)
class _Marks:
    """The words by which an item is known on a page."""

    codes: set[str]
    other_codes: set[str]  # of the same value list
    spellings: set[str]

    def are_among(self, words: set[str]) -> bool:
        """An entry of a value list is known by its code, or by its variable where the page names no other code.

        So TEMP is on a page with "VSORRES when VSTESTCD = TEMP" or a bare "VSORRES". It is not on one with only
        "VSORRES when VSTESTCD = PULSE".
        """
        if not words.isdisjoint(self.codes):
            return True
        return words.isdisjoint(self.other_codes) and not words.isdisjoint(self.spellings)


def _marks_of(group: ItemGroup, item: Item) -> _Marks:
    variable = item.variable_above or item.name
    codes_of_list = {code for entry in group.items if entry.variable_above == variable for code in entry.codes}
    spellings = _spellings(group, variable) | _spellings(group, item.name)
    if not item.codes:
        return _Marks(codes_of_list, set(), spellings)
    spellings |= {other.name for other in group.variables if other.name.endswith("TESTCD")}
    return _Marks(set(item.codes), codes_of_list - set(item.codes), spellings)


def _spellings(group: ItemGroup, variable: str) -> set[str]:
    """--TEST goes with an annotated --TESTCD and the reverse. A qualifier is annotated as "in SUPPAE"."""
    names = {variable}
    if variable.endswith(("TEST", "TESTCD")):
        names = {variable.removesuffix("CD"), variable.removesuffix("CD") + "CD"}
    names |= {f"--{name[2:]}" for name in names}
    if group.name.startswith("SUPP"):
        names |= {group.name, group.name[:6]}
    return names
