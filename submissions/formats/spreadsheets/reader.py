"""The one way in for spreadsheets: every cell as the text that its author saw."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from submissions.engine import limits
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import number_text
from submissions.formats.archives import check_expansion, read_bytes
from submissions.formats.delimited import read_delimited, rows_of
from submissions.formats.spreadsheets.long_cells import rejoin
from submissions.formats.spreadsheets.open_xml import as_transitional, load_workbook, unescaped
from submissions.formats.xml import head_of, parse_xml

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".csv", ".tsv")
OLE = bytes.fromhex("d0cf11e0a1b11ae1")
BYTES_PER_CELL = 50  # about; it lets a file be refused before it is read
RANGE = re.compile(rb"""[<:](?:mergeCell|hyperlink)\s[^<>]*?\bref=["']([A-Z]+\d+:[A-Z]+\d+)""")
Area = tuple[int, int, int, int]  # first row, row after the last, first column, column after the last


@dataclass
class Sheet:
    file: str
    name: str
    rows: list[list[str]]
    # Cells that hold a copy of their merged area's first cell, and where that cell is.
    merged: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    hidden: bool = False

    def __post_init__(self) -> None:
        width = max(map(len, self.rows), default=0)
        self.rows = [row + [""] * (width - len(row)) for row in self.rows]

    def merge(self, areas: list[Area]) -> "Sheet":
        for top, bottom, left, right in areas:
            for row in range(top, min(bottom, len(self.rows))):
                for column in range(left, min(right, len(self.rows[row]))):
                    if (row, column) != (top, left):
                        self.rows[row][column] = self.rows[top][left]
                        self.merged[row, column] = (top, left)
        return self

    def at(self, row: int, column: int) -> Location:
        return Location(self.file, self.name, f"{openpyxl.utils.get_column_letter(column + 1)}{row + 1}")


