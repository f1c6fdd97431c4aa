"""Striking a source's rows off the text of its PDF, whole and in order."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate

from tlf.engine.fidelity.comparing import comparable, squeezed
from tlf.engine.fidelity.wording import NUMBER_MARK

AHEAD = 20_000  # characters, within which the next row must turn up
LATER_ROWS = 4
FAR_ROWS = 24  # characters that must match, to pass over a whole page
TELLING_ROW = 8  # characters: a shorter row may be found by chance
SPACES = bytes(byte == ord(" ") for byte in range(256))
SPACED_WORD = re.compile(r"\S+\s*")
LONGEST_NUMBER = 6  # digits, of a page


@dataclass
class Struck:
    """A PDF's text, once the body's rows are struck off it whole and in order."""

    doubtful: list[str]  # the rows that are not printed in one piece
    left: str
    row_pages: list[int | None]  # where each row begins, from 0
    page_left: list[str] = field(default_factory=list)
    pages_with_rows: set[int] = field(default_factory=set)
    doubtful_places: list[int] = field(default_factory=list)  # in the body
    # The pages of the nearest struck rows: before each row, and at or after it. Both have one more, for the end.
    page_before: list[int] = field(default_factory=list)
    page_after: list[int] = field(default_factory=list)

    def pages_around(self, row: int) -> range:
        """Where a row that was not struck can be."""
        return range(self.page_before[row], self.page_after[row] + 1)


class _Printed:
    """All pages' text with no spaces, and where its words start."""

    def __init__(self, pages: list[str]):
        texts, self.starts = [], bytearray()
        for page in pages:
            words = comparable(page).split()
            texts.append("".join(words))
            if words:
                spaces = f" {' '.join(words)}".encode("latin-1", "replace").translate(SPACES)
                self.starts += spaces.replace(b"\1\0", b"\1")
        self.starts.append(1)
        self.page_ends = list(accumulate(map(len, texts)))
        self.text = "".join(texts)
        self.furniture: list[str] = []  # the lines that repeat around the row that is looked for

    def is_at(self, wanted: str, place: int) -> bool:
        """5 is not in 15."""
        return self.text.startswith(wanted, place) and bool(self.starts[place] and self.starts[place + len(wanted)])

    def find(self, wanted: str, start: int, end: int) -> int:
        found = self.text.find(wanted, start, end + len(wanted))
        while found >= 0 and not self._is_row_at(wanted, found):
            found = self.text.find(wanted, found + 1, end + len(wanted))
        return found

    def _is_row_at(self, wanted: str, place: int) -> bool:
        """Takes the row `1` between two others. Leaves the end of the header `Table 1`."""
        end = place + len(wanted)
        return self.is_at(wanted, place) and not any(self._cuts(line, place, end) for line in self.furniture)

    def _cuts(self, line: str, start: int, end: int) -> bool:
        """Whether the stretch has a part of the line, and not all of it."""
        first, *others = _between_numbers(line)
        longest = len(first) + sum(len(text) + LONGEST_NUMBER for text in others)
        begins = self.text.find(first, max(start - longest, 0), end + len(first) - 1) if first else -1
        while begins >= 0:
            ends = self._end_of(others, begins + len(first))
            is_whole = ends >= 0 and self.starts[begins] and self.starts[ends]
            if is_whole and ends > start and (begins < start or ends > end):
                return True
            begins = self.text.find(first, begins + 1, end + len(first) - 1)
        return False

    def _end_of(self, texts: list[str], place: int) -> int:
        """Of these texts with a number before each, or -1."""
        for text in texts:
            after = self.starts.find(1, place + 1)
            if after < 0 or not self.text[place:after].isdecimal() or not self.text.startswith(text, after):
                return -1
            place = after + len(text)
        return place

    def find_past_gap(self, wanted: str, later: list[str], position: int, skipped: int) -> int:
        """Where a row is, if not at `position`. The rows that were not found since then have `skipped` characters.

        The `later` rows tell it from another just like it: none may stand in the gap, and the next should follow it.
        """
        start = position + max(skipped - 2 * AHEAD, 0)
        found = self.find(wanted, start, position + skipped + min(skipped, 2 * AHEAD) + AHEAD)
        if found < 0:
            return -1
        telling = (row for row in later if len(row) >= TELLING_ROW and row != wanted)
        gap_start = max(position + skipped, start)
        if any(self.find(row, gap_start, found - len(row)) >= 0 for row in telling):
            return -1
        following = later[0] if later else ""
        is_followed = bool(following) and self.is_at(following, found + len(wanted))
        is_far = self.page_of(found) > self.page_of(gap_start) + 1
        if is_far and len(wanted) + is_followed * len(following) < FAR_ROWS:
            return -1
        return found if is_followed else self._place_before(following, wanted, found)

    def _place_before(self, following: str, wanted: str, found: int) -> int:
        """Of the row's twin that stands just before the following row, if that is near. Otherwise `found`.

        Takes the second `Total` of `Total, Mean, Total, Week 2`, where `Week 2` follows. Leaves one two pages on.
        """
        next_row = self.find(following, found + len(wanted), found + len(wanted) + AHEAD) if following else -1
        stands_before_it = next_row >= 0 and self._is_row_at(wanted, next_row - len(wanted))
        is_near = self.page_of(next_row) <= self.page_of(found) + 1
        return next_row - len(wanted) if stands_before_it and is_near else found

    def page_of(self, place: int) -> int:
        return bisect_right(self.page_ends, place)

    def left_on_pages(self, gaps: list[range], pages: list[str]) -> Iterator[str]:
        """The text of the gaps, with its spaces and line breaks."""
        parts: list[list[range]] = [[] for _ in pages]
        page_starts = [0, *self.page_ends]
        for gap in filter(None, gaps):
            for page in range(self.page_of(gap.start), self.page_of(gap.stop - 1) + 1):
                parts[page].append(range(max(gap.start, page_starts[page]), min(gap.stop, page_starts[page + 1])))
        for page, text in enumerate(pages):
            words = SPACED_WORD.findall(comparable(text)) if parts[page] else []
            lines = []
            for part in parts[page]:
                first = self.starts.count(1, page_starts[page], part.start)
                lines.append("".join(words[first : first + self.starts.count(1, part.start, part.stop)]))
            yield "\n".join(lines)


