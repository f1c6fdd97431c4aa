"""A CRF's physical pages: their printed lines and their annotations."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import pikepdf
import pypdfium2

from acrf.engine.crf.header import title_of
from acrf.engine.crf.scales import UsualType, body_size_of
from acrf.engine.domains.labels import before_flattened
from submissions.engine.runs import Source
from submissions.formats.pdf.reading.annotation_text import WITH_TEXT, annotation_text
from submissions.formats.pdf.reading.baselines import PageText, read_texts
from submissions.formats.pdf.reading.lines import Line, Upright
from submissions.formats.pdf.reading.links import annotations
from submissions.formats.pdf.reading.opening import damaged
from submissions.formats.pdf.reading.pictures import opened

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
    unmeasured: str = ""  # its text as PDFium gives it, by which saved corrections know the page

    @cached_property
    def from_top(self) -> list[Line]:
        return sorted(self.lines, key=lambda line: line.top)

    @cached_property
    def titles(self) -> list[Line]:
        """The lines from the top, each as it reads if it is a heading."""
        return [title_of(line) if line.cells else line for line in self.from_top]

    @cached_property
    def body_size(self) -> float:
        return body_size_of(self.lines)

    def part_way(self, share: float) -> float:
        """A share of the way down. A margin over a tenth of the page, as shrinking leaves, counts as a tenth."""
        height = self.upright.height
        first = self.from_top[0].top if self.lines else 0
        return height * share + max(first - height / 10, 0)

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
            pages = _at_one_scale(read_texts(document, range(skipped, skipped + len(pdf.pages))))
    except (pypdfium2.PdfiumError, IndexError) as error:
        raise damaged(source) from error
    for page, pdf_page in zip(pages, pdf.pages, strict=True):
        for annotation in annotations(pdf_page.obj):
            kind = str(annotation.get("/Subtype"))
            if kind == "/Link":
                page.links += 1
            elif kind in WITH_TEXT and (text := annotation_text(annotation)):
                page.notes.append(Note(text, str(annotation.get("/Subj", "")), _top(annotation, page.upright)))
    return pages


def _at_one_scale(texts: list[PageText]) -> list[Page]:
    usual = UsualType([text.lines for text in texts])
    pages = []
    for number, text in enumerate(texts):
        lines, upright = usual.restored(text.lines, text.upright)
        if number == 0 and upright.height < text.upright.height:  # large type is the mark of a cover
            lines, upright = text.lines, text.upright
        pages.append(Page(number, lines, upright, unmeasured=text.unmeasured))
    return pages


def _top(annotation: pikepdf.Object, upright: Upright) -> float:
    try:
        area = pikepdf.Rectangle(cast(pikepdf.Array, annotation.Rect))
    except (AttributeError, TypeError, ValueError):
        return 0
    return upright.down((area.llx + area.urx) / 2, (area.lly + area.ury) / 2)
