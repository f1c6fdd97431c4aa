"""Joining sections into one PDF, behind its contents list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name

from submissions.formats.pdf import contents
from submissions.formats.pdf.finish import finish
from submissions.formats.pdf.fonts import Fonts
from submissions.formats.pdf.outline import Bookmark, destination
from submissions.formats.pdf.paper import DrawnPage, Paper
from submissions.formats.runs import Progress, quiet
from submissions.formats.text import tidy

CONTENTS_FROM = 5  # pages


@dataclass(eq=False)
class Entry:
    """A line of the contents and its bookmark. Writing the bundle fills in `span`."""

    title: str
    pages: Sequence[DrawnPage] = ()
    children: list["Entry"] = field(default_factory=list)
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

    def write(self, entries: Sequence[Entry], path: Path, progress: Progress = quiet) -> None:
        flat = list(entries_of(entries))
        listing = contents.Contents(
            [(level, entry.title) for level, entry in flat], self.heading, self.paper, self.fonts
        )
        is_short = sum(len(entry.pages) for _, entry in flat) < CONTENTS_FROM
        binder = _Binder(self)
        front = [binder.add_page() for _ in range(0 if is_short else listing.page_count)]
        bookmarks = []
        for done, entry in enumerate(entries):
            progress("Joining pages", 0.5 * done / len(entries))
            bookmarks.append(binder.add(entry))
        if front:
            for number, drawn in enumerate(listing.draw([entry.span.start for _, entry in flat])):
                binder.fill(front[number], drawn, number)
            bookmarks.insert(0, Bookmark(contents.TITLE, 0))
        progress("Saving and reading back", 0.5)
        finish(binder.close(), bookmarks, path, tidy(self.heading[0]))


class _Binder:
    def __init__(self, bundle: Bundle):
        self.bundle = bundle
        self.pdf = pikepdf.new()
        self.pages: list[pikepdf.Object] = []
        self._resources = self.pdf.make_indirect(Dictionary())
        paper, fonts = bundle.paper, bundle.fonts
        self._box = pikepdf.Array([0, 0, paper.width, paper.height])
        self._footer = fonts.at(paper.left, paper.footer, fonts.wrap(bundle.footer, paper.room - 60)[0])

    def add_page(self) -> pikepdf.Object:
        page = self.pdf.make_indirect(Dictionary(Type=Name.Page, MediaBox=self._box, Resources=self._resources))
        self.pdf.pages.append(pikepdf.Page(page))
        self.pages.append(page)
        return page

    def fill(self, page: pikepdf.Object, drawn: DrawnPage, index: int) -> None:
        paper, fonts, number = self.bundle.paper, self.bundle.fonts, str(index + 1)
        footer = self._footer + fonts.at(paper.right - fonts.width(number), paper.footer, number)
        body = self.pdf.make_stream(drawn.content, Filter=Name.FlateDecode)
        page.Contents = pikepdf.Array([body, self.pdf.make_stream(footer.encode())])
        if drawn.links:
            page.Annots = pikepdf.Array([self._link(list(area), target) for area, target in drawn.links])

    def _link(self, area: list[float], target: int | str) -> pikepdf.Object:
        link = Dictionary(Type=Name.Annot, Subtype=Name.Link, Rect=area, Border=[0, 0, 0])
        if isinstance(target, int):
            link.Dest = destination(self.pages[target])
        else:
            link.A = Dictionary(S=Name.Launch, F=Dictionary(Type=Name.Filespec, F=target, UF=target))
        return self.pdf.make_indirect(link)

    def add(self, entry: Entry) -> Bookmark:
        first = len(self.pages)
        for drawn in entry.pages:
            self.fill(self.add_page(), drawn, len(self.pages) - 1)
        children = [self.add(child) for child in entry.children]
        entry.span = range(first, len(self.pages))
        return Bookmark(tidy(entry.title), first, children)

    def close(self) -> pikepdf.Pdf:
        # Only now is it known which glyphs the pages need.
        self._resources.Font = self.bundle.fonts.resources(self.pdf).Font
        return self.pdf
