"""A PDF of drawn pages alone, written without the PDF library, which needs several kilobytes for each page."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import pikepdf

from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper, Rectangle
from submissions.formats.pdf.joining.fast_web_view import Numbers, Objects, numbered, stream, write_linearized
from submissions.formats.pdf.joining.footer import Footer
from submissions.formats.pdf.outline import Bookmark, walk
from submissions.formats.pdf.reading.read_back import Links, read_back

REFERENCE = re.compile(rb"(?<= )\d+(?= 0 R)")  # as the library writes one
PAGE = b"/Type/Page/Parent %d 0 R/MediaBox%b/Resources %d 0 R/Contents[%d 0 R]"


class DrawnFile:
    """It takes pages as the binder does."""

    def __init__(self, paper: Paper, fonts: Fonts, footer: str):
        self.paper, self.fonts = paper, fonts
        self.pages: list[DrawnPage] = []
        self.links: Links = {}
        self._footer = Footer(footer, paper, fonts)
        self._box = b"[0 0 %d %d]" % (paper.width, paper.height)
        self._blank = DrawnPage.of("")

    def add_page(self) -> int:
        self.pages.append(self._blank)
        return len(self.pages) - 1

    def fill(self, index: int, drawn: DrawnPage) -> None:
        self.pages[index] = drawn
        if drawn.links:
            self.links[index] = [target for _, target in drawn.links if isinstance(target, int)]

    def save(self, bookmarks: Sequence[Bookmark], path: Path, title: str) -> Callable[[], None]:
        """With its bookmarks closed. Returns its read-back, which is still to be made."""
        path.parent.mkdir(parents=True, exist_ok=True)
        write_linearized(path, *self._objects(bookmarks, title))
        return partial(read_back, path, len(self.pages), bookmarks, self.links)

    def _objects(self, bookmarks: Sequence[Bookmark], title: str) -> tuple[Numbers, Objects]:
        with pikepdf.new() as scratch:
            resources = self.fonts.resources(scratch)
            not_of_fonts = {resources.objgen, scratch.Root.objgen, scratch.Root.Pages.objgen}
            shared = [resources, *(made for made in scratch.objects if made.objgen not in not_of_fonts)]
            numbers = Numbers.of([2 + len(page.links) for page in self.pages], len(shared))
            fonts = _renumbered(shared, numbers.shared)
        pages = (self._page(index, numbers) for index in range(len(self.pages)))
        info = numbered(numbers.info, b"<</Title%b>>" % _text(title) if title else b"<<>>")
        return numbers, Objects(next(pages), pages, fonts, self._outline(bookmarks, numbers), info)

    def _page(self, index: int, numbers: Numbers) -> list[bytes]:
        """The page, its content and its links."""
        drawn, number = self.pages[index], numbers.pages[index]
        entries = PAGE % (numbers.tree, self._box, numbers.shared, number + 1)
        content = numbered(number + 1, stream(b"/Filter/FlateDecode", self._footer.content_of(drawn, index)))
        if not drawn.links:
            return [numbered(number, b"<<%b>>" % entries), content]
        links = dict(enumerate(drawn.links, number + 2))
        return [
            numbered(number, b"<<%b/Annots[%b]>>" % (entries, b" ".join(b"%d 0 R" % link for link in links))),
            content,
            *(numbered(link, self._link(area, target, numbers)) for link, (area, target) in links.items()),
        ]

    def _link(self, area: Rectangle, target: int | str, numbers: Numbers) -> bytes:
        if isinstance(target, int):
            leads = self._destination(target, numbers)
        else:
            leads = b"/A<</S/Launch/F<</Type/Filespec/F%b/UF%b>>>>" % (_text(target), _text(target))
        return b"<</Type/Annot/Subtype/Link/Border[0 0 0]/Rect[%.2f %.2f %.2f %.2f]%b>>" % (*area, leads)

    def _destination(self, page: int, numbers: Numbers) -> bytes:
        """The head of the page, at whatever zoom the reader has chosen."""
        return b"/Dest[%d 0 R/XYZ 0 %d null]" % (numbers.pages[page], self.paper.height)

    def _outline(self, bookmarks: Sequence[Bookmark], numbers: Numbers) -> list[bytes]:
        number_of = {id(bookmark): n for n, (_, bookmark) in enumerate(walk(bookmarks), numbers.outline + 1)}
        entries = {numbers.outline: b"/Type/Outlines"}

        def attach(parent: int, children: Sequence[Bookmark]) -> None:
            items = [number_of[id(child)] for child in children]
            count = len(items) if parent == numbers.outline else -len(items)  # negative for a closed one
            if items:
                entries[parent] += b"/First %d 0 R/Last %d 0 R/Count %d" % (items[0], items[-1], count)
            for item, child in zip(items, children, strict=True):
                entries[item] = b"/Title%b/Parent %d 0 R" % (_text(child.title), parent)
                entries[item] += self._destination(child.page, numbers)
                attach(item, child.children)
            for item, following in pairwise(items):
                entries[item] += b"/Next %d 0 R" % following
                entries[following] += b"/Prev %d 0 R" % item

        attach(numbers.outline, bookmarks)
        return [numbered(number, b"<<%b>>" % written) for number, written in entries.items()]


def _text(text: str) -> bytes:
    return pikepdf.String(text).unparse()


def _renumbered(objects: list[pikepdf.Object], first: int) -> list[bytes]:
    """The library's objects, which refer only to each other."""
    number_of = {made.objgen[0]: number for number, made in enumerate(objects, first)}
    written = []
    for number, made in enumerate(objects, first):
        if isinstance(made, pikepdf.Stream):
            data = made.read_raw_bytes()
            entries = pikepdf.Dictionary({key: value for key, value in made.items() if key != "/Length"})
            body = stream(entries.unparse()[2:-2], data)
        else:
            body = REFERENCE.sub(lambda found: b"%d" % number_of[int(found[0])], made.unparse(resolved=True))
        written.append(numbered(number, body))
    return written
