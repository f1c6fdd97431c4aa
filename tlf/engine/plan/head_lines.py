"""Telling the rows of a page's head apart: page header, table, and what is left for the title."""

import re
from typing import NamedTuple

from submissions.engine.titles import FURNITURE, STUDY_LINE, without_stamps
from tlf.engine.plan.heads import IN_TABLE, MOST_ROWS, Cell, Row
from tlf.engine.plan.numbers import with_kind, without_kind

TABLE_ROWS_SEARCHED = 2  # a page header may look like a table


class HeadLine(NamedTuple):
    """A row, less its page furniture."""

    cells: Row
    is_of_table: bool = False
    is_page_header: bool = False  # it had furniture, such as a page count
    names_study: bool = False

    @property
    def is_split(self) -> bool:
        return self.is_page_header or len(self.cells) > 1


def head_lines(rows: list[Row], stem: str) -> list[HeadLine]:
    lines: list[HeadLine] = []
    for row in rows[:MOST_ROWS]:
        lines.append(_line(row, stem))
        if sum(line.is_of_table for line in lines) > TABLE_ROWS_SEARCHED:
            return lines[:-1]
    return lines


def _line(row: Row, stem: str) -> HeadLine:
    cells = [cell._replace(text=without_stamps(cell.text)) for cell in row]
    is_alone = len(row) == 1
    kept = [
        cell
        for cell in cells
        if with_kind(cell.text) or not FURNITURE.match(cell.text) or (is_alone and without_kind(cell.text, stem))
    ]
    dropped = [before.text for before, cell in zip(row, cells, strict=True) if cell not in kept]
    is_page_header = any(re.search(r"[A-Za-z]{4}", text) for text in dropped)
    has_number = any(with_kind(cell.text) for cell in kept[:2])
    has_values = any(re.fullmatch(r"[\d\s.,()%+-]*\d[\s)%]*", text) for text in dropped)
    is_wide = len(row) > 2 or (has_values and not is_alone) or any(cell.side == IN_TABLE for cell in row)
    if not is_page_header and len(row) == 2 and kept == cells[1:] and _is_section_number(cells[0], stem):
        return HeadLine([cells[0]._replace(text=f"{cells[0].text} {cells[1].text}")])
    names_study = any(re.match(STUDY_LINE, text, re.I) for text in dropped)
    return HeadLine(kept, is_wide and not is_page_header and not has_number, is_page_header, names_study)


def _is_section_number(cell: Cell, stem: str) -> bool:
    found = without_kind(cell.text, stem)
    return bool(found and found.number and not found.number_doubt)
