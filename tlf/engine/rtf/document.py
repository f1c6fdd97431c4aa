"""What an RTF holds, with its fonts and colors looked up and its lengths in points."""

from dataclasses import dataclass, field
from typing import NamedTuple

Color = tuple[int, int, int]  # red, green and blue, to 255


class Unknown(Exception):
    """A construct that could change the page, and that is not set here. Its text names it, as in `a nested table`."""


class Font(NamedTuple):
    name: str = "Times New Roman"
    family: str = "roman"  # or "swiss" or "modern", by which a stand-in is chosen
    encoding: str = "cp1252"
    is_of_signs: bool = False


class Lettering(NamedTuple):
    font: Font = Font()
    size: float = 12
    is_bold: bool = False
    is_italic: bool = False
    underline: str = ""  # a border's style
    is_struck: bool = False
    script: str = ""  # "super" or "sub"
    rise: float = 0
    color: Color | None = None
    shade: Color | None = None
    is_hidden: bool = False
    is_capitals: bool = False
    spacing: float = 0  # after each letter
    stretch: float = 1
    link: str = ""  # an address, or # and a bookmark's name


class Border(NamedTuple):
    style: str = ""  # "single", "thick", "double", "dotted", "dashed", "dash-dot" or "dash-dot-dot"; blank for no line
    pen: float = 0
    color: Color | None = None
    space: float = 0  # between it and a paragraph's text

    @property
    def width(self) -> float:
        pens = {"": 0, "thick": 2, "double": 3}.get(self.style, 1)
        return pens * max(self.pen, 0.25)


class Borders(NamedTuple):
    """A side is None until the RTF names it."""

    top: Border | None = None
    bottom: Border | None = None
    left: Border | None = None
    right: Border | None = None
    between: Border | None = None  # a row's cells


class Shading(NamedTuple):
    ground: Color | None = None
    ink: Color | None = None
    share: float = 0  # of the ink, to 1

    @property
    def color(self) -> Color | None:
        if not self.share:
            return self.ground
        mixed = zip(self.ground or (255, 255, 255), self.ink or (0, 0, 0), strict=True)
        red, green, blue = (round(ground + (ink - ground) * self.share) for ground, ink in mixed)
        return red, green, blue


class TabStop(NamedTuple):
    place: float = 0
    alignment: str = "left"  # or "center", "right" or "decimal"
    leader: str = ""  # a border's style


class Frame(NamedTuple):
    """Takes a paragraph out of the flow, as SAS does with the date."""

    side: str = "left"
    top: float = 0  # below the top margin


class ParagraphFormat(NamedTuple):
    alignment: str = "left"  # or "center", "right" or "justified"
    left: float = 0
    right: float = 0
    first: float = 0  # the first line's, from `left`
    before: float = 0
    after: float = 0
    line: float = 0  # 0 for the font's own height; at least this much, or if negative exactly
    is_line_multiple: bool = False  # then 12 is single spacing
    keeps_together: bool = False
    keeps_with_next: bool = False
    controls_widows: bool = False
    starts_page: bool = False
    is_in_table: bool = False
    tab_stops: tuple[TabStop, ...] = ()
    default_tab: float = 36
    evens_spaces: bool = True  # those in a run, or that start a line, get the font's average width
    squeezes_spaces: bool = True  # to keep one more word on a line
    underlines_end_spaces: bool = True
    justifies_breaks: bool = False  # a line that a line break ends
    borders: Borders = Borders()
    shading: Shading = Shading()
    frame: Frame | None = None


@dataclass(frozen=True, eq=False)
class Picture:
    content: bytes  # a PNG or a JPEG
    width: float
    height: float


class PageField(NamedTuple):
    name: str  # PAGE, NUMPAGES or SECTIONPAGES


class Bookmark(NamedTuple):
    name: str


class MarginTab(NamedTuple):
    alignment: str


Insert = Picture | PageField | Bookmark | MarginTab


class Run(NamedTuple):
    text: str  # which may hold tabs and line breaks
    lettering: Lettering
    insert: Insert | None = None  # in place of text


class Paragraph(NamedTuple):
    runs: tuple[Run, ...]
    format: ParagraphFormat
    mark: Lettering  # of its end, which gives an empty line its height

    @property
    def is_empty(self) -> bool:
        return not any(run.text.strip() or isinstance(run.insert, Picture | PageField) for run in self.runs)


class Padding(NamedTuple):
    """A side is None where the RTF gives none."""

    top: float | None = None
    bottom: float | None = None
    left: float | None = None
    right: float | None = None


class CellFormat(NamedTuple):
    right_edge: float = 0  # from the page's left margin
    borders: Borders = Borders()
    padding: Padding = Padding()
    shading: Shading = Shading()
    alignment: str = "top"  # or "center" or "bottom"
    joins_left: bool = False
    starts_merge_down: bool = False
    joins_above: bool = False


@dataclass(frozen=True, eq=False)
class RowFormat:
    """Rows that are defined by the same words share one, so that it can be known by its identity."""

    cells: tuple[CellFormat, ...] = ()
    left_edge: float = 0
    gap: float = 0  # the padding at a cell's left and right, unless it has another
    padding: Padding = Padding()
    borders: Borders = Borders()
    alignment: str = "left"
    height: float = 0  # at least this much, or if negative exactly
    is_heading: bool = False
    keeps_together: bool = False
    keeps_with_next: bool = False


Cell = tuple[Paragraph, ...]


class Row(NamedTuple):
    cells: tuple[Cell, ...]
    format: RowFormat


class PageBreak(NamedTuple):
    pass


Block = Paragraph | Row | PageBreak


class PageSetup(NamedTuple):
    width: float = 612
    height: float = 792
    left: float = 90
    right: float = 90
    top: float = 72  # if negative, a tall header does not move the body
    bottom: float = 72
    gutter: float = 0
    header_top: float = 36
    footer_bottom: float = 36
    is_continuous: bool = False
    has_title_page: bool = False
    has_even_pages: bool = False
    restarts_numbers: bool = False
    first_number: int = 1
    adds_spacing: bool = True  # of one paragraph's end to the next one's start; else the larger counts

    @property
    def room(self) -> float:
        return self.width - self.left - self.gutter - self.right


@dataclass
class Section:
    """Its settings may stand anywhere in it, so they can change until it has been read to its end."""

    setup: PageSetup = PageSetup()
    # Each "header" and "footer", for the "first", "even" and "default" pages.
    margins: dict[tuple[str, str], tuple[Block, ...]] = field(default_factory=dict)
    has_margins_of_its_own: bool = False
