"""A matrix as a list, with a column of visits and a column of forms."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from acrf.engine.visits.cells import FORM, ORDER, REMARK, VISITS, form_names, name_in, share_of_visits
from acrf.engine.visits.schedule import Schedule, in_order
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import Row, Table, find_table


class _Listed(NamedTuple):
    visit: str
    form: str
    order: str
    row: Row


def headed_list(sheet: Sheet) -> Table | None:
    table = find_table([sheet], {"Visit": VISITS, "Form": FORM, "Order": ORDER}, ["Visit", "Form"])
    return table if table and any(row["Form"] for row in table) else None


def bare_list(sheet: Sheet) -> Table | None:
    """Two columns with no headings, of which one sounds like visits."""
    columns = {c: cells for c, cells in enumerate(zip(*sheet.rows, strict=True)) if any(cells)}
    if len(columns) != 2:
        return None
    form, visit = sorted(columns, key=lambda c: share_of_visits(columns[c]))
    return Table(sheet, -1, {"Visit": visit, "Form": form}) if share_of_visits(columns[visit]) > 0.5 else None


def read_list(table: Table) -> Schedule:
    rows = list(table) if table.heading_row >= 0 else [Row(table, r) for r in range(len(table.sheet.rows))]
    listed = list(_listed(rows))
    schedule = Schedule(table.sheet.file)
    if "Order" not in table.columns:
        for visit in _visits_in_order([(entry.visit, entry.form) for entry in listed]):
            schedule.visit(name_in(visit))
    for n in in_order([entry.order for entry in listed]):
        entry = listed[n]
        if entry.row["Visit"] or not REMARK.search(entry.form):
            at = entry.row.at("Form")
            schedule.add(name_in(entry.visit), *form_names(entry.form), is_log=not entry.visit, at=at)
    return schedule


def _listed(rows: list[Row]) -> Iterator[_Listed]:
    blank_means_none = _repeats_visits(rows)
    visits, order = [""], ""
    for row in rows:
        if row["Visit"] or blank_means_none:
            visits, order = _several(row, "Visit", "[,;\n]"), row["Order"]
        is_merged_note = row.is_remark and row["Form"] == row["Visit"]
        if not row["Form"] or is_merged_note:
            continue
        for visit in visits:
            for form in _several(row, "Form", "[;\n]"):
                yield _Listed(visit, form, order, row)


def _repeats_visits(rows: list[Row]) -> bool:
    """Where each row repeats its visit, a blank means none; elsewhere it means the visit above."""
    return any(
        row["Visit"] and row["Visit"] == above["Visit"] and not row.continues("Visit") for above, row in pairwise(rows)
    )


def _several(row: Row, column: str, separator: str) -> list[str]:
    """A column that is headed in the plural may hold several names in a cell."""
    is_plural = row.table.headings[row.table.columns[column]].lower() == f"{column.lower()}s"
    names = re.split(separator, row[column]) if is_plural else [row[column]]
    return [name.strip() for name in names if name.strip()] or [""]


def _visits_in_order(pairs: list[tuple[str, str]]) -> list[str]:
    """A list that goes form by form gives the order only piecemeal: each form's own visits are in order."""
    order = list(dict.fromkeys(visit for visit, _ in pairs))
    if len(list(groupby(form for _, form in pairs))) == len({form for _, form in pairs}):
        for (earlier, form), (later, same) in reversed(list(pairwise(pairs))):
            if form == same and order.index(earlier) > order.index(later):
                order.remove(earlier)
                order.insert(order.index(later), earlier)
    return order
