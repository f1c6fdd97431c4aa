"""Second opinions on the forms: signs of a missed form, whichever way the others were found."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import median

from rapidfuzz import fuzz

from acrf.engine.crf.names import key, whole
from acrf.engine.crf.pages import Page, is_below, stands_out, type_of
from acrf.engine.domains.labels import is_flattened
from acrf.engine.forms.by_heading import first_headings
from acrf.engine.forms.by_old_bookmarks import OldBookmarks
from acrf.engine.forms.least_sure import least_sure
from acrf.engine.forms.model import Copy, Piece
from submissions.engine.findings import Findings, Location
from submissions.formats.pdf.reading.lines import Line

REMEDY = "If a form starts there, name it in bookmarks.xlsx."
ALIKE = 85  # out of 100
LONG = 12  # pages that do not name their form
TIMES_THE_REST = 5


def report_doubts(
    pages: list[Page], pieces: list[Piece], copies: list[Copy], old: OldBookmarks, at: Location, findings: Findings
) -> None:
    """A page that someone has corrected is in no doubt."""
    doubts = [
        (
            "acrf.heading-inside",
            "Pages inside a form have a heading like the other forms'",
            _headings_inside(pages, pieces, copies),
        ),
        ("acrf.long-form", "Forms are far longer than the rest, and may hide others", _long_forms(pages, copies)),
        ("acrf.old-bookmark", "The PDF had bookmarks that no new one matches", _unmatched(pages, pieces, copies, old)),
    ]
    for code, message, items in doubts:
        if items:
            findings.warning(code, message, at, REMEDY, items)
    if items := least_sure(pages, pieces):
        remedy = "Check them in bookmarks.xlsx."
        findings.warning("acrf.forms-guessed", "The guess of the forms is least sure here", at, remedy, items)


def _names(text: str, piece: Piece) -> bool:
    """The form Habits is named by "HABITS : CAFFEINE", and Physical Examination by "Physical Exam"."""
    wanted = key(whole(text))
    if wanted in map(key, piece.aliases):
        return True
    return any(fuzz.partial_ratio(wanted, key(name)) >= ALIKE for name in (piece.form, piece.found_as) if name)


def _by_page(pieces: list[Piece]) -> dict[int, list[Piece]]:
    by_page = defaultdict(list)
    for piece in pieces:
        by_page[piece.page].append(piece)
    return by_page


class _Headings:
    """How the headings that were found look, and where they stand."""

    def __init__(self, pages: list[Page], pieces: list[Piece]):
        self.tops: dict[tuple[float, bool], list[float]] = defaultdict(list)
        headed = [piece for piece in pieces if piece.found_as and not piece.is_continued]
        for piece in headed:
            page = pages[piece.page]
            line = next((line for line in page.lines if line.top == piece.top), None)
            if line and stands_out(line, page):
                self.tops[type_of(line)].append(line.top)
        self.sizes = {size for size, _ in self.tops}
        self.count = len(headed)
        numbers = {piece.page for piece in headed}
        self.uses = Counter(type_of(line) for number in numbers for line in pages[number].lines)

    def has_their_type(self, line: Line) -> bool:
        """A type that the forms' first pages keep for headings, not one that their sections share."""
        count = len(self.tops.get(type_of(line), []))
        return count >= self.count / 4 and count > self.uses[type_of(line)] * 0.8

    def has_their_place(self, line: Line) -> bool:
        """In their type too. A section at the head of a page is smaller, or stands higher or lower."""
        alike = [top for top in self.tops.get(type_of(line), []) if abs(top - line.top) < line.size / 2]
        return bool(alike) and len(alike) >= self.count / 4


def _headings_inside(pages: list[Page], pieces: list[Piece], copies: list[Copy]) -> list[str]:
    """Takes "ECG" on the second page of Vital Signs; leaves a heading that the form's first page has too."""
    first_pages = {piece: pages[copy.first.page] for copy in copies for piece in copy.pieces[1:]}
    headings = _Headings(pages, pieces)
    at_heads = _headings_of_continued_pages(pages, pieces, copies, headings)
    items = []
    for number, on_page in _by_page(pieces).items():
        if any(piece.is_corrected or not piece.form for piece in on_page):
            continue
        lines = [line for line in _unwrapped(pages[number]) if headings.has_their_type(line)]
        if number in at_heads:
            lines.append(at_heads[number])
        repeated = _first_pages_headings(on_page, first_pages, headings.sizes)
        if missed := _first_missed(lines, on_page, repeated):
            items.append(f"“{missed.text}” in “{_form_at(missed, on_page)}” (page {number + 1})")
    return items


