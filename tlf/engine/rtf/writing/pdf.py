"""Pages to a PDF, one at a time. Only what depends on the page count waits for the end."""

import zlib
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import pikepdf
from pikepdf import Array, Dictionary, Name

from submissions.formats.pdf.outline import destination
from tlf.engine.rtf.document import Bookmark, Border, Picture
from tlf.engine.rtf.layout.model import Fill, Line, Page, PageNumbers, Paint, Piece, Placed, Rule
from tlf.engine.rtf.writing.images import image_of
from tlf.engine.rtf.writing.shapes import drawn_shape, number
from tlf.engine.rtf.writing.text import TextWriter

WAITING = "\0"  # in a page's content, for a line with a page field
REMEMBERED = 20_000
# From the baseline, for each point of size.
UNDERLINE, STRIKE, PEN = 0.1, -0.27, 0.05


class NumbersDoNotFit(Exception):
    """With the true page numbers, a paragraph has another count of lines."""


class _Link(NamedTuple):
    area: tuple[float, float, float, float]
    target: str


class _Drawing(NamedTuple):
    """A line's operators."""

    behind: str  # from its top left
    text: str  # from its baseline
    has_places: bool  # links or bookmarks


@dataclass
class _Drawn:
    width: float
    height: float
    number: int
    section: int
    content: bytes = b""  # compressed
    waiting: list[Placed] = field(default_factory=list)
    links: list[_Link] = field(default_factory=list)
    images: dict[str, pikepdf.Object] = field(default_factory=dict)


