"""Workbooks and CSV files in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from submissions.formats.spreadsheets.long_cells import continued

Cell = str | float | int | None
Rows = Sequence[Sequence[Cell]]  # the first row holds the headings
ROWS_PER_SHEET = 1_000_000
CREATED = datetime(2000, 1, 1)  # fixed, so that equal content gives equal bytes


def write_workbook(target: Path | io.BytesIO, sheets: Mapping[str, Rows]) -> None:
    import xlsxwriter  # a build that hands its sheets to another process does without it

    from submissions.formats.spreadsheets.bulk_sheet import BulkSheet

    if isinstance(target, Path):
        target.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(target, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        heading = book.add_format({"bold": True, "bg_color": "#E8EDF3", "bottom": 1, "valign": "top"})
        # The text format keeps a site 0101 typed into the sheet later from becoming 101.
        text = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        number = book.add_format({"valign": "top"})
        for name, table in sheets.items():
            headings, *rows = continued(table)
            for part, start in enumerate(range(0, max(len(rows), 1), ROWS_PER_SHEET), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}", BulkSheet)
                shown = rows[start : start + ROWS_PER_SHEET]
                for column, title in enumerate(headings):
                    longest = max(len(str(row[column] or "")) for row in [headings, *shown[:500]])
                    sheet.set_column(column, column, min(max(longest + 4, 12), 64), text)
                    sheet.write_string(0, column, str(title), heading)
                sheet.write_below_headings(shown, text, number)
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, len(shown), len(headings) - 1)


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    buffer = io.BytesIO()
    write_workbook(buffer, sheets)
    return buffer.getvalue()


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    """A CSV cell has no type, so text that Excel would run as a formula gets an apostrophe."""
    text = io.StringIO(newline="")
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and re.match(r"[=+\-@]", cell) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig")
