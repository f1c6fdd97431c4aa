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


def annotations(page: pikepdf.Object) -> list[pikepdf.Object]:
    found = page[ANNOTS] if ANNOTS in page else None  # noqa: SIM401 - `get` is slow to miss
    return [each for each in found if isinstance(each, Dictionary)] if isinstance(found, Array) else []


def _item(array: pikepdf.Object, index: int) -> Any:
    return array[index] if index < len(array) else None  # much quicker than unpacking it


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
        if isinstance(place, (Name, pikepdf.String)):
            place = self.named.get(str(place)[1:] if isinstance(place, Name) else str(place))
        if isinstance(place, Dictionary):
            place = place.get("/D")
        if not isinstance(place, Array) or not len(place):
            return Target(-1)
        if isinstance(page := place[0], int):  # some writers give the page's number
            number = page if 0 <= page < len(self.pages) else -1
        else:
            number = self._numbers.get(page.objgen, -1) if isinstance(page, Dictionary) else -1
        view = _item(place, 1)
        is_xyz = view == XYZ
        top = _item(place, 3) if is_xyz else _item(place, 2) if view == FIT_WIDTH else None
        return Target(
            number, float(top) if isinstance(top, (int, float, Decimal)) else None, is_xyz and not _item(place, 4)
        )

    def links(self) -> Iterator[tuple[int, pikepdf.Object]]:
        for number, page in enumerate(self.pages):
            yield from ((number, each) for each in annotations(page) if each.get("/Subtype") == Name.Link)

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

    def bookmarks(self, levels: int = DEEPEST) -> list[Bookmark]:
        """Those below `levels` move up. One with no page of its own takes its first child's."""
        root = Bookmark("", 0)
        trail = [root]
        for level, item in self.outline_items():
            target = self.target(item) or Target(-1)
            del trail[min(level, levels - 1) + 1 :]
            trail.append(Bookmark(tidy(str(item.get(TITLE, "")).replace("\x00", "")), target.page, top=target.top))
            trail[-2].children.append(trail[-1])
        return _with_pages(root.children)


def _with_pages(bookmarks: list[Bookmark]) -> list[Bookmark]:
    for bookmark in bookmarks:
        bookmark.children = _with_pages(bookmark.children)
        if bookmark.page < 0 and bookmark.children:
            bookmark.page = bookmark.children[0].page
    return [bookmark for bookmark in bookmarks if bookmark.page >= 0]
