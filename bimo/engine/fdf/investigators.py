"""A site's people: their roles, names and contacts."""

from dataclasses import dataclass

from bimo.engine.fdf.amounts import Amount
from bimo.engine.fdf.contacts import Checker, is_stand_in
from bimo.engine.fdf.disclosures import Disclosure
from bimo.engine.fdf.entries import CORRECT_IT, SUB, Cell, Cells, SiteEntry, is_principal, name_of
from submissions.engine.findings import Findings
from submissions.engine.text import plain

NO_NAME = "a person with no name"


@dataclass(frozen=True)
class Investigator:
    last: str
    first: str
    middle: str
    is_principal: bool
    amount: Amount
    phone: str
    fax: str
    email: str
    classed: tuple[tuple[str, str], ...] = ()  # each cell of amounts as written, with its class

    @property
    def initial(self) -> str:
        return self.middle[:1].upper()

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.last, f"{self.first} {self.middle}".strip()]))


def who(site_id: str, person: Cells) -> str:
    """The site and the person, as findings name them."""
    return f"Site {site_id}, {name_of(person) or NO_NAME}"


def investigators(
    entry: SiteEntry, site_id: str, disclosures: list[Disclosure], findings: Findings
) -> list[Investigator]:
    principals = _principals(entry, site_id, findings)
    people = []
    for person, disclosure in zip(entry.people, disclosures, strict=True):
        is_a_principal = any(person is principal for principal in principals)
        people.append(_investigator(person, is_a_principal, disclosure, site_id, findings))
    names = list(dict.fromkeys(person.name for person in people if person.is_principal))
    if not names:
        findings.error("fdf.no-principal", f"Site {site_id} has no principal investigator.", entry.id.at, CORRECT_IT)
    elif len(names) > 1:
        message = f"Site {site_id} has more than one principal investigator. The first is used of"
        findings.error("fdf.two-principals", message, principals[-1]["Role"].at, CORRECT_IT, names)
    return people


def _principals(entry: SiteEntry, site_id: str, findings: Findings) -> list[Cells]:
    """By their roles. Where the site gives none, its first person."""
    # A sub-investigator from further columns has a role that nobody wrote.
    in_rows = [person for person in entry.people if not person.is_beside]
    if not in_rows or any(person["Role"].text for person in in_rows):
        return list(filter(is_principal, entry.people))
    if len(in_rows) > 1:
        message = f"Site {site_id} gives no roles, so its first person is taken as principal investigator."
        findings.warning("fdf.role-assumed", message, entry.id.at, "Give each person a role.")
    return in_rows[:1]


def _investigator(
    cells: Cells, principal: bool, disclosure: Disclosure, site_id: str, findings: Findings
) -> Investigator:
    role, check = cells["Role"], Checker(who(site_id, cells), findings)
    last, first, middle = _names(cells, principal, site_id, findings)
    if cells["Last Name"].is_proposal:
        parts = {"last name": last, "first name": first, "middle name": middle}
        read = ", ".join(f"{part} “{text}”" for part, text in parts.items() if text) or "no name"
        findings.warning(
            "fdf.name-split",
            "Names that came in one cell are split",
            cells["Last Name"].sheet,
            "If that is wrong, give each part a column.",
            [f"Site {site_id}: “{cells['Last Name'].whole}” is read as {read}"],
        )
    if role.text and not principal and not SUB.fullmatch(plain(role.text)):
        message = f"{check.who}: the role “{role.text}” is not known, so this person counts as a sub-investigator."
        findings.warning("fdf.role-unknown", message, role.at, "Write Principal Investigator or Sub-Investigator.")
    return Investigator(
        last=last,
        first=first,
        middle=middle,
        is_principal=principal,
        amount=disclosure.amount,
        phone=check.phone(_contact(cells["Phone"], principal), "phone"),
        fax=check.phone(_contact(cells["Fax"], principal), "fax", is_optional=True),
        email=check.email(_contact(cells["Email"], principal)),
        classed=disclosure.classed,
    )


def _contact(cell: Cell, principal: bool) -> Cell:
    """Only a principal investigator's contacts are submitted, so the others may have TBD or a ditto mark."""
    return Cell() if not principal and is_stand_in(cell.text) else cell


def _names(cells: Cells, principal: bool, site_id: str, findings: Findings) -> tuple[str, str, str]:
    """Last, first and middle."""
    check = Checker(f"Site {site_id}", findings)
    last_cell, first_cell = cells["Last Name"], cells["First Name"]
    if cells.is_beside and not first_cell.text:  # one further column, which may hold several whole names
        whole = "" if is_stand_in(last_cell.text) else last_cell.text
        return whole, "", ""
    last = check.name(last_cell, "last name", first_cell.text)
    first = check.name(first_cell, "first name", last_cell.text)
    if not last and (principal or first):
        _report_no_last_name(last_cell, first, principal, check)
    elif not last_cell.text and cells.filled_amounts:
        _report_nameless_amount(last_cell, cells.filled_amounts[0], check)
    return last, first, check.middle_name(cells["Middle Name"])


def _report_no_last_name(last_cell: Cell, first: str, principal: bool, check: Checker) -> None:
    person = "principal investigator" if principal else "sub-investigator"
    if first:
        person += f" “{first}”"
    message = f"{check.who}'s {person} has no last name."
    report = check.findings.error if principal else check.findings.warning
    report("fdf.no-last-name", message, last_cell.at, "Give the last name. A person's only name goes there.")


def _report_nameless_amount(last_cell: Cell, amount: Cell, check: Checker) -> None:
    message = f"{check.who}: the amount “{amount.text}” is counted for a person with no name."
    at = last_cell.at if last_cell.at.file else amount.at
    check.findings.warning("fdf.no-last-name", message, at, "Give the person's name, or remove the row.")