def _headings_of_continued_pages(
    pages: list[Page], pieces: list[Piece], copies: list[Copy], headings: _Headings
) -> dict[int, Line]:
    """Where no form starts, takes the most prominent line if it stands as the forms' do, or the domains change."""
    if not any(piece.is_continued for piece in pieces):
        return {}
    with_a_start = {piece.page for piece in pieces if not piece.is_continued}
    with_other_domains = {piece.page for copy in copies for piece in _with_other_domains(copy)}
    return {
        number: line
        for number, line in first_headings(pages).items()
        if number not in with_a_start and (headings.has_their_place(line) or number in with_other_domains)
    }


def _first_pages_headings(on_page: list[Piece], first_pages: dict[Piece, Page], sizes: set[float]) -> set[str]:
    """The keys of the lines in a heading's size, on the pages where this page's forms began."""
    earlier = [first_pages[piece] for piece in on_page if piece in first_pages]
    return {key(whole(line.text)) for page in earlier for line in page.lines if line.size in sizes}


def _first_missed(lines: list[Line], on_page: list[Piece], repeated: set[str]) -> Line | None:
    """Takes "ECG" in Vital Signs. Leaves "Vital Signs (continued)", and a flattened annotation."""
    for line in lines:
        is_found = any(line.top == piece.top or _names(line.text, piece) for piece in on_page)
        if not is_found and key(whole(line.text)) not in repeated and not is_flattened(line.text):
            return line
    return None


def _form_at(line: Line, on_page: list[Piece]) -> str:
    above = [piece for piece in on_page if piece.top <= line.top] or on_page
    return above[-1].form


def _with_other_domains(copy: Copy) -> Iterator[Piece]:
    """Takes a page annotated AE after pages annotated VS, whatever its heading's type; leaves one with AE and VS."""
    so_far: set[str] = set()
    for piece in copy.pieces:
        if so_far and piece.domains and so_far.isdisjoint(piece.domains):
            yield piece
        so_far.update(piece.domains)


def _unwrapped(page: Page) -> list[Line]:
    """The lines that are not the rest of the one above."""
    lines = page.from_top
    return lines[:1] + [line for above, line in zip(lines, lines[1:], strict=False) if not is_below(above, line)]


def _long_forms(pages: list[Page], copies: list[Copy]) -> list[str]:
    """Takes 20 pages under one title where forms have 2; leaves them if each prints the form's name."""
    items = []
    for copy in copies:
        if len(copy.pages) <= LONG or len(copies) == 1:
            continue
        usual = median(len(other.pages) for other in copies if other is not copy)
        unnamed = [piece for piece in copy.pieces if not _is_vouched_for(piece, pages[piece.page])]
        if len(unnamed) >= max(LONG, TIMES_THE_REST * usual):
            first, last = copy.pages[0] + 1, copy.pages[-1] + 1
            items.append(f"“{copy.form}” has {len(copy.pages)} where {usual:g} is usual (pages {first}-{last})")
    return items


def _is_vouched_for(piece: Piece, page: Page) -> bool:
    name = key(piece.found_as)
    return piece.is_corrected or not piece.is_continued or any(name in key(line.text) for line in page.lines)


def _unmatched(pages: list[Page], pieces: list[Piece], copies: list[Copy], old: OldBookmarks) -> list[str]:
    """A bookmark is matched by its name, or by a form that starts on its page and has no other bookmark."""
    by_page = _by_page(pieces)
    starts = {copy.first for copy in copies}
    titles = defaultdict(list)
    for bookmark in old.forms:
        titles[bookmark.page].append(bookmark.title)
    items = []
    for number, on_page in by_page.items():
        is_left_out = on_page[0].is_front and not pages[number].notes
        if is_left_out or any(piece.is_corrected for piece in on_page):
            continue
        now = f"“{on_page[-1].form}”" if on_page[-1].form else "no form"
        for title in _lost_titles(titles[number], on_page, starts):
            items.append(f"“{title}”, now in {now} (page {number + 1})")
    return items


def _lost_titles(titles: list[str], on_page: list[Piece], starts: set[Piece]) -> list[str]:
    """Takes "ECG" on a page that only continues Vital Signs; leaves it where a form with no bookmark starts."""
    unnamed = [piece for piece in on_page if not any(_names(title, piece) for title in titles)]
    if not starts.isdisjoint(unnamed):
        return []
    return [title for title in titles if not any(_names(title, piece) for piece in on_page)]
