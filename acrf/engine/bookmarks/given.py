"""Bookmarks that come back from bookmarks.xlsx."""

import re

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.pdf.outline import Bookmark
from submissions.formats.spreadsheets.reader import Sheet, read_sheets
from submissions.formats.spreadsheets.tables import Row, Table, find_table

HEADINGS = {"Level": (), "Title": ("Bookmark",), "Page": ("Page Number",), "Top": ()}
DEEPEST = 10
NUMBER = re.compile(r"([0-9]{1,6})([.,]0+)?")


def find_bookmarks(sheets: list[Sheet]) -> Table | None:
    return find_table(sheets, HEADINGS, ["Level", "Title", "Page"])


def read_bookmarks(source: Source, pages: int, findings: Findings, encoding: str = "") -> list[Bookmark]:
    rows = [row for row in find_bookmarks(read_sheets(source, findings, encoding)) or () if not row.is_remark]
    while rows and not any(NUMBER.fullmatch(rows[-1][column]) for column in ("Level", "Page")):
        message = "Rows below the last bookmark have no level or page, and are left out"
        findings.note("bookmarks.notes", message, source.location, items=[str(rows.pop().index + 1)])
    if not rows:
        message = "No sheet has rows under the headings Level, Title and Page."
        raise Refusal("bookmarks.unreadable", message, source.location, "Start from the bookmarks.xlsx of a build.")
    trail = [Bookmark("", 0)]  # the latest bookmark of each level
    for row in rows:
        remedy = "The first bookmark has level 1, and each other is at most one level below the one above it."
        level = _number(row, "Level", min(len(trail), DEEPEST), remedy)
        page = _number(row, "Page", pages, "Count the CRF's pages from 1, without a printed contents list.")
        if not (title := tidy(row["Title"])):
            remedy = "Give it one, or delete the row."
            raise Refusal("bookmarks.cell", "The bookmark has no title.", row.at("Title"), remedy)
        del trail[level:]
        trail.append(Bookmark(title, page - 1, top=_top(row)))
        trail[-2].children.append(trail[-1])
    return trail[0].children


def _number(row: Row, column: str, most: int, remedy: str) -> int:
    found = NUMBER.fullmatch(row[column])
    if not found or not 1 <= int(found[1]) <= most:
        written = f"“{row[column]}”" if row[column] else "blank"
        wanted = "1" if most == 1 else f"a number from 1 to {most}"
        raise Refusal("bookmarks.cell", f"{column} is {written}, and must be {wanted} here.", row.at(column), remedy)
    return int(found[1])


def _top(row: Row) -> int | None:
    if not row["Top"]:
        return None
    if not re.fullmatch(r"-?[0-9]{1,5}([.,][0-9]+)?", row["Top"]):
        remedy = "Give the points from the foot of the page, or leave it blank for the head of the page."
        raise Refusal("bookmarks.cell", f"Top is “{row['Top']}”, which is no number.", row.at("Top"), remedy)
    return round(float(row["Top"].replace(",", ".")))
