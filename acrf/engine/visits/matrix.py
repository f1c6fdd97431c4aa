"""A visit-form matrix: with rows that describe the folders, as a plain grid, or as a list."""

import re

from acrf.engine.names import VISIT
from acrf.engine.visits.schedule import Schedule, in_order
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import HEADING_ROWS_SEARCHED, find_table, heading_key
from submissions.formats.text import tidy

FORM = ["Form", "Form Name", "Forms", "CRF", "eCRF", "CRF Name", "CRF Form", "Form Title", "Assessment", "Form/Visit"]
VISITS = ["Visit", "Visit Name", "Visits", "Folder", "Folder Name", "Event", "Timepoint", "Visit/Form"]
ORDER = ["Visit Number", "Visitnum", "Visit Order", "Folder Sequence", "Sequence", "Order"]
FORM_KEYS, VISIT_KEYS, ORDER_KEYS = ({heading_key(each) for each in names} for names in (FORM, VISITS, ORDER))
NO_VISIT = re.compile(r"(form)?(oid|id|code)|(crf)?pages?|(sdtm)?domains?|notes?|comments?|order|no|number|sequence")
CALENDAR = re.compile(r"(visit)?calendar.*|(study|target|visit)?(days?|weeks?|window)(days)?|folderoid|visitoid")
UNMARKED = {"-", "–", "0", "n", "no", "false"}


def read_matrix(sheets: list[Sheet]) -> Schedule | None:
    sheets = sorted(sheets, key=lambda sheet: sheet.hidden)
    for is_headed in True, False:
        for sheet in sheets:
            if schedule := _list(sheet) or _grid(sheet, is_headed):
                return schedule
    return None


def is_matrix(sheets: list[Sheet]) -> bool:
    """Only by its headings: any sheet of marks would pass for a grid."""
    return any(_list(sheet) or _grid(sheet, True) for sheet in sheets)


def _form_name(cell: str) -> tuple[str, str]:
    """Without the note that some cells hold; and its first line, in case the rest is a note too."""
    name = re.split(r"(?i)\s[(\[]?notes? ?:", cell)[0]
    return tidy(name), tidy(name.split("\n")[0])


def _list(sheet: Sheet) -> Schedule | None:
    table = find_table([sheet], {"Visit": VISITS, "Form": FORM, "Order": ORDER}, ["Visit", "Form"])
    if table is None:
        return None
    rows, visit, order = [], "", ""
    for row in table:
        if row["Visit"] and not row.is_remark:
            visit, order = row["Visit"], row["Order"]
        if row["Form"] and not row.is_remark:
            rows.append((visit, order, row))
    schedule = Schedule(sheet.file)
    for visit, _, row in (rows[n] for n in in_order([order for _, order, _ in rows])):
        schedule.add(visit, *_form_name(row["Form"]), at=row.at("Form"))
    return schedule if rows else None


def _grid(sheet: Sheet, is_headed: bool) -> Schedule | None:
    head = [[heading_key(cell) for cell in row] for row in sheet.rows[:HEADING_ROWS_SEARCHED]]

    def find(wanted: set[str]) -> tuple[int, int] | None:
        places = (
            (r, c)
            for r, row in enumerate(head)
            for c, cell in enumerate(row[:4])
            if cell in wanted and (r, c) not in sheet.merged
        )
        return next(places, None)

    folders, forms, corner = find({"foldername", "visitname"}), find(FORM_KEYS), find(VISIT_KEYS)
    if folders and forms and folders[0] < forms[0]:
        return _read(sheet, folders[0], forms[0], forms[1], strict=True)
    if forms:
        has_visits = any(cell and not NO_VISIT.fullmatch(cell) for cell in head[forms[0]][forms[1] + 1 :])
        return _read(sheet, forms[0] if has_visits or not corner else corner[0], forms[0], forms[1])
    if corner and not any(VISIT.search(cell) for cell in sheet.rows[corner[0]][corner[1] + 1 :]):
        if is_headed and not any(VISIT.search(row[corner[1]]) for row in sheet.rows[corner[0] + 1 :]):
            return None
        turned = Sheet(sheet.file, sheet.name, [list(column) for column in zip(*sheet.rows[corner[0] :], strict=True)])
        return _read(turned, corner[1], corner[1], 0) if not is_headed or _has_only_marks(turned, corner[1]) else None
    for r, row in enumerate(sheet.rows[:HEADING_ROWS_SEARCHED]):
        visits = {cell for cell in row[1:] if VISIT.search(cell)}
        if len(set(row[1:]) - {""}) > 1 and (len(visits) > 1 and _has_only_marks(sheet, r) or not is_headed):
            return _read(sheet, r, r, 0)
    return None


def _has_only_marks(sheet: Sheet, heading: int) -> bool:
    marks = [cell for row in sheet.rows[heading + 1 :] for cell in row[1:] if cell]
    return sum(len(cell) == 1 and not cell.isdigit() for cell in marks) > len(marks) * 0.8


def _read(sheet: Sheet, visit_row: int, heading_row: int, column: int, strict: bool = False) -> Schedule | None:
    """With `strict`, any cell that is not blank is a mark, as in the paper's matrix."""
    rows, schedule = sheet.rows, Schedule(sheet.file)
    labelled = {heading_key(next(filter(None, row[: column + 2]), "")): row for row in rows[: heading_row + 4]}
    headings = [heading_key(cell) for cell in rows[heading_row]]
    oid = next((c for c, cell in enumerate(headings) if cell in ("formoid", "oid")), None)
    columns = [
        c for c in range(column + 1, len(headings)) if rows[visit_row][c] and not NO_VISIT.fullmatch(headings[c])
    ]
    if order := next((labelled[name] for name in labelled if name in ORDER_KEYS), None):
        columns = [columns[n] for n in in_order([order[c] for c in columns])]
    target = next((row for name, row in labelled.items() if "calendar" in name), [""] * len(headings))
    # A folder outside the calendar holds running records, unless it is such a visit as "Unscheduled".
    logs = {c for c in columns if target[c].lower().startswith("not") and not VISIT.search(rows[visit_row][c])}
    for c in columns:
        schedule.visit(rows[visit_row][c], c in logs)
    for r in range(heading_row + 1, len(rows)):
        row, label = rows[r], heading_key(rows[r][column])
        if not label or label in FORM_KEYS | ORDER_KEYS or CALENDAR.fullmatch(label):
            continue
        marked = [
            c
            for c in columns
            if row[c] and sheet.merged.get((r, c), (r, c))[1] > column and (strict or row[c].lower() not in UNMARKED)
        ]
        name, first_line = _form_name(row[column])
        if marked or not (re.search(r"^(notes?\b|\*|\w ?=)|\.$", name, re.I) or (r, column + 1) in sheet.merged):
            for c in marked or [-1]:
                visit = rows[visit_row][c] if marked else ""
                schedule.add(
                    visit, name, first_line, "" if oid is None else row[oid], is_log=c in logs, at=sheet.at(r, column)
                )
    return schedule if columns and schedule.entries else None
