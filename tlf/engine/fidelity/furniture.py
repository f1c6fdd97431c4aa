"""Taking what repeats off each page: its header, its footer, and the heading rows of its table."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, takewhile

from tlf.engine.fidelity.comparing import WORD, comparable, pieces_of, squeezed, words_in
from tlf.engine.fidelity.page_numbers import FEW, Paging, fill_numbers
from tlf.engine.fidelity.striking import SPACED_WORD, Struck
from tlf.engine.fidelity.wording import NUMBER_MARK, Table, Wording

NEAR = 2  # pages
EDGE = 400  # characters
Parts = tuple[str, tuple["Parts", ...]]  # squeezed text, and the smaller parts to try if it is not there whole


@dataclass
class Rest:
    """What is left of a page when some lines are taken off it."""

    text: str
    taken: int = 0  # characters
    owed: list[str] = field(default_factory=list)  # the words that were not there
    is_exact: bool = True  # no cell had to be taken word by word
    wrong_numbers: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)  # squeezed, with their page numbers

    @property
    def lacks(self) -> int:
        """How many of the owed characters are not on the page at all, as they are if a word was only broken."""
        owed = "".join(self.owed)
        return sum(max(owed.count(letter) - self.text.count(letter), 0) for letter in set(owed))


@lru_cache(maxsize=512)
def _parts(line: str) -> Parts:
    pieces = [
        (squeezed(piece), tuple((word, ()) for word in WORD.findall(comparable(piece)))) for piece in pieces_of(line)
    ]
    return squeezed(line), tuple(pieces)


class _Sheet:
    """A page's words, some of which are taken."""

    def __init__(self, text: str):
        self.spaced = SPACED_WORD.findall(text)
        words = text.split()
        self.text = "".join(words)
        self.word_at = {offset: number for number, offset in enumerate(accumulate(map(len, words), initial=0))}

    def take(self, parts: Parts, rest: Rest, depth: int = 0) -> None:
        wanted, smaller = parts
        if not wanted or self._strike(wanted):
            rest.taken += len(wanted)
            return
        if depth == 1:
            rest.is_exact = False
        elif depth == 2:
            rest.owed.append(wanted)
        for part in smaller:
            self.take(part, rest, depth + 1)

    def _strike(self, wanted: str) -> bool:
        start = self.text.find(wanted)
        while start >= 0 and not (start in self.word_at and start + len(wanted) in self.word_at):
            start = self.text.find(wanted, start + 1)
        if start < 0:
            return False
        end = start + len(wanted)
        self.text = self.text[:start] + "\0" * len(wanted) + self.text[end:]
        first, last = self.word_at[start], self.word_at[end]
        self.spaced[first:last] = [""] * (last - first - 1) + ["\n"]
        return True


