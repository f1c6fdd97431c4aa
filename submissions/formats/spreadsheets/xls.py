"""Reading the two kinds of workbook that are named .xls: Excel 97, and XML Spreadsheet 2003."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from submissions.engine import limits
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.sheet import Area, Sheet, TextCount, cell_text, laid_out
from submissions.formats.xml import head_of, parse_xml


def read_xls(data: bytes, source: Source) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO(), ragged_rows=True)
    limits.enforce("SHEET_CELLS", sum(page.nrows * page.ncols for page in book.sheets()), source.location)

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return cell_text(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    sheets = []
    count = TextCount(source)
    for page in book.sheets():
        count.add(value for row in range(page.nrows) for value in page.row_values(row))
        rows = [list(map(text, row)) for row in page.get_rows()]
        sheets.append(count.merge(Sheet(source.name, page.name, rows, hidden=bool(page.visibility)), page.merged_cells))
    return sheets


def is_xml_workbook(data: bytes) -> bool:
    return "office:spreadsheet" in head_of(data)


def read_xml_workbook(data: bytes, source: Source) -> list[Sheet]:
    """As Rave saves them."""
    sheets: list[Sheet] = []
    count = TextCount(source)
    for page in parse_xml(data, source.location).iter("Worksheet"):
        texts = {}
        areas: list[Area] = []
        for row, column, cell in _placed_cells(page):
            if (value := _value_of(cell)) is not None:
                texts[row, column] = cell_text(value)
            across, down = int(cell.get("MergeAcross", 0)), int(cell.get("MergeDown", 0))
            if across or down:
                areas.append((row - 1, row + down, column - 1, column + across))
        sheets.append(count.merge(Sheet(source.name, page.get("Name", ""), laid_out(texts, sheets, source)), areas))
    return sheets


def _placed_cells(page: Any) -> Iterator[tuple[int, int, Any]]:
    """Each cell behind its row and column, from 1. Blank rows and cells are skipped by an Index."""
    row = 0
    for cells in page.iter("Row"):
        row = int(cells.get("Index", row + 1))
        column = 0
        for cell in cells.iter("Cell"):
            column = int(cell.get("Index", column + 1))
            yield row, column, cell
            column += int(cell.get("MergeAcross", 0))


def _value_of(cell: Any) -> str | float | datetime | None:
    data = cell.find("Data")
    text = "" if data is None else "".join(data.itertext())
    if not text:
        return None
    match data.get("Type"):
        case "Number":
            return float(text)
        case "Boolean":
            return text == "1"
        case "DateTime":
            return datetime.fromisoformat(text)
    return text
