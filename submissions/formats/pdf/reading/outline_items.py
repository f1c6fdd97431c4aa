"""A PDF's bookmarks, read without the pages that they lead to."""

from collections.abc import Iterator
from functools import cached_property
from typing import IO, Any

from pypdf.generic import IndirectObject

from submissions.engine.text import tidy
from submissions.formats.pdf.reading.page_tree import entries, entry, lazy_reader, page_references
from submissions.formats.pdf.reading.shown import Destination, OutlineItem

DEEPEST = 30


def read_outline(file: IO[bytes]) -> list[OutlineItem]:
    return list(_Outline(lazy_reader(file).root_object).items())


def _text(value: Any) -> str:
    return value.decode("latin-1") if isinstance(value, bytes) else str(value or "")


class _Outline:
    def __init__(self, root: Any) -> None:
        self.root = root

    def items(self) -> Iterator[OutlineItem]:
        """A loop in a damaged outline is followed once."""
        seen = set()
        waiting = [(0, entry(entry(self.root, "/Outlines"), "/First"))]
        while waiting:
            level, item = waiting.pop()
            if isinstance(item, dict) and id(item) not in seen:
                seen.add(id(item))
                title = tidy(_text(entry(item, "/Title")).replace("\x00", ""))
                yield OutlineItem(title, level, self._destination(item))
                waiting += [(level, entry(item, "/Next")), (min(level + 1, DEEPEST), entry(item, "/First"))]

    def _destination(self, item: Any) -> Destination:
        action = entry(item, "/A")
        file = entry(action, "/F")
        address = _text(entry(action, "/URI") or entry(file, "/UF") or entry(file, "/F") or file)
        place = entry(item, "/Dest") or entry(action, "/D")
        if isinstance(place, (str, bytes)) and not address:
            place = self._named.get(_text(place))
        place = entry(place, "/D") or place
        if not isinstance(place, list) or not place:
            return Destination(address=address)
        page, view, first, second = [*place, None, None, None][:4]
        x, y = {"/XYZ": (first, second), "/FitH": (None, first)}.get(str(view), (None, None))
        return Destination(self._number_of(page), _number(x), _number(y), address)

    def _number_of(self, page: object) -> int | None:
        if isinstance(page, IndirectObject):
            return self._page_numbers.get(page.idnum)
        return int(page) + 1 if isinstance(page, int) and page >= 0 else None

    @cached_property
    def _page_numbers(self) -> dict[int, int]:
        return {page.idnum: number for number, page in enumerate(page_references(self.root), 1)}

    @cached_property
    def _named(self) -> dict[str, Any]:
        old = entry(self.root, "/Dests")
        named = {name: old[name] for name in old} if isinstance(old, dict) else {}
        seen = set()
        waiting = [entry(entry(self.root, "/Names"), "/Dests")]
        while waiting:
            node = waiting.pop()
            if id(node) not in seen:
                seen.add(id(node))
                pairs = [half.get_object() for half in entries(node, "/Names")]
                named |= dict(zip(map(_text, pairs[::2]), pairs[1::2], strict=False))
                waiting += [kid.get_object() for kid in entries(node, "/Kids")]
        return named


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, (int, float)) else None
