"""The spec as a workbook, in and out."""

from collections.abc import Sequence

from bimo.engine.spec.sheets import SHEETS, Spec, SpecRow, empty_spec
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import nearest, plain
from submissions.formats.spreadsheets.reader import Sheet, read_sheets
from submissions.formats.spreadsheets.tables import Table, find_tables
from submissions.formats.spreadsheets.writer import Rows

OTHER_HEADINGS = {
    "Variable Name": ["Variable"],
    "Programming Note": ["Programming Notes", "Derivation"],
    "Endpoint": ["Primary Endpoint"],
    "Type": ["Endpoint Type", "ENDPTYPE"],
    "Where": ["Condition", "Where Clause", "Filter", "Subset"],
    "Number": ["Table Number", "Listing Number", "Table No", "Table", "Listing"],
    "Title": ["Table Title", "Listing Title"],
    "Population": ["Population Set", "Analysis Set"],
    "Footnote": ["Footnotes"],
    "Text": ["Footnote"],
    "Site": ["SITEID"],
    "Subject": ["USUBJID"],
}
# The columns that a sheet must have when it has its usual name.
REQUIRED = {
    "Clinsite": ["Variable Name", "Programming Note"],
    "Endpoints": ["Endpoint"],
    "Listings": ["Number"],
    "Footnotes": ["Text"],
    "Entities": ["Entity"],
}
# The columns by which a sheet is known when it has another name.
TELLING = {
    "Clinsite": ["Variable Name", "Programming Note"],
    "Endpoints": ["Endpoint", "Type"],
    "Listings": ["Number", "Title"],
    "Footnotes": ["Listing", "Text"],
    "Entities": ["Entity", "Activities"],
}


def find_spec_tables(sheets: Sequence[Sheet]) -> dict[str, Table]:
    found = {}
    names = {plain(name) for name in SHEETS}
    for name, columns in SHEETS.items():
        headings = {column: OTHER_HEADINGS.get(column, []) for column in columns}
        named = [sheet for sheet in sheets if plain(sheet.name) == plain(name)]
        others = [sheet for sheet in sheets if plain(sheet.name) not in names]
        if tables := find_tables(named, headings, REQUIRED[name]) or find_tables(others, headings, TELLING[name]):
            found[name] = tables[0]
    return found


def read_spec(sources: Sequence[Source], findings: Findings, encoding: str = "") -> Spec:
    spec = empty_spec()
    for source in sources:
        sheets = read_sheets(source, findings, encoding)
        tables = find_spec_tables(sheets)
        if not tables:
            remedy = "Use the headings of the spec that every build writes, such as Variable Name and Programming Note."
            raise Refusal("spec.no-table", "None of the spec's sheets was found.", source.location, remedy)
        for sheet in sheets:
            _report_if_unused(sheet, tables, source, findings)
        for name, table in tables.items():
            spec[name] = _rows(name, table, findings)
    return spec


def _report_if_unused(sheet: Sheet, tables: dict[str, Table], source: Source, findings: Findings) -> None:
    name = next((name for name in SHEETS if plain(name) == plain(sheet.name)), None)
    if name is None or name in tables:
        return
    if any(cell for row in sheet.rows for cell in row):
        message = "The sheet's headings were not found, so it is not used."
        remedy = f"Head its columns {', '.join(SHEETS[name])}."
        findings.error("spec.no-headings", message, Location(source.name, sheet.name), remedy)


def _rows(sheet: str, table: Table, findings: Findings) -> list[SpecRow]:
    rows = []
    lacking = [column for column in SHEETS[sheet] if column not in table.columns]
    for position, heading in table.unread.items():
        if near := nearest(heading, lacking, 1, 75):
            at, remedy = table.sheet.at(table.heading_row, position), f"If it is {near[0]}, head it so."
            findings.warning("spec.column-unread", f"The column “{heading}” is not read.", at, remedy)
    for row in table:
        cells = {column: row[column] for column in SHEETS[sheet]}
        if row.is_remark and sheet not in ("Entities", "Footnotes"):
            at = Location(table.sheet.file, table.sheet.name)
            findings.note(
                "spec.remark", "Rows that hold words alone are taken as remarks", at, items=[f"row {row.index + 1}"]
            )
        elif any(cells.values()):
            rows.append(SpecRow(cells, {column: row.at(column) for column in cells}))
    return rows


def spec_sheets(spec: Spec) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    for name, columns in SHEETS.items():
        rows = [[row[column] for column in columns] for row in spec[name]]
        sheets[name] = [columns, *rows]
    return sheets
