"""Bookmarks that come back from bookmarks.xlsx."""

import re

from submissions.formats.findings import Findings, Refusal
from submissions.formats.pdf.outline import Bookmark
from submissions.formats.runs import Source
from submissions.formats.spreadsheets.reader import Sheet, read_sheets
from submissions.formats.spreadsheets.tables import Row, Table, find_table
from submissions.formats.text import tidy

HEADINGS = {"Level": (), "Title": ("Bookmark",), "Page": ("Page Number",), "Top": ()}
DEEPEST = 10


def find_bookmarks(sheets: list[Sheet]) -> Table | None:
    return find_table(sheets, HEADINGS, ["Level", "Title", "Page"])


def read_bookmarks(source: Source, pages: int, findings: Findings) -> list[Bookmark]:
    table = find_bookmarks(read_sheets(source, findings))
    trail = [Bookmark("", 0)]
    for row in (row for row in table or () if not row.is_remark):
        level = _number(
            row, "Level", min(len(trail), DEEPEST), "A bookmark is at most one level below the one above it."
        )
        page = _number(row, "Page", pages, "Count the CRF's pages from 1, without a printed contents list.")
        if not tidy(row["Title"]):
            raise Refusal(
                "bookmarks.cell", "The bookmark has no title.", row.at("Title"), "Give it one, or delete the row."
            )
        top = float(row["Top"].replace(",", ".")) if re.fullmatch(r"-?\d{1,5}([.,]\d+)?", row["Top"]) else None
        del trail[level:]
        trail.append(Bookmark(tidy(row["Title"]), page - 1, top=top and round(top)))
        trail[-2].children.append(trail[-1])
    if not trail[0].children:
        message = "No sheet has rows under the headings Level, Title and Page."
        raise Refusal("bookmarks.unreadable", message, source.location, "Start from the bookmarks.xlsx of a build.")
    return trail[0].children


def _number(row: Row, column: str, most: int, remedy: str) -> int:
    found = re.fullmatch(r"([0-9]{1,6})([.,]0+)?", row[column])
    if not found or not 1 <= int(found[1]) <= most:
        message = f"{column} is “{row[column]}”, and must be a number from 1 to {most} here."
        raise Refusal("bookmarks.cell", message, row.at(column), remedy)
    return int(found[1])
