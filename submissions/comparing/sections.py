"""Where a PDF's parts begin, from its bookmarks, or else from the numbered titles on its pages."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from submissions.engine.text import natural
from submissions.engine.titles import KINDS, NUMBERED, Title
from submissions.formats.pdf.outline import Bookmark, walk

STEP = " > "
FEWEST_IN_ALPHABET = 4  # fewer may stand in that order by chance


class Trail(NamedTuple):
    """A bookmark, by its title and those above it."""

    titles: tuple[str, ...]
    page: int  # from 0


class Start(NamedTuple):
    page: int  # from 0
    title: str
    group: str = ""

    @property
    def name(self) -> str:
        """An output's number, which outlasts a new title; or else the title."""
        numbered = NUMBERED.match(self.title)
        return f"{KINDS[numbered['kind'].lower()]} {numbered['number']}" if numbered else self.title


def trails(bookmarks: Sequence[Bookmark], above: tuple[str, ...] = ()) -> Iterator[Trail]:
    """A heading that leads where its first child does is left to that child's trail."""
    for bookmark in bookmarks:
        titles = (*above, bookmark.title)
        if not bookmark.children or bookmark.children[0].page != bookmark.page:
            yield Trail(titles, bookmark.page)
        yield from trails(bookmark.children, titles)


def starts_by_bookmarks(bookmarks: Sequence[Bookmark]) -> list[Start]:
    by_page: dict[int, list[Trail]] = defaultdict(list)
    found = list(trails(_down_to_outputs(bookmarks)))
    for trail in found:
        by_page[trail.page].append(trail)
    if _is_index(found):
        return _starts_of_index(by_page)
    firsts = [by_page[page][0] for page in sorted(by_page)]
    return [Start(trail.page, trail.titles[-1], STEP.join(trail.titles[:-1])) for trail in firsts]


def _down_to_outputs(bookmarks: Sequence[Bookmark]) -> list[Bookmark]:
    """Without the bookmarks inside a numbered output, such as one for each of its BY groups."""
    kept = []
    for bookmark in bookmarks:
        holds_outputs = any(NUMBERED.match(below.title) for _, below in walk(bookmark.children))
        is_output = NUMBERED.match(bookmark.title) and not holds_outputs
        kept.append(Bookmark(bookmark.title, bookmark.page, [] if is_output else _down_to_outputs(bookmark.children)))
    return kept


def _is_index(found: list[Trail]) -> bool:
    """Takes bookmarks that go through the pages again, by visit and then by form. Leaves a table of contents."""
    runs = Counter(later.page for earlier, later in pairwise([Trail((), -1), *found]) if later.page != earlier.page)
    return 2 * sum(count > 1 for count in runs.values()) > len(runs)


def _starts_of_index(by_page: dict[int, list[Trail]]) -> list[Start]:
    """A page is named by the title that leads to the fewest others: its form's, and not its visit's."""
    pages_of: dict[str, set[int]] = defaultdict(set)
    for page, found in by_page.items():
        for trail in found:
            for title in trail.titles:
                pages_of[title].add(page)
    starts: list[Start] = []
    for page, found in sorted(by_page.items()):
        uses = Counter(title for trail in found for title in trail.titles)
        if starts and starts[-1].title == found[0].titles[-1]:
            continue  # a later page of the same form
        ranks = {title: (-uses[title] / len(pages_of[title])) for title in reversed(found[0].titles)}
        starts.append(Start(page, min(ranks, key=ranks.__getitem__)))
    return starts


def starts_by_titles(titles: Sequence[Title]) -> list[Start]:
    """`titles` has one for each page. A page with no number, or with the last one again, carries its output on."""
    starts, label = [], ""
    for page, title in enumerate(titles):
        if title.label and title.label != label:
            label = title.label
            starts.append(Start(page, f"{label}: {title.text}" if title.text else label))
    return starts


def chosen_orders(bookmarks: Sequence[Bookmark]) -> Iterator[list[str]]:
    """Each list of titles that follows neither the pages nor the alphabet, as a study's visits do."""
    titles = [bookmark.title for bookmark in bookmarks]
    by_page = all(earlier.page < later.page for earlier, later in pairwise(bookmarks))
    by_alphabet = len(titles) >= FEWEST_IN_ALPHABET and titles == sorted(titles, key=natural)
    if not by_page and not by_alphabet:
        yield titles
    for bookmark in bookmarks:
        yield from chosen_orders(bookmark.children)
