"""The head of a page as rows of cells, whatever its format, so that a cell's place can be judged."""

import re
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from submissions.engine.titles import STAMP

LEFT, CENTRE, RIGHT, IN_TABLE = "left", "centre", "right", "in a table"
MOST_ROWS = 20
# Takes `Page N`, `Page N of 3` and `N of N`, where N is a field: a line break, which may have a mark before it.
FIELD = r"[\x1c-\x1f]\n"
PAGE_FIELDS = re.compile(rf"(?P<word>\bpage:? *)?(?:{FIELD}|(?<=page )\n)(?: *(?:of|/) *(?:{FIELD}|\n|\d+))?", re.I)
WORDS_TOGETHER = re.compile(r"\S+(?: {1,3}\S+)*")
OFF_CENTRE = 0.04  # of the page's width
FULL = 0.72  # of the page's width: a line this long may have been wrapped


class Cell(NamedTuple):
    text: str
    side: str = ""  # where that is known
    is_full: bool = False
    gaps: tuple[float, ...] = ()  # where its narrow gaps end, as shares of the page's width


Row = list[Cell]


def placed(text: str, start: float, end: float, can_wrap: bool = False, gaps: tuple[float, ...] = ()) -> Cell:
    """`start` and `end` are shares of the page's width."""
    is_full = end - start > FULL
    if is_full:
        return Cell(text, is_full=can_wrap, gaps=gaps)
    if abs((start + end) / 2 - 0.5) < OFF_CENTRE:
        return Cell(text, CENTRE, gaps=gaps)
    return Cell(text, RIGHT if start > 0.5 else LEFT, gaps=gaps)


def rows_of_text(lines: list[str]) -> list[Row]:
    """Of a page in a fixed font, where four spaces part two cells."""
    width = max(map(len, lines), default=0)
    shown = [STAMP.sub("", line[:1000]) for line in lines if line.strip()][:MOST_ROWS]
    return [
        [placed(words[0], words.start() / width, words.end() / width) for words in WORDS_TOGETHER.finditer(line)]
        for line in shown
    ]


def rows_of_wording(blocks: Iterable[str]) -> list[Row]:
    """From paragraphs, and table rows with a tab after each cell."""
    rows = [row for block in blocks for row in _rows_of_block(PAGE_FIELDS.sub(_page_count, block[:5000]))]
    return [row for row in rows if row]


def _page_count(fields: re.Match[str]) -> str:
    return "Page 1 of 1" if fields["word"] else " "


def _rows_of_block(block: str) -> list[Row]:
    if not block.endswith("\t"):
        return [_cells(re.split(r"\s*\t\s*| {4,}", line.strip())) for line in block.split("\n")]
    columns = [cell.split("\n") for cell in block[:-1].split("\t")]
    return [_cells(list(texts)) for texts in zip_longest(*columns, fillvalue="")]


def _cells(texts: list[str]) -> Row:
    """Two or three cells stand at the page's sides and centre. One alone may be anywhere.

    Of more, with the first empty, those that are filled are headings over a table's columns.
    """
    other = "" if texts[0].strip() else IN_TABLE
    sides = {2: [LEFT, RIGHT], 3: [LEFT, CENTRE, RIGHT]}.get(len(texts), [other] * len(texts))
    return [Cell(text.strip(), side) for text, side in zip(texts, sides, strict=True) if text.strip()]
