"""The FDF's further columns: those that no field of a site or a person takes, and Amount."""

import re
from dataclasses import dataclass
from enum import StrEnum

from bimo.engine.fdf.phrases import mentions, says
from submissions.engine.text import tidy
from submissions.formats.spreadsheets.tables import Row, Table

CHOSEN = "Column: "  # in a mapping, before a column's label; the value is its use
SMALL_NUMBER = re.compile(r"(?<![\d,])\d\d?(?![\d,])")  # takes the 2 of `Sub-I 2`; leaves `$25,000` and `2024`


class Use(StrEnum):
    PART = "Amount"
    TOTAL = "Total"
    SITE_TOTAL = "Site total"
    FORM = "Form obtained"
    INTEREST = "Has interests"
    REMARK = "Remark"
    SUB_NAME = "Sub-investigator"
    UNREAD = "Not read"
    DOUBTFUL = "Doubtful"


MONEY = (Use.PART, Use.TOTAL)
OPINIONS = (Use.FORM, Use.INTEREST, Use.REMARK)  # the amounts are held against these


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    label: str  # the heading, with the column's letter if it is blank or shared
    values: tuple[str, ...]  # one for each row
    use: Use = Use.UNREAD
    is_chosen: bool = False
    is_alone: bool = False  # the only column of amounts for the row's own person

    @property
    def filled(self) -> list[str]:
        return [value for value in self.values if not says(value, "empty")]

    @property
    def field(self) -> str:
        """Its name among a person's cells."""
        return "Amount" if self.use == Use.TOTAL or self.is_alone else f"{self.use}: {self.label}"

    @property
    def sub_investigator(self) -> str:
        """Whose column it is, where people stand side by side: `sub 2` for `Sub-I 2 Amount`, blank for `Amount`."""
        if not mentions(self.heading, "sub_investigator"):
            return ""
        number = SMALL_NUMBER.search(self.heading)
        return f"sub {number[0]}" if number else "sub"


def data_rows(table: Table) -> list[Row]:
    return [row for row in table if not _is_second_heading(row)]


def _is_second_heading(row: Row) -> bool:
    return row.index == row.table.heading_row + 1 and row.continues("Site")


def unmapped_columns(table: Table) -> list[Column]:
    """With no use yet. An empty column is left out, unless it is Amount."""
    headings = _whole_headings(table)
    rows = [row for row in data_rows(table) if not row.is_remark]
    taken = {index for name, index in table.columns.items() if name != "Amount"}
    columns = []
    for index, heading in enumerate(headings):
        if index in taken:
            continue
        values = tuple(own_text(row, index) for row in rows)
        if any(values) or index == table.columns.get("Amount"):
            columns.append(Column(index, heading, _label(table, headings, index), values))
    return columns


def _whole_headings(table: Table) -> list[str]:
    """`Payments 2024`, where Payments stands over 2024."""
    headings = table.headings
    for second in filter(_is_second_heading, table):
        pairs = zip(headings, map(tidy, second.cells), strict=True)
        headings = [upper if upper == lower else f"{upper} {lower}".strip() for upper, lower in pairs]
    return headings


def _label(table: Table, headings: list[str], index: int) -> str:
    heading = headings[index]
    if heading and headings.count(heading) == 1:
        return heading
    letter = table.sheet.at(0, index).cell.removesuffix("1")
    return f"{heading or 'No heading'} (column {letter})"


def own_text(row: Row, index: int) -> str:
    """Blank for a cell that is merged with the one to its left."""
    _, first_column = row.table.sheet.merged.get((row.index, index), (row.index, index))
    return tidy(row.cells[index]) if first_column == index else ""
