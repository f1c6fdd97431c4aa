"""Reading .xlsx and .xlsm workbooks."""

import io
import re
import zipfile
from typing import Any

from openpyxl.worksheet.cell_range import CellRange

from submissions.engine import limits
from submissions.engine.findings import Findings, Location
from submissions.engine.runs import Source
from submissions.formats.archives import check_expansion
from submissions.formats.spreadsheets.long_cells import rejoin
from submissions.formats.spreadsheets.open_xml import as_transitional, load_workbook, may_have_formulas, unescaped
from submissions.formats.spreadsheets.sheet import BYTES_PER_CELL, Sheet, TextCount, cell_text, laid_out

# Takes the A1:B2 of <mergeCell ref="A1:B2"/>; leaves that of <dimension ref="A1:B2"/>.
RANGE = re.compile(rb"""[<:](?:mergeCell|hyperlink)\s[^<>]*?\bref=["']([A-Z]+\d+:[A-Z]+\d+)""")
# Takes <f t="shared" si="0">A1*2</f> and <f t="shared" si="0"/>; leaves <f>A1*2</f>.
SHARED_FORMULA = re.compile(rb"""\ssi=["'](?P<number>\d+)["'][^<>]*>(?P<formula>[^<]*)""")


def read_xlsx(data: bytes, source: Source, findings: Findings) -> list[Sheet]:
    _check_size(data, source)
    data = as_transitional(data)
    values = load_workbook(data, data_only=True)
    formulas = load_workbook(data, data_only=False) if may_have_formulas(data) else None
    sheets: list[Sheet] = []
    count = TextCount(source)
    for page in values.worksheets:
        at = Location(source.name, page.title)
        # Walking a sheet's rows would also visit the million empty ones that formatting can leave.
        filled = {place: cell for place, cell in page._cells.items() if cell.value is not None}
        count.add(cell.value for cell in filled.values())
        rows = laid_out(_texts(filled, at, findings), sheets, source)
        if formulas is not None:
            _warn_of_unsaved_results(page, formulas[page.title], at, findings)
        areas = [(area.min_row - 1, area.max_row, area.min_col - 1, area.max_col) for area in page.merged_cells.ranges]
        sheets.append(count.merge(Sheet(source.name, page.title, rows, hidden=page.sheet_state != "visible"), areas))
    return sheets


def _texts(filled: dict[tuple[int, int], Any], at: Location, findings: Findings) -> dict[tuple[int, int], str]:
    stored = {place: unescaped(cell.value) if cell.data_type == "s" else cell.value for place, cell in filled.items()}
    texts = {}
    for place, value in rejoin(stored).items():
        cell = filled[place]
        texts[place] = cell_text(value, "" if isinstance(value, str) else cell.number_format)
        if cell.data_type == "e":
            message = "Cells hold a spreadsheet error, which is read as text"
            error = f"{cell.coordinate} ({cell.value})"
            findings.warning("sheet.error-value", message, at, "Correct their formulas.", [error])
    return texts


def _warn_of_unsaved_results(values: Any, formulas: Any, at: Location, findings: Findings) -> None:
    for place, cell in formulas._cells.items():
        if cell.data_type != "f":
            continue
        result = values.cell(*place)
        if result.value is None and result.data_type == "n":  # a result of "" is saved as text
            message = "Formulas with no saved result are read as blank"
            remedy = "Open the workbook in Excel and save it again."
            findings.warning("sheet.formula-without-value", message, at, remedy, [cell.coordinate])


def _check_size(data: bytes, source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_expansion(archive, source.location)
        parts = [entry for entry in archive.infolist() if not entry.filename.startswith("xl/media/")]
        limits.enforce("SHEET_CELLS", sum(part.file_size for part in parts) / BYTES_PER_CELL, source.location)
        limits.enforce_proportion(sum(part.file_size for part in parts), source)
        limits.enforce_bytes("SHEET_MB", sum(_shared_formula_bytes(archive.read(part)) for part in parts), source)
        # openpyxl makes an object for each cell of a merged or linked range, however empty.
        ranges = (CellRange(found.decode()) for part in parts for found in RANGE.findall(archive.read(part)))
        limits.enforce("SHEET_CELLS", sum(area.size["rows"] * area.size["columns"] for area in ranges), source.location)


def _shared_formula_bytes(part: bytes) -> int:
    """openpyxl spells out a shared formula for each cell that uses it."""
    if b"si=" not in part:
        return 0
    lengths: dict[bytes, int] = {}
    total = 0
    for cell in SHARED_FORMULA.finditer(part):
        lengths[cell["number"]] = max(lengths.get(cell["number"], 0), len(cell["formula"]))
        total += lengths[cell["number"]]
    return total
