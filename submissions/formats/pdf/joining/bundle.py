"""Sections and ready PDFs as one bookmarked file, behind its contents list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from submissions.engine.findings import Findings
from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.text import plain, tidy
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper
from submissions.formats.pdf.joining import contents
from submissions.formats.pdf.joining.binder import Binder
from submissions.formats.pdf.joining.finish import finish
from submissions.formats.pdf.outline import Bookmark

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


@dataclass(frozen=True)
class Bundle:
    heading: Sequence[str]  # above the contents; the first line is the document's title
    paper: Paper
    fonts: Fonts
    footer: str = ""
    findings: Findings = field(default_factory=Findings)
    cover: Sequence[str] = ()
    numbers_ready_pages: bool = False

    def write(self, entries: Sequence[Entry], path: Path, progress: Progress = quiet) -> None:
        flat = [
            (level, entry, *line) for level, entry in entries_of(entries) for line in [(entry.title, 0), *entry.further]
        ]
        is_short = sum(CONTENTS_FROM if entry.file else len(entry.pages) for _, entry, _, _ in flat) < CONTENTS_FROM
        listing = contents.Contents(
            [(level, title) for level, _, title, _ in flat], self.heading, self.paper, self.fonts
        )
        binder = Binder(self.paper, self.fonts, self.footer)
        if self.cover:
            binder.fill(binder.add_page(), contents.draw_cover(self.cover, self.paper, self.fonts))
        front = [binder.add_page() for _ in range(0 if is_short else listing.page_count)]
        bookmarks = [Bookmark(contents.TITLE, front[0])] if front else []
        for done, entry in enumerate(entries):
            progress("Joining pages", 0.5 * done / len(entries))
            bookmarks += self._add(entry, 1, binder)
        for index, drawn in zip(
            front, listing.draw([entry.span.start + page for _, entry, _, page in flat]), strict=False
        ):
            binder.fill(index, drawn)
        progress("Saving and reading back", 0.5)
        finish(binder.close(), bookmarks, path, tidy(self.heading[0]), binder.links)

    def _add(self, entry: Entry, level: int, binder: Binder) -> list[Bookmark]:
        first = len(binder.pages)
        ours = [Bookmark(tidy(title), first + page) for title, page in [(entry.title, 0), *entry.further]]
        for drawn in entry.pages:
            binder.fill(binder.add_page(), drawn)
        if entry.file:
            _nest(binder.add_file(entry.file, max(LEVELS - level, 1), self.findings), ours)
            if self.numbers_ready_pages:
                binder.number_pages(entry.file, first, self.findings)
        ours[0].children += [each for child in entry.children for each in self._add(child, level + 1, binder)]
        entry.span = range(first, len(binder.pages))
        return ours


def _nest(theirs: list[Bookmark], ours: list[Bookmark]) -> None:
    """Put a file's own bookmarks under the titles whose pages they lead to."""
    for each in theirs:
        same = next((own for own in ours if own.page == each.page and _repeats(each.title, own.title)), None)
        if same:  # it would only say the same again
            same.children += each.children
        else:
            next((own for own in reversed(ours) if own.page <= each.page), ours[0]).children.append(each)


def _repeats(theirs: str, ours: str) -> bool:
    """All of our title, or just its number, or just its words."""
    parts = [ours, *ours.split(": ", 1)]
    return theirs in parts or plain(theirs) in map(plain, parts)
