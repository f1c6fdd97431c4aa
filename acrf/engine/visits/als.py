"""A Rave Architect Loader Specification."""

import re

from acrf.engine.visits.schedule import Schedule, in_order
from submissions.formats.findings import Findings, Location, Refusal
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import Row, find_table

FOR_PRINTING = re.compile(r"uniq|print|blank|^all(_?forms|_?crfs?)?$", re.I)


def _matrices(sheets: list[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if re.match(r"matrix\d+#", sheet.name, re.I) and sheet.rows]


def is_als(sheets: list[Sheet]) -> bool:
    return bool(_matrices(sheets)) or {"forms", "folders"} <= {sheet.name.lower() for sheet in sheets}


def _rows(sheets: list[Sheet], name: str, title: str) -> list[Row]:
    own = [sheet for sheet in sheets if sheet.name.strip().lower() == name.lower()]
    table = find_table(own, dict.fromkeys(["OID", "Ordinal", title, "DraftFormActive"], ()), ["OID", title])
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
    folders = {row["OID"].upper(): row["FolderName"] for row in _rows(sheets, "Folders", "FolderName")}
    folders.setdefault("SUBJECT", "Subject")
    matrices = _matrices(sheets)
    used = [sheet for sheet in matrices if not FOR_PRINTING.search(sheet.name.partition("#")[2])] or matrices
    if left_out := [sheet.name for sheet in matrices if sheet not in used]:
        findings.note(
            "matrix.for-printing",
            "Matrices made for printing the CRF are left out",
            Location(schedule.origin),
            items=left_out,
        )
    marks: dict[str, dict[str, None]] = {folder: {} for folder in folders}
    for sheet in used:
        for r, row in enumerate(sheet.rows[1:], 1):
            for c in (c for c in range(1, len(row)) if row[c] and row[0]):
                form, folder = row[0].upper(), sheet.rows[0][c].upper()
                if form in forms and folder in folders:
                    marks[folder][form] = None
                else:
                    message = "Marks of a form or folder that the ALS does not define are left out"
                    findings.warning(
                        "matrix.unknown-oid",
                        message,
                        Location(sheet.file, sheet.name),
                        "Define it.",
                        [sheet.at(r, c).cell],
                    )
    marked = {form for own in marks.values() for form in own}
    for folder, own in [*marks.items(), ("", dict.fromkeys(form for form in forms if form not in marked))]:
        for entry in (forms[form] for form in own if forms[form]["DraftFormActive"].upper() not in ("FALSE", "0")):
            schedule.add(folders.get(folder, ""), entry["DraftFormName"], entry["OID"], at=entry.at("OID"))
    return schedule