@lru_cache(maxsize=512)
def _between_numbers(line: str) -> list[str]:
    return [squeezed(text) for text in NUMBER_MARK.split(line)[::2]]


def strike_rows(rows: list[str], pages: list[str], furniture: Callable[[int], list[str]] = lambda row: []) -> Struck:
    """`furniture` gives the headers, footers and heading rows around a row, which it must not be taken for."""
    printed, struck = _Printed(pages), Struck([], "", [None] * len(rows))
    gaps, position, skipped = [], 0, 0
    compared = list(_wanted(rows))
    for index, (number, wanted) in enumerate(compared, 1):
        if not wanted:
            found = -1
        elif printed.is_at(wanted, position):
            found = position
        else:
            printed.furniture = furniture(number)
            later = [text for _, text in compared[index : index + LATER_ROWS]]
            found = printed.find_past_gap(wanted, later, position, skipped)
        if found < 0:
            struck.doubtful.append(rows[number])
            struck.doubtful_places.append(number)
            skipped += len(wanted)
            continue
        if found > position:
            gaps.append(range(position, found))
        position, skipped = found + len(wanted), 0
        struck.row_pages[number] = page = printed.page_of(found)
        struck.pages_with_rows.add(page)
        if position > printed.page_ends[page]:
            struck.pages_with_rows.update(range(page, printed.page_of(position - 1) + 1))
    struck.page_left = list(printed.left_on_pages([*gaps, range(position, len(printed.text))], pages))
    struck.left = "\n".join(struck.page_left)
    struck.page_before = latest_known(struck.row_pages, 0)
    struck.page_after = latest_known(struck.row_pages[::-1], len(pages) - 1)[::-1]
    return struck


def _wanted(rows: list[str]) -> Iterator[tuple[int, str]]:
    """Those that have something to compare. One with a page number is blank, since that is not yet known."""
    for number, row in enumerate(rows):
        if "\n" in row and NUMBER_MARK.search(row):
            yield number, ""
        elif wanted := squeezed(row):
            yield number, wanted


def latest_known(pages: list[int | None], first: int) -> list[int]:
    """`first`, and then for each row its page, or else the last one known."""
    known = [first]
    for page in pages:
        known.append(known[-1] if page is None else page)
    return known