def read_sheets(source: Source, findings: Findings, encoding: str = "") -> list[Sheet]:
    read_bytes(source, 1)  # refuses a missing or empty file
    limits.enforce("SHEET_CELLS", source.path.stat().st_size / BYTES_PER_CELL, source.location)
    data = read_bytes(source)
    if data.startswith(OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise Refusal("sheet.password", "The workbook needs a password.", source.location, "Save a copy without one.")
    if not data.startswith((b"PK", OLE)) and not is_xml_workbook(data):
        return [_csv(source, findings, encoding)]
    try:
        if is_xml_workbook(data):
            return _xml(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and validations that it drops
            return _xls(data, source) if data.startswith(OLE) else _xlsx(data, source, findings)
    except Refusal:
        raise
    except Exception as error:  # neither library has one class for a damaged file
        raise Refusal(
            "sheet.unreadable",
            f"This is not a workbook, or it is damaged, cut off or protected ({error}).",
            source.location,
            "Open it in Excel and save it again as .xlsx.",
        ) from error


def _check_room(sheets: list[Sheet], cells: int, source: Source) -> None:
    limits.enforce("SHEET_CELLS", cells + sum(len(row) for sheet in sheets for row in sheet.rows), source.location)


def _csv(source: Source, findings: Findings, encoding: str) -> Sheet:
    text, delimiter = read_delimited(source, findings, encoding, "SHEET_CELLS")
    rows = [[_cell_text(cell) for cell in row] for _, row in rows_of(text, delimiter, source)]
    limits.enforce("SHEET_CELLS", len(rows) * max(map(len, rows), default=0), source.location)
    # Undo the apostrophe or ="..." that keeps a spreadsheet from taking text for a formula or number.
    guarded = re.compile(r"^'([=+\-@].*)$|^=\"([^\"]*)\"$", re.S)
    return Sheet(source.name, "", [[guarded.sub(r"\1\2", cell) for cell in row] for row in rows])


def _check_size(data: bytes, source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_expansion(archive, source.location)
        parts = [entry for entry in archive.infolist() if not entry.filename.startswith("xl/media/")]
        limits.enforce("SHEET_CELLS", sum(part.file_size for part in parts) / BYTES_PER_CELL, source.location)
        # openpyxl makes an object for each cell of a merged or linked range, however empty.
        ranges = (CellRange(found.decode()) for part in parts for found in RANGE.findall(archive.read(part)))
        limits.enforce("SHEET_CELLS", sum(area.size["rows"] * area.size["columns"] for area in ranges), source.location)


def _xlsx(data: bytes, source: Source, findings: Findings) -> list[Sheet]:
    _check_size(data, source)
    data = as_transitional(data)
    values, formulas = load_workbook(data, data_only=True), load_workbook(data, data_only=False)
    sheets: list[Sheet] = []
    for page in values.worksheets:
        # Walking a sheet's rows would also visit the million empty ones that formatting can leave.
        filled = {at: cell for at, cell in page._cells.items() if cell.value is not None}
        stored = rejoin(
            {at: unescaped(cell.value) if cell.data_type == "s" else cell.value for at, cell in filled.items()}
        )
        areas = [(a.min_row - 1, a.max_row, a.min_col - 1, a.max_col) for a in page.merged_cells.ranges]
        height, width = (max((at[axis] for at in stored), default=0) for axis in (0, 1))
        _check_room(sheets, height * width, source)
        rows = [[""] * width for _ in range(height)]
        for (row, column), value in stored.items():
            cell = filled[row, column]
            rows[row - 1][column - 1] = _cell_text(value, cell.number_format)
            if cell.data_type == "e":
                message, remedy = "Cells hold a spreadsheet error, which is read as text", "Correct their formulas."
                place = Location(source.name, page.title)
                findings.warning("sheet.error-value", message, place, remedy, [f"{cell.coordinate} ({cell.value})"])
        for at, cell in formulas[page.title]._cells.items():
            if cell.data_type == "f" and at not in filled and page.cell(*at).data_type == "n":
                findings.warning(
                    "sheet.formula-without-value",
                    "Formulas with no saved result are read as blank",
                    Location(source.name, page.title),
                    "Open the workbook in Excel and save it again.",
                    [cell.coordinate],
                )
        sheets.append(Sheet(source.name, page.title, rows, hidden=page.sheet_state != "visible").merge(areas))
    return sheets


def _xls(data: bytes, source: Source) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO(), ragged_rows=True)
    limits.enforce("SHEET_CELLS", sum(page.nrows * page.ncols for page in book.sheets()), source.location)

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return _cell_text(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    return [
        Sheet(
            source.name, page.name, [list(map(text, row)) for row in page.get_rows()], hidden=bool(page.visibility)
        ).merge(page.merged_cells)
        for page in book.sheets()
    ]


def is_xml_workbook(data: bytes) -> bool:
    return "office:spreadsheet" in head_of(data)


def _xml(data: bytes, source: Source) -> list[Sheet]:
    """XML Spreadsheet 2003, which Rave saves under the name .xls. Blank rows and cells are skipped by an Index."""
    sheets: list[Sheet] = []
    for page in parse_xml(data, source.location).iter("Worksheet"):
        filled, areas, r = {}, [], 0
        for row in page.iter("Row"):
            r, c = int(row.get("Index", r + 1)), 0
            for cell in row.iter("Cell"):
                c, across, down = (
                    int(cell.get("Index", c + 1)),
                    int(cell.get("MergeAcross", 0)),
                    int(cell.get("MergeDown", 0)),
                )
                if (value := cell.find("Data")) is not None and (text := "".join(value.itertext())):
                    kinds = {"Number": float, "Boolean": lambda text: text == "1", "DateTime": datetime.fromisoformat}
                    filled[r - 1, c - 1] = _cell_text(kinds.get(value.get("Type"), str)(text))
                if across or down:
                    areas.append((r - 1, r + down, c - 1, c + across))
                c += across
        height, width = (max((at[axis] + 1 for at in filled), default=0) for axis in (0, 1))
        _check_room(sheets, height * width, source)
        rows = [[filled.get((r, c), "") for c in range(width)] for r in range(height)]
        sheets.append(Sheet(source.name, page.get("Name", ""), rows).merge(areas))
    return sheets


def _cell_text(value: Any, number_format: str = "") -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value, number_format)
    if isinstance(value, datetime | time) and value.microsecond >= 999_000:  # Strict writes 10:30 as 10:29:59.99999
        moment = value if isinstance(value, datetime) else datetime.combine(date.min, value)
        moment = moment.replace(microsecond=0) + timedelta(seconds=1)
        value = moment if isinstance(value, datetime) else moment.time()
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    text = re.sub(r"\r\r?\n|\r", "\n", str(value).replace("_x000D_", ""))
    return text.replace("\u00a0", " ").replace("\u200b", "").strip()


def _number(value: float, number_format: str) -> str:
    text = number_text(value)
    mask = number_format.replace("\\", "")
    if text.isdigit() and re.fullmatch(r"0+(-0+)*", mask):  # site 102 shown as 0102, a ZIP code as 02139-4307
        digits = iter(text.zfill(mask.count("0")))
        return "".join(next(digits) if mark == "0" else mark for mark in mask) + "".join(digits)
    if currency := re.search("[€£¥]", number_format):  # or the amount would pass for dollars
        return currency[0] + text
    return text
