"""Sections and ready PDFs as one bookmarked file, behind its contents list."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from submissions.engine.findings import Findings
from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.text import plain, tidy
from submissions.formats.pdf.bookmarks import Bookmark
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper
from submissions.formats.pdf.joining import contents

if TYPE_CHECKING:
    from submissions.formats.pdf.joining.batches import Batched
    from submissions.formats.pdf.joining.binder import Binder
    from submissions.formats.pdf.joining.drawn_file import DrawnFile

CONTENTS_FROM = 5  # pages
LEVELS = 4


@dataclass(eq=False)
class Entry:
    """A line of the contents and its bookmark. Writing the bundle fills in `span`."""

    title: str
    pages: Sequence[DrawnPage] = ()
    children: list["Entry"] = field(default_factory=list)
    file: Source | None = None  # a ready PDF
    further: Sequence[tuple[str, int]] = ()  # titles that begin later in that PDF, with their pages in it
    span: range = range(0)  # its pages in the finished file, its children's included


def entries_of(entries: Sequence[Entry], level: int = 0) -> Iterator[tuple[int, Entry]]:
    for entry in entries:
        yield level, entry
        yield from entries_of(entry.children, level + 1)


class _ContentsLine(NamedTuple):
    level: int
    title: str
    entry: Entry
    page: int  # within the entry


def _titles(entry: Entry) -> list[tuple[str, int]]:
    return [(entry.title, 0), *entry.further]


def _contents_lines(entries: Sequence[Entry]) -> list[_ContentsLine]:
    return [
        _ContentsLine(level, title, entry, page)
        for level, entry in entries_of(entries)
        for title, page in _titles(entry)
    ]


def _has_ready_pdf(entries: Sequence[Entry]) -> bool:
    return any(entry.file for _, entry in entries_of(entries))


def _needs_contents(entries: Sequence[Entry]) -> bool:
    """A ready PDF has not been opened yet, and is taken to be long enough."""
    return _has_ready_pdf(entries) or sum(len(entry.pages) for _, entry in entries_of(entries)) >= CONTENTS_FROM


@dataclass(frozen=True)
class Bundle:
    heading: Sequence[str]  # above the contents; the first line is the document's title
    paper: Paper
    fonts: Fonts
    footer: str = ""
    findings: Findings = field(default_factory=Findings)
    cover: Sequence[str] = ()
    numbers_ready_pages: bool = False
    batched: "Batched | None" = None
    # If given, each file's read-back is left here, for a caller who makes it beside other work.
    read_backs: dict[Path, Callable[[], None]] | None = None

    def write(self, entries: Sequence[Entry], path: Path, progress: Progress = quiet) -> None:
        # The PDF libraries take a while to load, and whoever only draws the pages does without them.
        from submissions.formats.pdf.joining.binder import Binder
        from submissions.formats.pdf.joining.drawn_file import DrawnFile
        from submissions.formats.pdf.joining.finish import save

        lines = _contents_lines(entries)
        listing = contents.Contents([(line.level, line.title) for line in lines], self.heading, self.paper, self.fonts)
        binder: Binder | DrawnFile
        if entries and not _has_ready_pdf(entries):
            binder = DrawnFile(self.paper, self.fonts, self.footer)
        else:
            binder = Binder(self.paper, self.fonts, self.footer, batched=self.batched)
        if self.cover:
            binder.fill(binder.add_page(), contents.draw_cover(self.cover, self.paper, self.fonts))
        contents_pages, bookmarks = [], []
        if _needs_contents(entries):  # its pages stay blank until the others have their numbers
            contents_pages = [binder.add_page() for _ in range(listing.page_count)]
            bookmarks.append(Bookmark(contents.TITLE, contents_pages[0]))
        for done, entry in enumerate(entries):
            progress("Joining pages", 0.5 * done / len(entries))
            bookmarks += self._add(entry, 1, binder)
        targets = [line.entry.span.start + line.page for line in lines]
        for index, drawn in zip(contents_pages, listing.draw(targets), strict=False):
            binder.fill(index, drawn)
        progress("Saving and reading back", 0.5)
        title = tidy(self.heading[0])
        if isinstance(binder, Binder):
            read_back = save(binder.close(), bookmarks, path, title, binder.links)
        else:
            read_back = binder.save(bookmarks, path, title)
        if self.read_backs is None:
            read_back()
        else:
            self.read_backs[path] = read_back

    def _add(self, entry: Entry, level: int, binder: "Binder | DrawnFile") -> list[Bookmark]:
        first = len(binder.pages)
        ours = [Bookmark(tidy(title), first + page) for title, page in _titles(entry)]
        for drawn in entry.pages:
            binder.fill(binder.add_page(), drawn)
        if entry.file:
            binder = cast("Binder", binder)
            _nest(binder.add_file(entry.file, max(LEVELS - level, 1), self.findings), ours)
            if self.numbers_ready_pages:
                binder.number_pages(entry.file, first, self.findings)
        for child in entry.children:
            ours[0].children += self._add(child, level + 1, binder)
        entry.span = range(first, len(binder.pages))
        return ours


def _nest(theirs: list[Bookmark], ours: list[Bookmark]) -> None:
    """Put a file's own bookmarks under the titles whose pages they lead to."""
    for bookmark in theirs:
        on_same_page = (heading for heading in ours if heading.page == bookmark.page)
        repeated = next((heading for heading in on_same_page if _repeats(bookmark.title, heading.title)), None)
        if repeated:  # it would only say the same again
            repeated.children += bookmark.children
        else:
            parent = next((heading for heading in reversed(ours) if heading.page <= bookmark.page), ours[0])
            parent.children.append(bookmark)


def _repeats(theirs: str, ours: str) -> bool:
    """All of our title, or just its number, or just its words."""
    return theirs == ours or plain(theirs) in _plain_parts(ours)


@lru_cache  # each site has the same listings
def _plain_parts(title: str) -> list[str]:
    return [plain(part) for part in [title, *title.split(": ", 1)]]
