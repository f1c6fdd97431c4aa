"""Where a PDF's links and bookmarks lead."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import pikepdf
from pikepdf import Array, Dictionary, Name

from submissions.engine.text import tidy
from submissions.formats.pdf.outline import XYZ, Bookmark

DEEPEST = 30
# Made once: a large bundle looks them up tens of thousands of times.
ANNOTS, DEST, FIRST, FIT_WIDTH, NEXT = Name.Annots, Name.Dest, Name.First, Name.FitH, Name.Next
OUTLINES, TITLE = Name.Outlines, Name.Title


class Target(NamedTuple):
    page: int  # from 0; -1 if the destination does not exist
    top: float | None = None
    inherits_zoom: bool = True


class Mark(NamedTuple):
    """A bookmark in a flat list."""

    level: int
    title: str
    page: int
    top: float | None


def annotations(page: pikepdf.Object) -> list[pikepdf.Object]:
    found = page[ANNOTS] if ANNOTS in page else None  # noqa: SIM401 - `get` is slow to miss
    return [item for item in found if isinstance(item, Dictionary)] if isinstance(found, Array) else []


def _item(array: pikepdf.Object, index: int) -> Any:
    return array[index] if index < len(array) else None  # much quicker than unpacking it


def _as_float(value: object) -> float | None:
    return float(value) if isinstance(value, (int, float, Decimal)) else None


class Destinations:
    def __init__(self, pdf: pikepdf.Pdf):
        self.pdf = pdf
        self.pages = [page.obj for page in pdf.pages]
        self._numbers = {page.objgen: number for number, page in enumerate(self.pages)}

    @cached_property
    def named(self) -> dict[str, Any]:
        old, names = self.pdf.Root.get("/Dests"), self.pdf.Root.get("/Names")
        found = {key[1:]: value for key, value in old.items()} if isinstance(old, Dictionary) else {}
        if isinstance(names, Dictionary) and isinstance(tree := names.get("/Dests"), Dictionary):
            found |= dict(pikepdf.NameTree(self.pdf.make_indirect(tree)).items())
        return found

    def target(self, item: pikepdf.Object) -> Target | None:
        """Of a link or a bookmark. None if it does something other than go to a page of this file."""
        if (place := item.get(DEST)) is None:
            action = item.get("/A")
            if not isinstance(action, Dictionary) or action.get("/S") != Name.GoTo:
                return None
            place = action.get("/D")
        return self.resolve(place)

    def resolve(self, place: Any) -> Target:
        if isinstance(place, Name):
            place = self.named.get(str(place)[1:])
        elif isinstance(place, pikepdf.String):
            place = self.named.get(str(place))
        if isinstance(place, Dictionary):
            place = place.get("/D")
        if not isinstance(place, Array) or not len(place):
            return Target(-1)
        page, view = self._number_of(place[0]), _item(place, 1)
        if view == XYZ:  # [page /XYZ left top zoom]
            return Target(page, _as_float(_item(place, 3)), inherits_zoom=not _item(place, 4))
        if view == FIT_WIDTH:  # [page /FitH top]
            return Target(page, _as_float(_item(place, 2)), inherits_zoom=False)
        return Target(page, inherits_zoom=False)

    def _number_of(self, page: object) -> int:
        if isinstance(page, int):  # some writers give the page's number
            return page if 0 <= page < len(self.pages) else -1
        return self._numbers.get(page.objgen, -1) if isinstance(page, Dictionary) else -1

    def links(self) -> Iterator[tuple[int, pikepdf.Object]]:
        for number, page in enumerate(self.pages):
            yield from ((number, link) for link in annotations(page) if link.get("/Subtype") == Name.Link)

    def outline_items(self) -> Iterator[tuple[int, pikepdf.Object]]:
        """Each with its level from 0. A loop in a damaged outline is followed once."""
        root, seen = self.pdf.Root.get(OUTLINES), set()
        waiting = [(0, root.get(FIRST))] if isinstance(root, Dictionary) else []
        while waiting:
            level, item = waiting.pop()
            if isinstance(item, Dictionary) and (number := item.objgen) not in seen:
                seen.add(number)
                yield level, item
                for key, depth in (NEXT, level), (FIRST, min(level + 1, DEEPEST)):
                    if key in item:
                        waiting.append((depth, item[key]))

    def marks(self) -> list[Mark]:
        marks = []
        for level, item in self.outline_items():
            target = self.target(item) or Target(-1)
            marks.append(Mark(level, tidy(str(item.get(TITLE, "")).replace("\x00", "")), target.page, target.top))
        return marks

    def bookmarks(self, levels: int = DEEPEST) -> list[Bookmark]:
        return as_tree(self.marks(), levels)


def as_tree(marks: list[Mark], levels: int) -> list[Bookmark]:
    """Those below `levels` move up. One with no page of its own takes its first child's."""
    root = Bookmark("", 0)
    trail = [root]
    for mark in marks:
        del trail[min(mark.level, levels - 1) + 1 :]
        trail.append(Bookmark(mark.title, mark.page, top=mark.top))
        trail[-2].children.append(trail[-1])
    return _with_pages(root.children)


def _with_pages(bookmarks: list[Bookmark]) -> list[Bookmark]:
    for bookmark in bookmarks:
        bookmark.children = _with_pages(bookmark.children)
        if bookmark.page < 0 and bookmark.children:
            bookmark.page = bookmark.children[0].page
    return [bookmark for bookmark in bookmarks if bookmark.page >= 0]
