"""What the FDF says about each site of the study, checked against the data."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from bimo.engine.fdf import places
from bimo.engine.fdf.amounts import Amount, class_of, parse_amount, total
from bimo.engine.fdf.workbook import NAME_FIELDS, SUB, Cell, Cells, SiteEntry, is_principal
from bimo.engine.layouts import Layout
from submissions.formats.findings import Findings
from submissions.formats.text import plain

FROM_PRINCIPAL = {
    "LASTNAME": "last",
    "FRSTNAME": "first",
    "MINITIAL": "initial",
    "PHONE": "phone",
    "FAX": "fax",
    "EMAIL": "email",
}
FROM_SITE = {
    "COUNTRY": "country",
    "STATE": "state",
    "CITY": "city",
    "POSTAL": "postal",
    "STREET": "street",
    "UNDERIND": "under_ind",
}
SITE_VARIABLES = (*FROM_PRINCIPAL, *FROM_SITE, "FINLDISC", "STREET1")
CORRECT_IT = "Correct the FDF, or the site on the FDF page."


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


@dataclass
class Site:
    id: str
    people: list[Investigator] = field(default_factory=list)
    institution: str = ""
    street: str = ""
    city: str = ""
    state: str = ""
    postal: str = ""
    country: str = ""
    under_ind: str = ""

    @property
    def principal(self) -> Investigator | None:
        return next((person for person in self.people if person.is_principal), None)

    @property
    def disclosure(self) -> Amount:
        return total(person.amount for person in self.people)

    @property
    def address(self) -> str:
        return ", ".join(filter(None, [self.street, self.city, f"{self.state} {self.postal}".strip(), self.country]))

    def value(self, variable: str, layout: Layout) -> str | float | None:
        if variable == "FINLDISC":
            return self.disclosure.exact if layout.is_number(variable) else self.disclosure.category
        if variable in FROM_PRINCIPAL:
            return str(getattr(self.principal, FROM_PRINCIPAL[variable], ""))
        return str(getattr(self, FROM_SITE[variable])) if variable in FROM_SITE else ""


def classed_amounts(sites: Iterable[Site]) -> Counter[tuple[str, str]]:
    """How many cells hold each text, with the class that it went to."""
    return Counter(cell for site in sites for person in site.people for cell in person.classed)


def interpret(entry: SiteEntry, site_id: str, findings: Findings) -> Site:
    cells = entry.cells
    country = _country(cells["Country"], findings)
    site = Site(
        site_id,
        _people(entry, site_id, findings),
        cells["Institution"].text,
        ", ".join(filter(None, [cells["Street"].text, cells["Street 2"].text])),
        cells["City"].text,
        cells["State"].text,
        cells["Postal Code"].text,
        country,
        _yes_or_no(cells["Under IND"], findings),
    )
    if cells["Street"].is_proposal:
        message = (
            f"Site {site_id}'s address came in one cell. It is read as street “{site.street}”, city “{site.city}”."
        )
        findings.warning(
            "fdf.address-split",
            message,
            cells["Street"].at,
            "Confirm or correct it on the FDF page, or give each part a column.",
        )
    if site.people and site.disclosure.category == "unknown":
        at = next(
            (
                person["Amount"].at
                for person, read in zip(entry.people, site.people, strict=True)
                if read.amount.exact is None
            ),
            entry.id.at,
        )
        message = f"Site {site_id}'s disclosure is unknown: its amounts are not all given as figures."
        findings.warning(
            "fdf.amount-unknown", message, at, "Enter each amount, or None where there is nothing to disclose."
        )
    return site


def _people(entry: SiteEntry, site_id: str, findings: Findings) -> list[Investigator]:
    principals = [person for person in entry.people if is_principal(person)]
    if entry.people and not any(person["Role"].text for person in entry.people):
        principals = entry.people[:1]
        if len(entry.people) > 1:
            message = f"Site {site_id} gives no roles, so its first person is taken as principal investigator."
            findings.warning("fdf.role-assumed", message, entry.id.at, "Give each person a role.")
    people = [_investigator(person, any(person is each for each in principals), findings) for person in entry.people]
    names = list(dict.fromkeys(person.name for person in people if person.is_principal))
    if not names:
        findings.error("fdf.no-principal", f"Site {site_id} has no principal investigator.", entry.id.at, CORRECT_IT)
    elif len(names) > 1:
        message = f"Site {site_id} has more than one principal investigator. The first is used of"
        findings.error("fdf.two-principals", message, principals[-1]["Role"].at, CORRECT_IT, names)
    return people


def _investigator(cells: Cells, principal: bool, findings: Findings) -> Investigator:
    last, first, middle = (cells[name].text for name in NAME_FIELDS)
    role, written = cells["Role"], cells["Amount"]
    if cells["Last Name"].is_proposal:
        message = (
            f"A name came in one cell. It is read as last name “{last}”, first name “{first}”, middle name “{middle}”."
        )
        findings.warning(
            "fdf.name-split",
            message,
            cells["Last Name"].at,
            "Confirm or correct it on the FDF page, or give each part a column.",
        )
    if role.text and not principal and not SUB.fullmatch(plain(role.text)):
        message = f"The role “{role.text}” is not known, so this person counts as a sub-investigator."
        findings.warning("fdf.role-unknown", message, role.at, "Write Principal Investigator or Sub-Investigator.")
    amount = parse_amount(written.text)
    if amount is None:
        message = "The amount cannot be read as US dollars, so it counts as unknown."
        findings.error("fdf.amount", message, written.at, "Write it as $30,000, <25k, None or unknown.")
    elif re.fullmatch(r"\D*\d{1,3}\.\d{3}\D*", written.text):
        message = "The point in this amount is read as a thousands mark."
        findings.warning("fdf.amount-ambiguous", message, written.at, "Write it with its cents, or with no mark.")
    phone, fax, email = (cells[name].text for name in ("Phone", "Fax", "Email"))
    classed = ((written.text, class_of(written.text)),)
    return Investigator(last, first, middle, principal, amount or Amount(), phone, fax, email, classed)


def _country(cell: Cell, findings: Findings) -> str:
    code = places.country_code(cell.text)
    if cell.text and not code:
        near = " or ".join(places.nearest_countries(cell.text))
        remedy = f"Did you mean {near}?" if near else "Write its English name or its three-letter code."
        findings.error("fdf.country", f"“{cell.text}” is not a known country.", cell.at, remedy)
    return code


def _yes_or_no(cell: Cell, findings: Findings) -> str:
    answer = {"": "", "y": "Y", "yes": "Y", "true": "Y", "n": "N", "no": "N", "false": "N"}.get(plain(cell.text))
    if answer is None:
        findings.error("fdf.under-ind", f"Under IND is “{cell.text}”.", cell.at, "Write Y or N.")
    return answer or ""
