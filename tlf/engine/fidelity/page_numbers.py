"""The page numbers that a PDF should print, and those that it does."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from submissions.engine.text import tidy
from tlf.engine.fidelity.comparing import QUOTE, comparable, pieces_of
from tlf.engine.fidelity.striking import Struck, latest_known
from tlf.engine.fidelity.wording import NUMBER_MARK, NUMBER_MARKS, Wording

NUMBER = r"((?<!\d)(?:0|[1-9]\d{0,8})(?!\d)|\b(?:[ivxlcdm]+|[a-z])\b)"
FEW = 8  # sections: a page that may belong to more has no number that can be told


class Paging:
    """Which pages each section has. Its struck rows tell, and where it opens with none, that is a range."""

    def __init__(self, wording: Wording, struck: Struck, count: int):
        self.wording, self.count = wording, count
        self.openings = [range(1)]  # the pages on which each section may start
        self.restarted = [0]  # for each section, the one from which its pages are numbered
        # A row that was struck between two that were not may be a chance likeness.
        padded = [0, *struck.row_pages, 0]
        sure = [None if padded[row] is padded[row + 2] is None else page for row, page in enumerate(struck.row_pages)]
        first_struck = next((row for row, page in enumerate(sure) if page is not None), len(wording.body))
        before, after = latest_known(sure, 0), latest_known(sure[::-1], count - 1)[::-1]
        for number, section in enumerate(wording.sections[1:], 1):
            latest = after[section.start]
            turns_page = not section.is_continuous and first_struck < section.start
            earliest = min(before[section.start] + turns_page, latest)
            self.openings.append(range(earliest, latest + 1))
            self.restarted.append(number if section.restarts else self.restarted[-1])
        # A section with no rows may have no page, and then it does not end the one before.
        ends = [*(section.start for section in wording.sections[2:]), len(wording.body)]
        self.last_pages = [
            opening[-1] - (not section.is_continuous and section.start < end)
            for opening, section, end in zip(self.openings[1:], wording.sections[1:], ends, strict=False)
        ] + [count - 1]

    def sections_on(self, page: int) -> range:
        """Those that the page may belong to."""
        last = bisect_right(self.openings, page, key=lambda opening: opening.start) - 1
        return range(min(bisect_left(self.last_pages, page), last), last + 1)

    def right_values(self, mark: str, page: int) -> list[range]:
        """What a field may say on a page. Empty, if it may say anything."""
        sections = self.sections_on(page)
        if mark == NUMBER_MARKS["NUMPAGES"]:
            return [range(self.count, self.count + 1)]
        if mark == NUMBER_MARKS["PAGEREF"] or len(sections) > FEW:
            return []
        if mark == NUMBER_MARKS["PAGE"]:
            return [self._numbers(self.restarted[section], page) for section in sections]
        return [self._lengths(section) for section in sections]

    def _numbers(self, restarted: int, page: int) -> range:
        section, opening = self.wording.sections[restarted], self.openings[restarted]
        first = section.first_number if section.restarts else max(section.first_number, self.wording.first_number)
        latest = opening[-1] + (section.is_continuous and restarted > 0)  # its first whole page
        return range(first + max(page - latest, 0), first + page - opening.start + 1)

    def _lengths(self, section: int) -> range:
        opening = self.openings[section]
        following = self.openings[section + 1].start if section + 1 < len(self.openings) else self.count
        shares_first = self.wording.sections[section].is_continuous
        return range(max(following - opening[-1] - shares_first, 1), self.last_pages[section] - opening.start + 2)


class Filled(NamedTuple):
    line: str  # with the numbers that are printed
    faults: list[str]


def fill_numbers(line: str, page: int, texts: list[str], paging: Paging) -> Filled:
    """Read a line's page numbers off the page's comparable `texts`, the likeliest first."""
    if not NUMBER_MARK.search(line):
        return Filled(line, [])
    filled = [_filled_piece(piece, page, texts, paging) for piece in pieces_of(line)]
    return Filled("\t".join(piece.line for piece in filled), [fault for piece in filled for fault in piece.faults])


def _filled_piece(piece: str, page: int, texts: list[str], paging: Paging) -> Filled:
    marks = NUMBER_MARK.findall(piece)
    if not marks:
        return Filled(piece, [])
    right = [paging.right_values(mark, page) for mark in marks]
    for tried in texts[:1], texts:
        printed = max(_readings(piece, tried), key=lambda values: sum(map(_is_right, values, right)), default=None)
        if printed and all(map(_is_right, printed, right)):
            return Filled(_with(piece, printed), [])
    should = tidy(_with(piece, (str(ranges[-1].start) if ranges else "…" for ranges in right)))[-QUOTE:]
    if not printed:
        return Filled(_with(piece, [" "] * len(marks)), [f"page {page + 1} lacks “{should}”"])
    shown = _with(piece, printed)
    return Filled(shown, [f"page {page + 1} says “{tidy(shown)[-QUOTE:]}” for “{should}”"])


def _readings(piece: str, texts: list[str]) -> list[tuple[str, ...]]:
    """Its numbers, wherever it may stand. Roman numerals and letters count only if it stands nowhere with digits."""
    for words_beside in len(piece), 1:  # all of it; else only what is next to them, as a sign may be drawn later
        pattern = _pattern(piece, words_beside)
        if readings := [found.groups() for text in texts for found in pattern.finditer(text)]:
            return [values for values in readings if "".join(values).isdecimal()] or readings
    return []


def _is_right(value: str, right: list[range]) -> bool:
    return not right or not value.isdecimal() or any(int(value) in values for values in right)


def _with(piece: str, values: Iterable[str]) -> str:
    remaining = iter(values)
    return NUMBER_MARK.sub(lambda _: next(remaining), piece)


@lru_cache(maxsize=256)
def _pattern(piece: str, words_beside: int) -> re.Pattern[str]:
    """The numbers, with the words between them and some on either side. Matches may overlap."""
    before, *between, after = (comparable(text).split() for text in NUMBER_MARK.split(piece)[::2])
    texts = ["".join(words) for words in (before[-words_beside:], *between, after[:words_beside])]
    first, *others = (r"\s*".join(map(re.escape, text)) for text in texts)
    numbers = "".join(rf"\s*+{NUMBER}" + (rf"\s*{text}" if text else "") for text in others)
    return re.compile(rf"(?=\S)(?={first}{numbers})")
