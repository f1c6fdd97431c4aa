"""Bookmarks, as plain data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field


@dataclass
class Bookmark:
    title: str
    page: int  # from 0; negative for one that leads nowhere
    children: list["Bookmark"] = field(default_factory=list)
    is_open: bool = field(default=False, compare=False)
    top: float | None = field(default=None, compare=False)  # how far up the page, if not its head

    def moved(self, pages: int) -> "Bookmark":
        children = [child.moved(pages) for child in self.children]
        return Bookmark(self.title, self.page + pages, children, self.is_open, self.top)


def walk(bookmarks: Sequence[Bookmark], level: int = 0) -> Iterator[tuple[int, Bookmark]]:
    for bookmark in bookmarks:
        yield level, bookmark
        yield from walk(bookmark.children, level + 1)
