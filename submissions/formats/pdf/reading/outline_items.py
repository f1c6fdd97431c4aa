"""A PDF's bookmarks, read without the pages that they lead to.

PDFium and qpdf load a page to tell its number, which would read from all over the file. pypdf leaves a reference alone.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import IO, Any

import pypdf
from pypdf.errors import PyPdfError
from pypdf.generic import IndirectObject

from submissions.engine.text import tidy
from submissions.formats.pdf.reading.shown import Destination, OutlineItem

DEEPEST = 30


def read_outline(file: IO[bytes]) -> list[OutlineItem]:
    try:
        reader = pypdf.PdfReader(file, strict=True)  # or it would visit every object, to see that it is there
        reader.strict = False
    except PyPdfError:
        reader = pypdf.PdfReader(file)
    return list(_Outline(reader.root_object).items())


def _get(holder: Any, key: str) -> Any:
    return holder[key] if isinstance(holder, dict) and key in holder else None  # noqa: SIM401 - `get` resolves nothing


def _list(holder: Any, key: str) -> list[Any]:
    found = _get(holder, key)
    return found if isinstance(found, list) else []


def _text(value: Any) -> str:
    return value.decode("latin-1") if isinstance(value, bytes) else str(value or "")


class _Outline:
    def __init__(self, root: Any) -> None:
        self.root = root

    def items(self) -> Iterator[OutlineItem]:
        """A loop in a damaged outline is followed once."""
        seen = set()
        waiting = [(0, _get(_get(self.root, "/Outlines"), "/First"))]
        while waiting:
            level, item = waiting.pop()
            if isinstance(item, dict) and id(item) not in seen:
                seen.add(id(item))
                title = tidy(_text(_get(item, "/Title")).replace("\x00", ""))
                yield OutlineItem(title, level, self._destination(item))
                waiting += [(level, _get(item, "/Next")), (min(level + 1, DEEPEST), _get(item, "/First"))]

    def _destination(self, item: Any) -> Destination:
        action = _get(item, "/A")
        file = _get(action, "/F")
        address = _text(_get(action, "/URI") or _get(file, "/UF") or _get(file, "/F") or file)
        place = _get(item, "/Dest") or _get(action, "/D")
        if isinstance(place, (str, bytes)) and not address:
            place = self._named.get(_text(place))
        place = _get(place, "/D") or place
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
        numbers: dict[int, int] = {}
        seen = set()
        waiting = [self.root.raw_get("/Pages")]
        while waiting:
            reference = waiting.pop()
            if not isinstance(reference, IndirectObject) or reference.idnum in seen:
                continue
            seen.add(reference.idnum)
            node = reference.get_object()
            kids = [kid for kid in _list(node, "/Kids") if isinstance(kid, IndirectObject)]
            if _get(node, "/Kids") is None:
                numbers[reference.idnum] = len(numbers) + 1
            elif _get(node, "/Count") == len(kids) and _are_pages(kids[:1] + kids[-1:]):
                numbers |= {kid.idnum: number for number, kid in enumerate(kids, len(numbers) + 1)}
            else:
                waiting += reversed(kids)
        return numbers

    @cached_property
    def _named(self) -> dict[str, Any]:
        old = _get(self.root, "/Dests")
        named = {name: old[name] for name in old} if isinstance(old, dict) else {}
        seen = set()
        waiting = [_get(_get(self.root, "/Names"), "/Dests")]
        while waiting:
            node = waiting.pop()
            if id(node) not in seen:
                seen.add(id(node))
                pairs = [entry.get_object() for entry in _list(node, "/Names")]
                named |= dict(zip(map(_text, pairs[::2]), pairs[1::2], strict=False))
                waiting += [kid.get_object() for kid in _list(node, "/Kids")]
        return named


def _are_pages(references: list[IndirectObject]) -> bool:
    return all(_get(reference.get_object(), "/Kids") is None for reference in references)


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, (int, float)) else None
