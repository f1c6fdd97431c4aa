"""Reading the FDF's workbook: its table, its further columns, then the study's rows."""

import re

from bimo.engine.fdf.column_findings import report_columns
from bimo.engine.fdf.columns import data_rows
from bimo.engine.fdf.entries import Cell, Cells, SiteEntry
from bimo.engine.fdf.headings import columns_of, find_fdf_tables
from bimo.engine.fdf.rows import site_entries
from bimo.engine.fdf.splitting import split_address
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.moved import formerly_here
from submissions.engine.runs import Source
from submissions.engine.text import plain
from submissions.formats.spreadsheets.reader import read_sheets
from submissions.formats.spreadsheets.tables import Row, Table

MORE_TO_ADD = re.compile(r"(?i)amount|payment|equity|\$|usd|\b(sub|co).?i(nv|\b)")  # for programs that import it

__getattr__ = formerly_here(__name__)


def read_fdf(
    source: Source, findings: Findings, columns: dict[str, str], study: str = "", encoding: str = ""
) -> list[SiteEntry]:
    tables = find_fdf_tables(read_sheets(source, findings, encoding), columns)
    if not tables:
        raise Refusal(
            "fdf.no-table",
            "No table with a site number and an investigator's name was found.",
            source.location,
            "Head those columns Site and Last Name.",
        )
    table = max(tables, key=lambda table: (not table.sheet.hidden, len(table.columns)))
    for other in tables:
        if other is not table and not other.sheet.hidden:
            message = f"Only the sheet {table.sheet.name} is read, and not"
            findings.warning(
                "fdf.other-sheet", message, source.location, "Put all sites on one sheet.", [other.sheet.name]
            )
    further = columns_of(table, columns)
    report_columns(table, further, findings)
    sites = site_entries(_rows_of_study(table, study, findings), further, findings)
    for site in sites:
        propose_address(site.cells)
    return sites


def _rows_of_study(table: Table, study: str, findings: Findings) -> list[Row]:
    rows, at = data_rows(table), Location(table.sheet.file)
    if not study:
        return rows
    studies = _study_of_each_row(rows)
    if plain(study) in studies and len(set(studies)) > 1:
        findings.note("fdf.other-studies", f"The FDF covers several studies. The rows of {study} are used.", at)
        return [row for row, of_row in zip(rows, studies, strict=True) if of_row == plain(study)]
    if any(studies) and plain(study) not in studies:
        message = f"All rows are used for {study}, though the FDF names other studies"
        remedy = f"Check that it is the right file, and write the study as {study}."
        findings.warning("fdf.wrong-study", message, at, remedy, [row["Study"] for row in rows if _names_a_study(row)])
    return rows


def _study_of_each_row(rows: list[Row]) -> list[str]:
    """A row that names no study is of the one above it."""
    studies = []
    study = ""
    for row in rows:
        if _names_a_study(row):
            study = plain(row["Study"])
        studies.append(study)
    return studies


def _names_a_study(row: Row) -> bool:
    return bool(row["Study"]) and not row.is_remark


def propose_address(cells: Cells) -> None:
    street = cells["Street"]
    if "," in street.text and not cells["City"].text:
        for name, text in split_address(street.text, cells["Country"].text).items():
            if name == "Street" or not cells[name].text:
                cells[name] = Cell(text, street.at, is_proposal=True, whole=street.text)
