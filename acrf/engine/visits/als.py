"""A Rave Architect Loader Specification."""

import html
import re
from collections import Counter
from typing import NamedTuple

from acrf.engine.visits.schedule import Schedule, in_order
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.text import tidy
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import Row, find_table

FOR_PRINTING = re.compile(r"uniq|print|blank|^all(_?forms|_?crfs?)?$", re.I)
# "<b>" and "<font color=red>", but not "<18 years or >65" or "<LLOQ>".
TAG = r"(?i)</?(?:{})(?:\s+[\w-]+\s*=[^<>]*)?\s*/?>"
BREAKS = "br|p|div|hr|h[1-6]|li|[ou]l|center|table|t[rdh]"
STYLES = "a|b|i|u|s|em|strong|font|span|su[bp]|big|small|strike|mark|code|tt|img|nobr"
ENTITY = re.compile(r"&(?:#?\w+;|nbsp)")  # "R&D" and "Signs&notes" hold none
MANY_FORMS = 5  # with fewer, one visit may well have them all


class _Mark(NamedTuple):
    form: str  # its OID
    folder: str  # its OID
    at: Location


def _matrices(sheets: list[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if re.match(r"matrix\d+#", sheet.name, re.I) and sheet.rows]


def is_als(sheets: list[Sheet]) -> bool:
    return bool(_matrices(sheets)) or {"forms", "folders"} <= {sheet.name.lower() for sheet in sheets}


def _rows(sheets: list[Sheet], name: str, title: str) -> list[Row]:
    named = [sheet for sheet in sheets if sheet.name.strip().lower() == name.lower()]
    columns = ["OID", "Ordinal", title, "DraftFormActive", "ParentFolderOID"]
    table = find_table(named, dict.fromkeys(columns, ()), ["OID", title])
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
    for folder, form_oids in _forms_by_folder(sheets, forms, folders, findings).items():
        for oid in form_oids:
            row = forms[oid]
            if row["DraftFormActive"].upper() not in ("FALSE", "0"):
                name = _shown(row["DraftFormName"]) or row["OID"]
                schedule.add(folders.get(folder, ""), name, row["OID"], at=row.at("OID"))
    return schedule


def _forms_by_folder(
    sheets: list[Sheet], forms: dict[str, Row], folders: dict[str, str], findings: Findings
) -> dict[str, list[str]]:
    """By their OIDs. The forms that no matrix marks come last, under a blank."""
    by_folder: dict[str, list[str]] = {folder: [] for folder in folders}
    for sheet in _without_catalogs(_scheduling(_matrices(sheets), findings), findings):
        for mark in _marks(sheet):
            if mark.form not in forms or mark.folder not in folders:
                message = "Marks of a form or folder that the ALS does not define are left out"
                remedy = "Add it to the Forms or Folders sheet."
                findings.warning(
                    "matrix.unknown-oid", message, Location(sheet.file, sheet.name), remedy, [mark.at.cell]
                )
            elif mark.form not in by_folder[mark.folder]:
                by_folder[mark.folder].append(mark.form)
    marked = set().union(*by_folder.values())
    return by_folder | {"": [form for form in forms if form not in marked]}


def _shown(name: str) -> str:
    """Rave lets a name carry formatting, which its prints do not show."""
    text = re.sub(TAG.format(STYLES), "", re.sub(TAG.format(BREAKS), " ", name))
    return tidy(ENTITY.sub(lambda entity: html.unescape(entity[0]), text))


def _folder_names(rows: list[Row]) -> dict[str, str]:
    """Folders of one name, such as each cycle's "Day 1", are told apart by the folders that hold them."""
    names = {row["OID"].upper(): _shown(row["FolderName"]) or row["OID"] for row in rows}
    parents = {row["OID"].upper(): names.get(row["ParentFolderOID"].upper(), "") for row in rows}
    counts = Counter(names.values())
    return {oid: f"{parents[oid]} {name}" if counts[name] > 1 else name for oid, name in names.items()}


def _marks(sheet: Sheet) -> list[_Mark]:
    heading_row = next((r for r, row in enumerate(sheet.rows) if any(row[1:])), 0)
    folders = sheet.rows[heading_row]
    marks = []
    for r in range(heading_row + 1, len(sheet.rows)):
        form, *cells = sheet.rows[r]
        for c, cell in enumerate(cells, 1):
            if form and cell:
                marks.append(_Mark(form.upper(), folders[c].upper(), sheet.at(r, c)))
    return marks


def _is_for_printing(matrix: Sheet) -> bool:
    """Takes "Matrix2#UNIQUE" if it marks no form twice, and leaves "Matrix1#MASTER"."""
    if not FOR_PRINTING.search(matrix.name.partition("#")[2]):
        return False
    forms = [mark.form for mark in _marks(matrix)]
    return len(forms) == len(set(forms))


def _scheduling(matrices: list[Sheet], findings: Findings) -> list[Sheet]:
    """Without those that are made to print each form once, in whatever folder."""
    printing = [sheet.name for sheet in matrices if _is_for_printing(sheet)]
    if len(printing) in (0, len(matrices)):
        return matrices
    message = "Matrices made for printing the CRF are left out"
    findings.note("matrix.for-printing", message, Location(matrices[0].file), items=printing)
    return [sheet for sheet in matrices if sheet.name not in printing]


def _without_catalogs(matrices: list[Sheet], findings: Findings) -> list[Sheet]:
    """A matrix made for printing may have any name, so its shape is looked at too.

    One that lists the visits' forms at the subject's level is left out. One that lists every form in folders may be a
    visit, and is kept. One with the logs at the subject's level, or some forms under "Unscheduled", is neither.
    """
    marks = {sheet.name: _marks(sheet) for sheet in matrices}
    kept = []
    for sheet in matrices:
        others = [mark for name in marks if name != sheet.name for mark in marks[name]]
        at = Location(sheet.file, sheet.name)
        if _lists_folders_forms_for_subject(marks[sheet.name], others):
            message = "This matrix puts the folders' forms at the subject's level, as for printing, and is left out."
            findings.warning("matrix.all-forms", message, at, "If they are running records too, mark them as such.")
            continue
        if _lists_every_form_once(marks[sheet.name], others):
            message = "This matrix marks every form once, as if made for printing. Its marks are read as visits."
            findings.warning("matrix.all-forms", message, at, "If it is no part of the schedule, delete the sheet.")
        kept.append(sheet)
    return kept


def _lists_folders_forms_for_subject(marks: list[_Mark], others: list[_Mark]) -> bool:
    """Takes most of the visits' forms under SUBJECT. Leaves only the logs there."""
    in_folders = {mark.form for mark in others if mark.folder != "SUBJECT"}
    shared = in_folders.intersection(mark.form for mark in marks)
    is_subject_level = all(mark.folder == "SUBJECT" for mark in marks)
    return is_subject_level and len(shared) > max(len(in_folders) / 2, 1)


def _lists_every_form_once(marks: list[_Mark], others: list[_Mark]) -> bool:
    """Takes one mark for each form of the other matrices. Leaves a matrix with Vital Signs at two visits."""
    forms = {mark.form for mark in marks}
    has_no_repeats = len(forms) == len(marks)
    return has_no_repeats and len(forms) >= MANY_FORMS and forms == {mark.form for mark in others}
