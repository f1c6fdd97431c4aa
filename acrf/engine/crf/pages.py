"""A CRF's physical pages: their printed lines and their annotations."""

import html
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import pikepdf
import pypdfium2

from acrf.engine.domains.labels import before_flattened
from submissions.engine.runs import Source
from submissions.formats.pdf.reading.lines import Line, Upright, lines_of
from submissions.formats.pdf.reading.links import annotations
from submissions.formats.pdf.reading.opening import damaged
from submissions.formats.pdf.reading.pictures import opened

WITH_TEXT = {"/FreeText", "/Text", "/Square", "/Stamp"}
LARGER = 1.08  # type that is seen to be larger
LEADING = 1.6  # the most, in sizes, from a line to its next


@dataclass(frozen=True, slots=True)
class Note:
    """An annotation."""

    text: str
    subject: str
    top: float


@dataclass
class Page:
    number: int  # from 0
    lines: list[Line]
    upright: Upright
    notes: list[Note] = field(default_factory=list)
    links: int = 0

    @cached_property
    def from_top(self) -> list[Line]:
        return sorted(self.lines, key=lambda line: line.top)

    @cached_property
    def body_size(self) -> float:
        sizes: Counter[float] = Counter()
        for line in self.lines:
            sizes[line.size] += min(len(line.text), 25)
        return max(sizes, key=lambda size: (sizes[size], -size), default=0)

    def unannotated(self, text: str) -> str:
        """A printed line without the flattened annotation that stands beside it."""
        return text if self.notes else before_flattened(text)


def type_of(line: Line) -> tuple[float, bool]:
    return line.size, line.bold


def stands_out(line: Line, page: Page) -> bool:
    return line.bold or line.size > page.body_size * LARGER


def is_below(line: Line, below: Line) -> bool:
    """Whether `below` could be the rest of `line`: in the same type, and with no room between."""
    return type_of(below) == type_of(line) and 0 < below.top - line.top < LEADING * line.size


def read_pages(source: Source, pdf: pikepdf.Pdf, skipped: int = 0) -> list[Page]:
    """`pdf` is the source without its first `skipped` pages."""
    try:
        with opened(source.path) as document:
            pages = [Page(n, *lines_of(document, n + skipped)) for n in range(len(pdf.pages))]
    except (pypdfium2.PdfiumError, IndexError) as error:
        raise damaged(source) from error
    for page, pdf_page in zip(pages, pdf.pages, strict=True):
        for annotation in annotations(pdf_page.obj):
            kind = str(annotation.get("/Subtype"))
            if kind == "/Link":
                page.links += 1
            elif kind in WITH_TEXT and (text := _text(annotation)):
                page.notes.append(Note(text, str(annotation.get("/Subj", "")), _top(annotation, page.upright)))
    return pages


def _text(annotation: pikepdf.Object) -> str:
    text = str(annotation.get("/Contents", "")).strip("\x00 \r\n")
    if not text and (rich := annotation.get("/RC")) is not None:
        markup = rich.read_bytes().decode(errors="replace") if isinstance(rich, pikepdf.Stream) else str(rich)
        text = html.unescape(re.sub(r"<[^<>]*>", "", re.sub(r"</p>|<br\s*/?>", "\n", markup)))
    return "\n".join(" ".join(line.split()) for line in text.strip().splitlines())


def _top(annotation: pikepdf.Object, upright: Upright) -> float:
    try:
        area = pikepdf.Rectangle(cast(pikepdf.Array, annotation.Rect))
    except (AttributeError, TypeError, ValueError):
        return 0
    return upright.down((area.llx + area.urx) / 2, (area.lly + area.ury) / 2)
