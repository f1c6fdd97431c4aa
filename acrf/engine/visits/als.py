"""A Rave Architect Loader Specification."""

import re
from collections import Counter

from acrf.engine.visits.schedule import Schedule, in_order
from submissions.engine.findings import Findings, Location, Refusal
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import Row, find_table

FOR_PRINTING = re.compile(r"uniq|print|blank|^all(_?forms|_?crfs?)?$", re.I)


def _matrices(sheets: list[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if re.match(r"matrix\d+#", sheet.name, re.I) and sheet.rows]


def is_als(sheets: list[Sheet]) -> bool:
    return bool(_matrices(sheets)) or {"forms", "folders"} <= {sheet.name.lower() for sheet in sheets}


def _rows(sheets: list[Sheet], name: str, title: str) -> list[Row]:
    own = [sheet for sheet in sheets if sheet.name.strip().lower() == name.lower()]
    columns = ["OID", "Ordinal", title, "DraftFormActive", "ParentFolderOID"]
    table = find_table(own, dict.fromkeys(columns, ()), ["OID", title])
    if table is None:
        message = f"The ALS has no {name} sheet with the columns OID and {title}."
        raise Refusal("matrix.unreadable", message, Location(sheets[0].file), "Download it from Rave Architect again.")
    rows = [row for row in table if row["OID"]]
    return [rows[n] for n in in_order([row["Ordinal"] for row in rows])]


def read_als(sheets: list[Sheet], findings: Findings) -> Schedule:
    schedule = Schedule(sheets[0].file)
    if draft := find_table(sheets, {"ProjectName": ()}, ["ProjectName"]):
        schedule.study = next((row["ProjectName"] for row in draft), "")
    forms = {row["OID"].upper(): row for row in _rows(sheets, "Forms", "DraftFormName")}
    folders = {"SUBJECT": "Subject"} | _folder_names(_rows(sheets, "Folders", "FolderName"))
    marks: dict[str, dict[str, None]] = {folder: {} for folder in folders}
    for sheet in _scheduling(_matrices(sheets), findings):
        for form, folder, at in _marks(sheet):
            if form in forms and folder in folders:
                marks[folder][form] = None
            else:
                message = "Marks of a form or folder that the ALS does not define are left out"
                remedy = "Add it to the Forms or Folders sheet."
                findings.warning("matrix.unknown-oid", message, Location(sheet.file, sheet.name), remedy, [at.cell])
    marked = {form for own in marks.values() for form in own}
    for folder, own in [*marks.items(), ("", dict.fromkeys(form for form in forms if form not in marked))]:
        for row in (forms[form] for form in own if forms[form]["DraftFormActive"].upper() not in ("FALSE", "0")):
            schedule.add(folders.get(folder, ""), _shown(row["DraftFormName"]), row["OID"], at=row.at("OID"))
    return schedule


def _shown(name: str) -> str:
    """Rave lets a name carry formatting, which its prints do not show."""
    return re.sub(r"</?(b|i|u|br|font|span|strong|sub|sup)\b[^<>]*>", "", name, flags=re.I)


def _folder_names(rows: list[Row]) -> dict[str, str]:
    """Folders of one name, such as each cycle's "Day 1", are told apart by the folders that hold them."""
    names = {row["OID"].upper(): _shown(row["FolderName"]) or row["OID"] for row in rows}
    parents = {row["OID"].upper(): names.get(row["ParentFolderOID"].upper(), "") for row in rows}
    counts = Counter(names.values())
    return {oid: f"{parents[oid]} {name}" if counts[name] > 1 else name for oid, name in names.items()}


def _marks(sheet: Sheet) -> list[tuple[str, str, Location]]:
    """Each mark's form, folder and cell."""
    top = next((r for r, row in enumerate(sheet.rows) if any(row[1:])), 0)
    return [
        (row[0].upper(), sheet.rows[top][c].upper(), sheet.at(r, c))
        for r, row in enumerate(sheet.rows)
        for c, cell in enumerate(row)
        if r > top and c and cell and row[0]
    ]


def _scheduling(matrices: list[Sheet], findings: Findings) -> list[Sheet]:
    """Without those that are made to print each form once, in whatever folder."""
    printing = [
        sheet.name
        for sheet in matrices
        if FOR_PRINTING.search(sheet.name.partition("#")[2])
        and len(marks := _marks(sheet)) == len({form for form, _, _ in marks})
    ]
    if len(printing) in (0, len(matrices)):
        return matrices
    message = "Matrices made for printing the CRF are left out"
    findings.note("matrix.for-printing", message, Location(matrices[0].file), items=printing)
    return [sheet for sheet in matrices if sheet.name not in printing]
