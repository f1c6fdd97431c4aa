"""The one way in for spreadsheets: every cell as the text that its author saw."""

import re
import warnings
from dataclasses import dataclass, field

from submissions.engine import limits
from submissions.engine.findings import Findings, Refusal
from submissions.engine.moved import formerly_here
from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes
from submissions.formats.delimited import read_delimited, rows_of
from submissions.formats.spreadsheets.sheet import BYTES_PER_CELL, cell_text
from submissions.formats.spreadsheets.sheet import Area as Area
from submissions.formats.spreadsheets.sheet import Sheet as Sheet
from submissions.formats.spreadsheets.xls import is_xml_workbook as is_xml_workbook
from submissions.formats.spreadsheets.xls import read_xls, read_xml_workbook

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".csv", ".tsv")
OLE = bytes.fromhex("d0cf11e0a1b11ae1")

__getattr__ = formerly_here(__name__)


@dataclass(frozen=True, kw_only=True)
class _ReadAhead(Source):
    sheets: list[Sheet] = field(compare=False, repr=False)
    findings: Findings = field(compare=False, repr=False)


def read_ahead(source: Source, encoding: str) -> Source:
    """The source with its sheets, for `read_sheets` in any process. Findings and a refusal wait for that."""
    findings = Findings()
    try:
        return _ReadAhead(**vars(source), sheets=read_sheets(source, findings, encoding), findings=findings)
    except Refusal:
        return source


def read_sheets(source: Source, findings: Findings, encoding: str = "") -> list[Sheet]:
    if isinstance(source, _ReadAhead):
        findings.take_over(source.findings)
        return source.sheets
    read_bytes(source, 1)  # refuses a missing or empty file
    limits.enforce("SHEET_CELLS", source.path.stat().st_size / BYTES_PER_CELL, source.location)
    data = read_bytes(source)
    if data.startswith(OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise Refusal("sheet.password", "The workbook needs a password.", source.location, "Save a copy without one.")
    if not data.startswith((b"PK", OLE)) and not is_xml_workbook(data):
        return [_csv(source, findings, encoding)]
    from submissions.formats.spreadsheets.xlsx import read_xlsx  # openpyxl takes a while to load

    try:
        if is_xml_workbook(data):
            return read_xml_workbook(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and validations that it drops
            return read_xls(data, source) if data.startswith(OLE) else read_xlsx(data, source, findings)
    except Refusal:
        raise
    except Exception as error:  # neither library has one class for a damaged file
        raise Refusal(
            "sheet.unreadable",
            f"This is not a workbook, or it is damaged, cut off or protected ({error}).",
            source.location,
            "Open it in Excel and save it again as .xlsx.",
        ) from error


def _csv(source: Source, findings: Findings, encoding: str) -> Sheet:
    text, delimiter = read_delimited(source, findings, encoding, "SHEET_CELLS")
    rows = [[cell_text(cell) for cell in row] for _, row in rows_of(text, delimiter, source)]
    limits.enforce("SHEET_CELLS", len(rows) * max(map(len, rows), default=0), source.location)
    # Undo the apostrophe or ="..." that keeps a spreadsheet from taking text for a formula or number.
    guarded = re.compile(r"^'([=+\-@].*)$|^=\"([^\"]*)\"$", re.S)
    return Sheet(source.name, "", [[guarded.sub(r"\1\2", cell) for cell in row] for row in rows])
