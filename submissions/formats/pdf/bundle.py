"""Sections and ready PDFs as one bookmarked file, behind its contents list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from submissions.formats.findings import Findings
from submissions.formats.pdf import contents
from submissions.formats.pdf.binder import Binder
from submissions.formats.pdf.finish import finish
from submissions.formats.pdf.fonts import Fonts
from submissions.formats.pdf.outline import Bookmark
from submissions.formats.pdf.paper import DrawnPage, Paper
from submissions.formats.runs import Progress, Source, quiet
from submissions.formats.text import plain, tidy

CONTENTS_FROM = 5  # pages
LEVELS = 4


@dataclass(eq=False)
class Entry:
    """A line of the contents and its bookmark. Writing the bundle fills in `span`."""

    title: str
    pages: Sequence[DrawnPage] = ()
    children: list["Entry"] = field(default_factory=list)
    file: Source | None = None  # a ready PDF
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

    def write(self, entries: Sequence[Entry], path: Path, progress: Progress = quiet) -> None:
        flat = list(entries_of(entries))
        is_short = sum(CONTENTS_FROM if entry.file else len(entry.pages) for _, entry in flat) < CONTENTS_FROM
        listing = contents.Contents(
            [(level, entry.title) for level, entry in flat], self.heading, self.paper, self.fonts
        )
        binder = Binder(self.paper, self.fonts, self.footer)
        front = [binder.add_page() for _ in range(0 if is_short else listing.page_count)]
        bookmarks = [Bookmark(contents.TITLE, front[0])] if front else []
        for done, entry in enumerate(entries):
            progress("Joining pages", 0.5 * done / len(entries))
            bookmarks.append(self._add(entry, 1, binder))
        for index, drawn in zip(front, listing.draw([entry.span.start for _, entry in flat]), strict=False):
            binder.fill(index, drawn)
        progress("Saving and reading back", 0.5)
        finish(binder.close(), bookmarks, path, tidy(self.heading[0]), binder.links)

    def _add(self, entry: Entry, level: int, binder: Binder) -> Bookmark:
        first, title = len(binder.pages), tidy(entry.title)
        for drawn in entry.pages:
            binder.fill(binder.add_page(), drawn)
        children = binder.add_file(entry.file, max(LEVELS - level, 1), self.findings) if entry.file else []
        if len(children) == 1 and children[0].page == first and plain(children[0].title) == plain(title):
            children = children[0].children  # it would only say the same again
        children += [self._add(child, level + 1, binder) for child in entry.children]
        entry.span = range(first, len(binder.pages))
        return Bookmark(title, first, children)