class Furniture:
    """`struck.page_left` is changed to what the furniture leaves."""

    def __init__(self, wording: Wording, struck: Struck, texts: list[str]):
        self.wording, self.struck, self.texts = wording, struck, texts
        self.paging = Paging(wording, struck, len(texts))
        self.whole_margins: dict[int, list[str]] = {}  # the lines that a page shows exactly
        self._incomplete: list[tuple[int, tuple[str, ...], list[str]]] = []  # a page, its margins, the words it owes
        self.bare_pages: list[int] = []  # with nothing but a header and footer
        self.wrong_numbers: list[str] = []
        self.headless: list[tuple[Table, int]] = []  # with the page that lacks its heading rows
        self.may_be_left: list[str] = []  # text that should be on some page, and was not taken
        self._take_margins()
        for table in wording.tables:
            self._take_headings(table)
        self._fill_body_numbers()
        struck.left = "\n".join(struck.page_left)

    def _without(self, lines: list[str], page: int) -> Rest:
        left = self.struck.page_left[page]
        sheet, rest = _Sheet(left), Rest("")
        for line in lines:
            if NUMBER_MARK.search(line):
                texts = ["".join(sheet.spaced), comparable(self.texts[page])]
                line, faults = fill_numbers(line, page, texts, self.paging)
                rest.wrong_numbers += faults
            sheet.take(_parts(line), rest)
            rest.lines.append(squeezed(line))
        rest.text = re.sub(r"\s*\n\s*", "\n", "".join(sheet.spaced)).strip()
        return rest

    def _accept(self, rest: Rest, page: int) -> None:
        self.struck.page_left[page] = rest.text
        self.wrong_numbers += rest.wrong_numbers
        self.may_be_left += rest.owed

    def _take_margins(self) -> None:
        next_different, latest = _next_different(self.wording), 0
        for page in range(len(self.texts)):
            numbers = _sections_to_try(self.paging.sections_on(page), latest, next_different)
            choices = {tuple(lines): number for number in numbers[::-1] for lines in self._margins(number, page)}
            rests = {lines: self._without(list(lines), page) for lines in choices}
            best = max(rests, key=lambda lines: self._fit_as_margins(rests[lines], page) if len(rests) > 1 else ())
            latest = choices[best]
            self._accept(rests[best], page)
            if len(rests) == 1 and rests[best].lacks:
                self._incomplete.append((page, best, rests[best].owed))
            if rests[best].is_exact:
                self.whole_margins[page] = list(best)
            if page not in self.struck.pages_with_rows and not WORD.search(rests[best].text):
                self.bare_pages.append(page)

    def lost_margins(self) -> dict[str, int]:
        """Each piece, with the first page that lacks it though its words stand in a row or elsewhere in the header."""
        lost: dict[str, int] = {}
        for page, lines, owed in self._incomplete:
            # If a row was struck in the header by chance, the row's real text is left near by.
            near = squeezed(" ".join(self.struck.page_left[max(page - NEAR, 0) : page + NEAR + 1]))
            absent = {word for word in owed if word not in near}
            pieces = (piece for line in lines for piece in re.split("[\t\n]", line))
            if piece := next((piece for piece in pieces if absent.intersection(words_in(piece))), ""):
                lost.setdefault(piece, page + 1)
        return lost

    def _fit_as_margins(self, rest: Rest, page: int) -> tuple[bool, int, int]:
        """A row may say what another section's header does, but is not the first or last thing that is drawn."""
        text = self.texts[page]
        start, end = squeezed(text[:EDGE]), squeezed(text[-EDGE:])
        at_edges = sum(len(line) for line in rest.lines if start.startswith(line) or end.endswith(line))
        return not rest.lacks, at_edges, _fit(rest)

    def _margins(self, number: int, page: int) -> list[list[str]]:
        """What the page may show, if it is that section's."""
        section, opening = self.wording.sections[number], self.paging.openings[number]
        kinds = ["default", "even"] if self.wording.has_even_pages else ["default"]
        if section.has_title_page and section.is_continuous and number:  # its first whole page may count as its first
            kinds = ["first", *kinds] if page - 1 <= opening[-1] else kinds
        elif section.has_title_page and page in opening:
            kinds = ["first"] if len(opening) == 1 else ["first", *kinds]
        return [section.lines(kind) for kind in kinds]

    def _take_headings(self, table: Table) -> None:
        heading, struck = self.wording.body[table.start : table.heading_end], self.struck
        if not heading:
            return
        pages = [page for page in struck.row_pages[table.start : table.end] if page is not None]
        has_body = table.heading_end < table.end
        sure = range(pages[0] + 1, self._last_page(table) + 1) if pages and has_body else range(0)
        for page in sure:
            rest = self._without(heading, page)
            if rest.lacks:
                self.headless.append((table, page))
                self.may_be_left += heading
            else:
                self._accept(rest, page)
        is_every_row_placed = len(pages) == table.end - table.start and not table.has_empty_end
        if not is_every_row_placed:
            self._allow_further_headings(table, heading, sure)

    def _allow_further_headings(self, table: Table, heading: list[str], sure: range) -> None:
        """Rows that are empty, split or drawn out of order, may take the table beyond its `sure` pages either way."""
        struck = self.struck
        possible = range(struck.page_before[table.start], struck.page_after[table.end] + 1)
        repeats = [page for page in possible if page not in sure and self._holds(heading, page)]
        is_first_print_left = all(page is None for page in struck.row_pages[table.start : table.heading_end])
        for page in repeats[1:] if is_first_print_left else repeats:
            self.may_be_left += [self._filled(line, range(page, page + 1)) for line in heading]

    def _last_page(self, table: Table) -> int:
        """That surely has some of it. Its last rows may be split, and then only their words show where they are."""
        struck, wording = self.struck, self.wording
        last = struck.page_before[table.end]
        if wording.aside or wording.unread_rows or None in struck.row_pages[table.end : table.end + 1]:
            return last  # other text may be left there
        rows = takewhile(lambda row: struck.row_pages[row] is None, range(table.end - 1, table.start, -1))
        words = {word for row in rows for word in words_in(wording.body[row])}
        later = (
            page for page in struck.pages_around(table.end) if words.intersection(WORD.findall(struck.page_left[page]))
        )
        return max(later, default=last)

    def _holds(self, lines: list[str], page: int) -> bool:
        return bool(self.struck.page_left[page]) and not self._without(lines, page).lacks

    def _fill_body_numbers(self) -> None:
        """In rows that have a page number, put the one that is printed, so that they can be compared."""
        struck = self.struck
        taken: set[tuple[str, int]] = set()
        for index, (row, place) in enumerate(zip(struck.doubtful, struck.doubtful_places, strict=True)):
            if NUMBER_MARK.search(row):
                struck.doubtful[index] = self._filled(row, struck.pages_around(place), taken)

    def _filled(self, row: str, pages: range, taken: set[tuple[str, int]] | None = None) -> str:
        """From the first of the pages that shows it and has not yet given its numbers to the same row."""
        taken = set() if taken is None else taken
        best = None
        for page in [page for page in pages if (row, page) not in taken][:FEW] or pages[-1:]:
            filled = fill_numbers(row, page, [self.struck.page_left[page], comparable(self.texts[page])], self.paging)
            rest = self._without([filled.line], page)
            rest.wrong_numbers = filled.faults
            if best is None or _fit(rest) > best[0]:
                best = _fit(rest), page, filled
        if best is None:
            return row
        _, page, filled = best
        taken.add((row, page))
        self.wrong_numbers += filled.faults
        return filled.line


def _next_different(wording: Wording) -> list[int]:
    """For each section, the next one that has other headers or footers."""
    sections = wording.sections
    next_different = list(range(1, len(sections) + 1))
    for number in reversed(range(len(sections) - 1)):
        this, following = sections[number : number + 2]
        if (this.margins, this.has_title_page) == (following.margins, following.has_title_page):
            next_different[number] = next_different[number + 1]
    return next_different


def _sections_to_try(possible: range, latest: int, next_different: list[int]) -> list[int]:
    """Many are possible among figures with no text. Then go on from `latest`, the section of the page before."""
    if len(possible) <= FEW:
        return list(possible)
    numbers = [max(latest, possible.start)]
    while len(numbers) < FEW and next_different[numbers[-1]] in possible:
        numbers.append(next_different[numbers[-1]])
    return [*numbers, possible[-1]]


def _fit(rest: Rest) -> int:
    return rest.taken - 3 * rest.lacks - len(rest.wrong_numbers)
