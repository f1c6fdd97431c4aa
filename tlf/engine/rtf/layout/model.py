"""What stands on a page."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tlf.engine.rtf.document import Border, Color, Insert, Lettering
from tlf.engine.rtf.layout.typefaces import Typeface


class PageNumbers(NamedTuple):
    page: int
    pages: int
    section_pages: int

    def of(self, field: str) -> str:
        return str({"PAGE": self.page, "NUMPAGES": self.pages, "SECTIONPAGES": self.section_pages}[field])


@dataclass(frozen=True, eq=False)
class Type:
    """A lettering, measured."""

    lettering: Lettering
    typeface: Typeface
    size: float  # as drawn: smaller where it is raised or lowered
    rise: float
    stretch: float
    above: float  # what it asks of its line
    below: float

    def width(self, text: str) -> float:
        return self.typeface.width(text) * self.size * self.stretch + self.lettering.spacing * len(text)

    def even_spaces(self, count: int) -> float:
        return (self.typeface.even_space * self.size * self.stretch + self.lettering.spacing) * count


class Piece(NamedTuple):
    x: float
    width: float
    text: str
    type: Type
    insert: Insert | None = None
    leader: str = ""  # of a tab: a border's style

    @property
    def has_its_natural_width(self) -> bool:
        """Spaces that have been evened, squeezed or spread do not."""
        return abs(self.width - self.type.width(self.text)) < 0.001


@dataclass(eq=False, slots=True)
class Line:
    pieces: Sequence[Piece]
    height: float
    baseline: float  # from its top
    # With a page field in it, it is set again once the numbers are known. None comes back if it no longer fits.
    with_numbers: "Callable[[PageNumbers], Line | None] | None" = None


class Fill(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    color: Color


class Rule(NamedTuple):
    """A border that fills this box, along its longer side."""

    left: float
    top: float
    right: float
    bottom: float
    border: Border


@dataclass(frozen=True, eq=False)
class Paint:
    """Shading and borders. Like rows share one."""

    shapes: tuple[Fill | Rule, ...]


class Placed(NamedTuple):
    x: float
    y: float
    item: Line | Paint


@dataclass(slots=True)
class Strip:
    """A row, or a line of a paragraph: what a page holds whole, unless it can be split."""

    height: float
    placed: Iterable[Placed]  # from the left of the text area and its own top; paint comes before the lines on it
    above: float = 0  # a paragraph's space, or a row's border
    below: float = 0
    is_row: bool = False
    is_empty: bool = False  # a line with nothing on it
    is_heading: bool = False
    headings: "Sequence[Strip]" = ()  # the rows that repeat above it, if it starts a page
    starts_table: bool = False
    starts_page: bool = False
    keeps_with_next: bool = False
    keeps_together: bool = True
    split: "Callable[[float], tuple[Strip, Strip] | None] | None" = None  # into what fits this height, and the rest


def gap_between(upper: Strip, lower: Strip, adds_spacing: bool = True) -> float:
    """Two rows share a border."""
    is_shared = upper.is_row == lower.is_row and (upper.is_row or not adds_spacing)
    return max(upper.below, lower.above) if is_shared else upper.below + lower.above


class Band(NamedTuple):
    """A strip on its page."""

    x: float
    y: float
    strip: Strip


@dataclass
class Page:
    width: float
    height: float
    bands: list[Band]  # of the header, the body and the footer
    number: int  # as it is printed
    section: int
