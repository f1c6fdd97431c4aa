"""What a viewer is told of a PDF. No parser is loaded here, so the web process may hold these."""

from dataclasses import dataclass
from typing import NamedTuple


class Box(NamedTuple):
    """On the page as it is shown, in shares of its width and height, from its top left."""

    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True)
class Destination:
    """Where a link or a bookmark leads. With no address, that is in the same file."""

    page: int | None = None  # from 1
    x: float | None = None  # in that page's own coordinates
    y: float | None = None
    address: str = ""  # a web address or a file's path, as the PDF has it


@dataclass(frozen=True)
class OutlineItem:
    title: str
    level: int  # from 0
    destination: Destination


@dataclass(frozen=True)
class Link:
    box: Box
    destination: Destination


@dataclass(frozen=True)
class Word:
    text: str
    box: Box
    turn: int  # degrees clockwise: 0, 90, 180 or 270
    after: str  # a space, a line's end or nothing


@dataclass(frozen=True)
class Annotation:
    text: str
    box: Box
    is_drawn: bool  # in the page's picture. A text box with no appearance stream is not
    turn: int
    size: float  # of its type, in points
    color: str
    fill: str


@dataclass(frozen=True)
class Sheet:
    width: float  # in points, as shown
    height: float
    matrix: tuple[float, ...]  # from the page's own coordinates to shares: a b c d e f, as PDF writes one
    words: list[Word]
    links: list[Link]
    annotations: list[Annotation]

    @property
    def text(self) -> str:
        return "".join(word.text + word.after for word in self.words).rstrip()


@dataclass(frozen=True)
class Extent:
    """How many pages a file has, and the size of the one that was asked for, or else of the nearest."""

    pages: int
    page: int
    width: float
    height: float


@dataclass(frozen=True)
class Hit:
    page: int
    boxes: list[Box]  # one for each word


@dataclass(frozen=True)
class SearchStep:
    hits: list[Hit]
    next_page: int | None  # None once the last page has been searched


class Tile(NamedTuple):
    """A square of a page's picture, which is `page_width` pixels wide in all."""

    page_width: int
    column: int = 0
    row: int = 0


TILE_PIXELS = 2400
