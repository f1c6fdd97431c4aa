"""The linked table of contents at the front of a bundle."""

from collections.abc import Sequence
from typing import NamedTuple

from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import BLUE, DrawnPage, Paper, Rectangle, rule

TITLE = "Table of Contents"
LEADING = 12.5
INDENT = 14
ABOVE_HEADING = 4
NUMBER_ROOM = 48


class _Placed(NamedTuple):
    page: int
    y: float
    level: int
    bold: bool
    lines: list[str]


class Contents:
    """Laid out from the titles alone, so that its length is known before any page has its number."""

    def __init__(self, titles: Sequence[tuple[int, str]], heading: Sequence[str], paper: Paper, fonts: Fonts):
        self.paper, self.fonts = paper, fonts
        self._head, top = self._draw_head(heading)
        self._placed: list[_Placed] = []
        page, y = 0, top
        for index, (level, title) in enumerate(titles):
            bold = index + 1 < len(titles) and titles[index + 1][0] > level
            lines = fonts.wrap(title, paper.room - NUMBER_ROOM - level * INDENT, bold)
            most = int((top - paper.bottom) // LEADING) - 3
            if len(lines) > most:  # the bookmark keeps the whole of a title longer than a page
                lines = [*lines[:most], "..."]
            lines_below = len(lines) - 1
            if bold:
                lines_below += 2  # a heading stays with its first entry
                if y < top:
                    y -= ABOVE_HEADING
            if y - lines_below * LEADING < paper.bottom:
                page, y = page + 1, top
            self._placed.append(_Placed(page, y, level, bold, lines))
            y -= len(lines) * LEADING
        self.page_count = page + 1

    def _draw_head(self, heading: Sequence[str]) -> tuple[str, float]:
        paper, fonts = self.paper, self.fonts
        y, drawn = paper.top - 10.0, []
        for number, text in enumerate(filter(None, heading)):
            bold, size = (True, 12) if number == 0 else (False, 10)
            for line in fonts.wrap(text, paper.room, bold, size)[:4]:
                drawn.append(fonts.at(paper.left, y, line, bold, size))
                y -= size + 4
        drawn += [fonts.at(paper.left, y - 6, TITLE, True, 11), rule(paper.left, paper.right, y - 12)]
        return "".join(drawn), y - 28

    def draw(self, targets: Sequence[int]) -> list[DrawnPage]:
        """`targets` holds each title's page in the finished file, from 0."""
        paper, fonts = self.paper, self.fonts
        operators = [[self._head, f"{BLUE}\n"] for _ in range(self.page_count)]
        links: list[list[tuple[Rectangle, int | str]]] = [[] for _ in range(self.page_count)]
        for entry, target in zip(self._placed, targets, strict=True):
            left, number = paper.left + entry.level * INDENT, str(target + 1)
            last = entry.y - (len(entry.lines) - 1) * LEADING
            start, end = left + fonts.width(entry.lines[-1], entry.bold) + 4, paper.right - fonts.width(number)
            operators[entry.page] += [
                *(fonts.at(left, entry.y - n * LEADING, line, entry.bold) for n, line in enumerate(entry.lines)),
                fonts.at(end, last, number, entry.bold),
                f"[0.6 2.4] 0 d {start:.2f} {last:.2f} m {end - 4:.2f} {last:.2f} l 0.6 w 0.5 G S [] 0 d\n",
            ]
            links[entry.page].append(((left, last - 3, paper.right, entry.y + 9), target))
        pages = [DrawnPage.of("".join([*page, "0 g\n"])) for page in operators]
        for page, links_on_page in zip(pages, links, strict=True):
            page.links = links_on_page
        return pages


def draw_cover(texts: Sequence[str], paper: Paper, fonts: Fonts) -> DrawnPage:
    y, drawn = paper.height * 0.62, []
    for number, text in enumerate(filter(None, texts)):
        bold = number == 0
        for line in fonts.wrap(text, paper.room, bold, 12)[:8]:
            drawn.append(fonts.at(paper.centered(fonts.width(line, bold, 12)), y, line, bold, 12))
            y -= 16
        y -= 14
    return DrawnPage.of("".join(drawn))
