"""A section of tables, under a heading and over footnotes that every page repeats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from submissions.formats.pdf.drawing.flow import ASCENT, Flow
from submissions.formats.pdf.drawing.flow import BETWEEN_TABLES as BETWEEN_TABLES
from submissions.formats.pdf.drawing.flow import Block as Block
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import PADDING
from submissions.formats.pdf.drawing.paper import LEADING, DrawnPage, Paper

TITLE_SIZE = 10
TITLE_LEADING = 12.5


@dataclass(frozen=True)
class Heading:
    left: Sequence[str]  # sponsor and protocol
    right: Sequence[str]  # under "Page x of y"
    title: str
    subtitle: str = ""


@dataclass(frozen=True)
class Footnote:
    text: str
    key: str = ""  # if given, only pages with this value in the first column carry the footnote


@dataclass(frozen=True)
class Section:
    """All that its pages are drawn from, so that another process can draw them."""

    heading: Heading
    blocks: Sequence[Block]
    footnotes: Sequence[Footnote] = ()

    def meet_letters(self, fonts: Fonts) -> None:
        """Those around its tables, for a copy of the fonts. A grid has met its own."""
        heading = self.heading
        fonts.printable(heading.title, bold=True)
        for text in *heading.left, *heading.right, heading.subtitle, *(note.text for note in self.footnotes):
            fonts.printable(text)
        for block in self.blocks:
            fonts.printable(block.title, bold=True)
            fonts.printable(" ".join([block.if_empty, *block.notes]))

    def draw(self, paper: Paper, fonts: Fonts) -> list[DrawnPage]:
        return draw_section(self.heading, self.blocks, paper, fonts, self.footnotes)


def draw_section(
    heading: Heading, blocks: Sequence[Block], paper: Paper, fonts: Fonts, footnotes: Sequence[Footnote] = ()
) -> list[DrawnPage]:
    head, top = _head(heading, paper, fonts)
    foot_height = len(_wrapped([note.text for note in footnotes], paper.room, fonts)) * LEADING
    if foot_height < (top - paper.bottom) / 3:  # longer footnotes follow the table instead
        at_foot, after_table = list(footnotes), []
    else:
        at_foot, after_table = [], list(footnotes)

    foot_room = foot_height + PADDING if at_foot else 0
    flow = Flow(paper, fonts, top, paper.bottom + foot_room)
    for block in blocks:
        flow.block(block)
    flow.paragraphs([note.text for note in after_table])

    keys_printed = set().union(*(page.keys for page in flow.pages))
    feet: dict[tuple[str, ...], str] = {}  # most pages have the same
    pages = []
    for number, page in enumerate(flow.pages, 1):
        count = f"Page {number} of {len(flow.pages)}"
        corner = fonts.at(paper.right - fonts.width(count), paper.top - ASCENT, count)
        notes = tuple([note.text for note in at_foot if note.key in page.keys or note.key not in keys_printed])
        if notes not in feet:
            feet[notes] = _foot(notes, paper, fonts)
        drawn = DrawnPage.of("".join([corner, head, *page.operators, feet[notes]]))
        drawn.links = page.links
        pages.append(drawn)
    return pages


def _foot(notes: Sequence[str], paper: Paper, fonts: Fonts) -> str:
    lines = _wrapped(notes, paper.room, fonts)
    last = len(lines) - 1
    return "".join(fonts.at(paper.left, paper.bottom + (last - n) * LEADING, line) for n, line in enumerate(lines))


def _head(heading: Heading, paper: Paper, fonts: Fonts) -> tuple[str, float]:
    """Its operators, and how far up the page the tables may begin."""
    half = paper.room / 2 - 10
    left = _wrapped(filter(None, heading.left), half, fonts)
    right = ["", *_wrapped(filter(None, heading.right), half, fonts)]  # the first line is the page number's
    y = paper.top - ASCENT
    drawn = [fonts.at(paper.left, y - n * LEADING, line) for n, line in enumerate(left)]
    drawn += [fonts.at(paper.right - fonts.width(line), y - n * LEADING, line) for n, line in enumerate(right)]
    below = y - max(len(left), len(right)) * LEADING - 5
    for text, bold, size in (heading.title, True, TITLE_SIZE), (heading.subtitle, False, 9):
        if not text:
            continue
        for line in fonts.wrap(text, paper.room, bold, size):
            drawn.append(fonts.at(paper.centered(fonts.width(line, bold, size)), below, line, bold, size))
            below -= TITLE_LEADING
    return "".join(drawn), below + 5


def _wrapped(texts: Iterable[str], room: float, fonts: Fonts) -> list[str]:
    return [line for text in texts for line in fonts.wrap(text, room)]