class PdfWriter:
    def __init__(self, pdf: pikepdf.Pdf):
        self.pdf, self.text = pdf, TextWriter()
        self.pages: list[_Drawn] = []
        self._images: dict[str, pikepdf.Object | None] = {}  # by name
        self._bookmarks: dict[str, tuple[int, float]] = {}  # each one's page, from 0, and height
        self._paint = lru_cache(REMEMBERED)(lambda paint: "".join(map(drawn_shape, paint.shapes)))
        self._drawing = lru_cache(REMEMBERED)(self._drawing_of)

    def add(self, page: Page) -> None:
        drawn = _Drawn(page.width, page.height, page.number, page.section)
        self.pages.append(drawn)
        operators = []
        for left, top, strip in page.bands:
            top = page.height - top
            for x, y, item in strip.placed:
                if isinstance(item, Paint):
                    operators.append(f"q 1 0 0 1 {left + x:.2f} {top - y:.2f} cm {self._paint(item)}Q\n")
                elif item.with_numbers:
                    drawn.waiting.append(Placed(left + x, top - y, item))
                    operators.append(WAITING)
                elif item.pieces:
                    operators.append(self._line(item, left + x, top - y, len(self.pages) - 1))
        drawn.content = zlib.compress("".join(operators).encode("ascii"), 1 if drawn.waiting else 4)

    def _line(self, line: Line, x: float, top: float, page: int) -> str:
        behind, text, has_places = self._drawing(line)
        if has_places:
            self._note_places(line, x, top, page)
        shown = f"BT {x:.2f} {top - line.baseline:.2f} Td {text}ET\n" if text else ""
        return f"q 1 0 0 1 {x:.2f} {top:.2f} cm {behind}Q\n{shown}" if behind else shown

    def _drawing_of(self, line: Line) -> _Drawing:
        behind, has_places = "", False
        for piece in line.pieces:
            lettering = piece.type.lettering
            if piece.insert or piece.leader or lettering.underline or lettering.shade or lettering.is_struck:
                behind += self._behind(piece, line)
            has_places |= bool(piece.insert or lettering.link)
        return _Drawing(behind, self.text.shown(line.pieces), has_places)

    def _behind(self, piece: Piece, line: Line) -> str:
        if isinstance(piece.insert, Picture):
            name, picture = self._image_name(piece.insert), piece.insert
            size_and_place = f"{number(picture.width)} 0 0 {number(picture.height)} {piece.x:.2f} {-line.baseline:.2f}"
            return f"q {size_and_place} cm{name} Do Q\n" if self._images[name] is not None else ""
        lettering, left, right = piece.type.lettering, piece.x, piece.x + piece.width
        shapes: list[Fill | Rule] = [Fill(left, 0, right, line.height, lettering.shade)] if lettering.shade else []
        rules = (lettering.underline, UNDERLINE), ("single" * lettering.is_struck, STRIKE), (piece.leader, 0)
        for style, drop in rules:
            border = Border(style, lettering.size * PEN, lettering.color)
            top = line.baseline + lettering.size * drop
            if style and piece.width > border.width:
                shapes.append(Rule(left, top, right, top + border.width, border))
        return "".join(map(drawn_shape, shapes))

    def _image_name(self, picture: Picture) -> str:
        name = f"/Image{sha256(picture.content).hexdigest()[:16]}"
        if name not in self._images:
            self._images[name] = image_of(picture.content, self.pdf)
        return name

    def _note_places(self, line: Line, x: float, top: float, page: int) -> None:
        drawn = self.pages[page]
        for piece in line.pieces:
            if isinstance(piece.insert, Bookmark):
                self._bookmarks.setdefault(piece.insert.name.casefold(), (page, top))
            elif isinstance(piece.insert, Picture):
                name = self._image_name(piece.insert)
                if (image := self._images[name]) is not None:
                    drawn.images[name] = image
            if piece.type.lettering.link and piece.width:
                area = x + piece.x, top - line.height, x + piece.x + piece.width, top
                drawn.links.append(_Link(area, piece.type.lettering.link))

    def save(self, path: Path) -> None:
        """Raises NumbersDoNotFit."""
        section_pages = Counter(drawn.section for drawn in self.pages)
        for page, drawn in enumerate(self.pages):
            if drawn.waiting:
                self._fill_in(page, PageNumbers(drawn.number, len(self.pages), section_pages[drawn.section]))
        pdf, tree = self.pdf, self.pdf.Root.Pages
        fonts = self.text.fonts(pdf)
        resources = pdf.make_indirect(Dictionary(Font=fonts))
        pages: list[pikepdf.Object] = []
        for drawn in self.pages:
            page_object = Dictionary(
                Type=Name.Page,
                Parent=tree,
                MediaBox=[0, 0, round(drawn.width, 2), round(drawn.height, 2)],
                Resources=Dictionary(Font=fonts, XObject=Dictionary(drawn.images)) if drawn.images else resources,
                Contents=pdf.make_stream(drawn.content, Filter=Name.FlateDecode),
            )
            pages.append(pdf.make_indirect(page_object))
            drawn.content = b""
        for drawn, linking in zip(self.pages, pages, strict=True):
            if links := [link for area, target in drawn.links if (link := self._link(area, target, pages)) is not None]:
                linking.Annots = Array(links)
        tree.Kids, tree.Count = Array(pages), len(pages)  # in one go: appending takes longer with every page
        untouched = pikepdf.StreamDecodeLevel.none
        pdf.save(path, deterministic_id=True, compress_streams=False, stream_decode_level=untouched)

    def _fill_in(self, page: int, numbers: PageNumbers) -> None:
        drawn = self.pages[page]
        first, *parts = zlib.decompress(drawn.content).decode("ascii").split(WAITING)
        operators = [first]
        for (x, top, item), part in zip(drawn.waiting, parts, strict=True):
            line = item.with_numbers(numbers) if isinstance(item, Line) and item.with_numbers else None
            if line is None:
                raise NumbersDoNotFit
            operators += [self._line(line, x, top, page), part]
        drawn.content, drawn.waiting = zlib.compress("".join(operators).encode("ascii"), 4), []

    def _link(self, area: tuple[float, ...], target: str, pages: list[pikepdf.Object]) -> pikepdf.Object | None:
        """Nothing if it names a bookmark that is not there."""
        link = Dictionary(Type=Name.Annot, Subtype=Name.Link, Border=[0, 0, 0], Rect=[round(edge, 2) for edge in area])
        if target.startswith("#"):
            if (place := self._bookmarks.get(target[1:].casefold())) is None:
                return None
            link.Dest = destination(pages[place[0]], round(place[1]))
        else:
            link.A = Dictionary(S=Name.URI, URI=quote(target.replace("\\", "/"), safe="%/:?#[]@!$&'()*+,;="))
        return self.pdf.make_indirect(link)
