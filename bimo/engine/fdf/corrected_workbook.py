"""An FDF in the template's columns that says what another says once it is corrected."""

from collections.abc import Iterable
from typing import NamedTuple

from bimo.engine.fdf.amounts import parse_amount
from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.entries import NAME_FIELDS, PERSON_FIELDS, SITE_FIELDS, Cell, Cells, SiteEntry
from bimo.engine.fdf.investigators import Investigator, who
from bimo.engine.fdf.sites import Site
from bimo.engine.fdf.workbook import propose_address
from submissions.formats.spreadsheets.writer import Rows

HEADINGS = [
    "Study", "Site", "Institution", "Role", "Last Name", "First Name", "Middle Name", "Full Name", "Amount",
    "Site Total", "Phone", "Fax", "Email", "Street", "Street 2", "City", "State", "Postal Code", "Country",
    "Under IND", "Remarks",
]  # fmt: skip
ONLY_IF_FILLED = ("Study", "Full Name", "Site Total", "Street 2", "Remarks")


class CorrectedSite(NamedTuple):
    study: str  # blank, unless the data holds several
    entry: SiteEntry
    site: Site


def corrected_sheets(sites: list[CorrectedSite]) -> dict[str, Rows]:
    """A person has one amount. The cells that it was worked out from are kept on a sheet that is not read."""
    rows = [row for site in sites for row in _rows(site)]
    headings = [name for name in HEADINGS if name not in ONLY_IF_FILLED or any(row.get(name) for row in rows)]
    sheets: dict[str, Rows] = {"FDF": [headings, *([row.get(name, "") for name in headings] for row in rows)]}
    if behind := [row for site in sites for row in _behind_amounts(site)]:
        sheets["Behind the amounts"] = [["Whose", "Column", "It said"], *behind]
    return sheets


def _rows(corrected: CorrectedSite) -> list[dict[str, str]]:
    study, entry, site = corrected
    people = [_person(cells, person) for cells, person in zip(entry.people, site.people, strict=True)]
    first, *others = people or [{}]
    if any(cells.is_beside for cells in entry.people) and not first["Role"] and site.people[0].is_principal:
        first["Role"] = "Principal Investigator"  # those from further columns get rows with a role
    totals = {"Site Total": _joined(entry.cells.of_use(Use.SITE_TOTAL).values())}
    return [{"Study": study, "Site": site.id} | row for row in [first | _address(entry.cells) | totals, *others]]


def _person(cells: Cells, person: Investigator) -> dict[str, str]:
    """A split that nobody has accepted stays in one cell, so that it is asked about again."""
    row = {name: cells[name].text for name in PERSON_FIELDS}
    if all(cells[name].is_proposal for name in NAME_FIELDS):
        row |= dict.fromkeys(NAME_FIELDS, "") | {"Full Name": cells["Last Name"].whole}
    if cells.further:
        unreadable = [cell.text for cell in cells.filled_amounts if parse_amount(cell.text) is None]
        row["Amount"] = unreadable[0] if unreadable else person.amount.written
    return row | {"Remarks": _joined(cells.of_use(Use.REMARK).values())}


def _joined(cells: Iterable[Cell]) -> str:
    return "; ".join(cell.text for cell in cells if cell.text)


def _address(cells: Cells) -> dict[str, str]:
    """In one cell if it is a proposal, and would be split in the same way again."""
    parts = {name: cells[name].text for name in SITE_FIELDS}
    if not cells["Street"].is_proposal:
        return parts
    unsplit = {name: "" if cells[name].is_proposal else text for name, text in parts.items()}
    unsplit["Street"] = cells["Street"].whole
    again = Cells({name: Cell(text) for name, text in unsplit.items()})
    propose_address(again)
    return unsplit if {name: cell.text for name, cell in again.items()} == parts else parts


def _behind_amounts(corrected: CorrectedSite) -> list[list[str]]:
    return [
        [who(corrected.site.id, person), name.partition(": ")[2] or name, person[name].text]
        for person in corrected.entry.people
        for name in ["Amount", *person.further]
        if person.further and person[name].text
    ]
