"""Telling the rows of a page's head apart: page header, table, and what is left for the title."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from submissions.engine.titles import FURNITURE, STUDY_LINE, without_stamps
from tlf.engine.plan.heads import IN_TABLE, MOST_ROWS, Cell, Row
from tlf.engine.plan.numbers import with_kind, without_kind

TABLE_ROWS_SEARCHED = 2  # a page header may look like a table
ROWS_BELOW_NUMBER = 9  # SAS has ten title lines
FEWEST_CLOSE_COLUMNS = 4  # of a table whose gaps are narrow
FEWEST_GAPS_IN_LINE = 2
IN_LINE = 0.003  # of the page's width: under half a letter
WORD = re.compile(r"[A-Za-z]{4}")
VALUE = re.compile(r"[\d\s.,()%+-]*\d[\s)%]*")  # as “12 (3.1%)” is


class HeadLine(NamedTuple):
    """A row, less its page furniture."""

    cells: Row
    is_of_table: bool = False
    is_page_header: bool = False  # it had furniture, such as a page count
    names_study: bool = False

    @property
    def is_split(self) -> bool:
        return self.is_page_header or len(self.cells) > 1


def head_lines(rows: Iterable[Row], stem: str) -> list[HeadLine]:
    """Down to the table. On a page that has none, such as one of running text, to some rows below its number."""
    lines: list[HeadLine] = []
    of_table = 0
    number_at = None
    in_close_columns = 0  # the last rows, below the number
    above: Row = []
    for row in islice(rows, MOST_ROWS):
        line = _line(row, stem)
        of_table += line.is_of_table
        in_close_columns = in_close_columns + 1 if number_at and _has_close_columns(row) else 0
        if of_table > TABLE_ROWS_SEARCHED or (in_close_columns > TABLE_ROWS_SEARCHED and _lines_up(row, above)):
            break
        lines.append(line)
        above = row
        if any(_is_sure_number(cell.text) for cell in line.cells):
            number_at, in_close_columns = len(lines), 0
        if number_at and len(lines) == number_at + ROWS_BELOW_NUMBER:
            break
    return lines


def _has_close_columns(row: Row) -> bool:
    """Takes `01-001  Headache  2024-01-31  MILD`. Leaves `Table 1.  Summary of Age`."""
    return sum(1 + len(cell.gaps) for cell in row) >= FEWEST_CLOSE_COLUMNS


def _lines_up(row: Row, above: Row) -> bool:
    """Titles and by-lines have narrow gaps too, but not one under another."""
    gaps, gaps_above = ([gap for cell in cells for gap in cell.gaps] for cells in (row, above))
    in_line = [gap for gap in gaps if any(abs(gap - other) < IN_LINE for other in gaps_above)]
    return len(in_line) >= FEWEST_GAPS_IN_LINE


def _is_sure_number(text: str) -> bool:
    title = with_kind(text)
    return title is not None and not title.number_doubt


def _line(row: Row, stem: str) -> HeadLine:
    cells = [cell._replace(text=without_stamps(cell.text)) for cell in row]
    kept = [cell for cell in cells if not _is_furniture(cell, stem, is_alone=len(row) == 1)]
    dropped = [before.text for before, cell in zip(row, cells, strict=True) if cell not in kept]
    is_page_header = any(WORD.search(text) for text in dropped)
    if not is_page_header and _is_section_heading(cells, kept, stem):
        number, words = cells
        return HeadLine([number._replace(text=f"{number.text} {words.text}")])
    has_number = any(with_kind(cell.text) for cell in kept[:2])
    is_of_table = _looks_like_table(row, dropped) and not is_page_header and not has_number
    names_study = any(re.match(STUDY_LINE, text, re.I) for text in dropped)
    return HeadLine(kept, is_of_table, is_page_header, names_study)


def _is_furniture(cell: Cell, stem: str, is_alone: bool) -> bool:
    """Takes `Page 1 of 3`. Leaves `Table 14.1.1`, and `14.1.1` alone in its row."""
    if with_kind(cell.text) or not FURNITURE.match(cell.text):
        return False
    return not (is_alone and without_kind(cell.text, stem))


def _looks_like_table(row: Row, dropped: list[str]) -> bool:
    """Takes three cells, and `Age | 54`. Leaves `Table 1 | Summary of Age`."""
    has_values = len(row) != 1 and any(VALUE.fullmatch(text) for text in dropped)
    return len(row) > 2 or has_values or any(cell.side == IN_TABLE for cell in row)


def _is_section_heading(cells: Row, kept: Row, stem: str) -> bool:
    """Takes `14.1.1 | Demographics`, whose number looked like furniture. Leaves `54 | Placebo`."""
    if len(cells) != 2 or kept != cells[1:]:
        return False
    found = without_kind(cells[0].text, stem)
    return bool(found and found.number and not found.number_doubt)
