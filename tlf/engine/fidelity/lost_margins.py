"""Finding the pages of a PDF that lack their section's header or footer."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from tlf.engine.fidelity.comparing import comparable
from tlf.engine.fidelity.striking import latest_known
from tlf.engine.fidelity.wording import Section, Wording

NOT_LATIN = re.compile(r"[^\x00-\xff]")
HYPHEN = re.compile(r"-(?<=[a-z]-)")  # a word may gain one at a line's end


class Need(NamedTuple):
    pages: range  # one of which must show the lines
    choices: list[list[str]]  # the lines; where it is unsure which those are, any of several


class _Text:
    """Signs and other scripts may come from another font, which is drawn later, so they are only counted."""

    def __init__(self, text: str):
        plain = " ".join(comparable(text).split())
        words = HYPHEN.sub("", NOT_LATIN.sub(" ", plain)).split()
        self.latin, self.others = "".join(words), Counter(NOT_LATIN.findall(plain))
        self.gaps = set(accumulate(map(len, words), initial=0))

    def holds(self, piece: "_Text") -> bool:
        found = self.latin.find(piece.latin)
        while found >= 0 and (self._splits_number(found) or self._splits_number(found + len(piece.latin))):
            found = self.latin.find(piece.latin, found + 1)
        return found >= 0 and piece.others <= self.others

    def _splits_number(self, place: int) -> bool:
        """N=8 is not in N=86, nor Table 1 in Table 1.2."""
        if place in self.gaps or not self.latin[place - 1].isdigit():
            return False
        is_point = self.latin[place] == "." and place + 1 not in self.gaps
        following = place + 1 if is_point else place
        return self.latin[following].isdigit()


def lost_margins(wording: Wording, row_pages: list[int | None], printed: list[str]) -> dict[str, int]:
    """Each missing piece of text, with the first page that lacks it. `row_pages` places the rows of the body."""
    return lost_on_pages(wording, row_pages, printed, whole={})


def lost_on_pages(
    wording: Wording, row_pages: list[int | None], printed: list[str], whole: dict[int, list[str]]
) -> dict[str, int]:
    """`whole` has the lines that are already known to be on a page."""
    text_of = lru_cache(maxsize=256)(_Text)
    lost: dict[str, int] = {}
    latest = 0  # the page that held the last piece: where a need has many pages, the next is near it

    def is_shown(piece: str, numbers: range) -> bool:
        nonlocal latest
        start = latest if latest in numbers else numbers.start
        for number in chain(range(start, numbers.stop), range(numbers.start, start)):
            if text_of(printed[number]).holds(text_of(piece)):
                latest = number
                return True
        return False

    for numbers, choices in _needs(wording, row_pages, len(printed)):
        if any(whole.get(number) in choices for number in numbers):
            continue
        missing = ([piece for piece in _pieces(lines) if not is_shown(piece, numbers)] for lines in choices)
        for piece in min(missing, key=len):
            lost.setdefault(piece, numbers[-1] + 1)
    return lost


def _pieces(lines: list[str]) -> list[str]:
    """Cells, tabs and page numbers divide a line."""
    return [piece for line in lines for piece in re.split("[\t\n]", line) if piece.strip()]


def _needs(wording: Wording, row_pages: list[int | None], count: int) -> Iterator[Need]:
    """A section's rows show which pages are its own. One without rows lies somewhere between its neighbors'."""
    # A row that was split over pages can be mistaken for a later one like it, and then its successor is not found.
    sure = [page if following is not None else None for page, following in pairwise([*row_pages, 0])]
    ends = [*(section.start for section in wording.sections[1:]), len(sure)]
    next_sure = latest_known(sure[::-1], count - 1)[::-1]
    before = 0
    for section, end in zip(wording.sections, ends, strict=True):
        pages = [page for page in sure[section.start : end] if page is not None]
        first = next_sure[section.start]
        if choices := _opening_choices(section, wording):
            yield Need(range(before, first + 1), choices)
        if pages:
            yield from _later_needs(section, range(first + 1, pages[-1] + 1), wording.has_even_pages)
            before = pages[-1]


def _opening_choices(section: Section, wording: Wording) -> list[list[str]]:
    """What the page that the section starts may show. Nothing, if it starts none."""
    opening = section.lines(section.opening)
    if section is wording.sections[0]:
        return [opening]
    if section.is_continuous:
        return []
    may_be_even = wording.has_even_pages and not section.has_title_page
    return [opening, section.lines("even")] if may_be_even else [opening]


def _later_needs(section: Section, pages: range, has_even_pages: bool) -> Iterator[Need]:
    default, even = section.lines("default"), section.lines("even")
    for page in pages:
        choices = [default, even] if has_even_pages else [default]
        if section.is_continuous and section.has_title_page and page == pages.start:  # its first whole page
            choices.append(section.lines("first"))
        yield Need(range(page, page + 1), choices)
        # Numbering can start anew, so all that is sure is that one of two pages is even.
        if has_even_pages and (page > pages.start or not (section.has_title_page or section.is_continuous)):
            yield from (Need(range(page - 1, page + 1), [lines]) for lines in (default, even))
