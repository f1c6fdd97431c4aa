"""What the FDF says about each site of the study, checked against the data."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bimo.engine.fdf import places
from bimo.engine.fdf.amounts import Amount, parse_amount, total
from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.contacts import Checker
from bimo.engine.fdf.disclosures import Disclosure, read_disclosure, reconciled
from bimo.engine.fdf.entries import Cell, Cells, SiteEntry
from bimo.engine.fdf.investigators import NO_NAME, Investigator, investigators, who
from submissions.engine.findings import Findings, Location
from submissions.engine.moved import formerly_here
from submissions.engine.text import plain

if TYPE_CHECKING:
    from bimo.engine.spec.layouts import Layout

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
NOT_APPLICABLE = "NA"

__getattr__ = formerly_here(__name__)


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
    stated_total: Amount | None = None  # where the FDF's own total for the site differs from its people's

    @property
    def principal(self) -> Investigator | None:
        return next((person for person in self.people if person.is_principal), None)

    @property
    def disclosure(self) -> Amount:
        return self.stated_total or total(person.amount for person in self.people)

    @property
    def address(self) -> str:
        return ", ".join(filter(None, [self.street, self.city, f"{self.state} {self.postal}".strip(), self.country]))

    def value(self, variable: str, layout: "Layout") -> str | float | None:
        if variable == "FINLDISC":
            return self.disclosure.exact if layout.is_number(variable) else self.disclosure.category
        if variable in FROM_PRINCIPAL:
            return str(getattr(self.principal, FROM_PRINCIPAL[variable], ""))
        written = str(getattr(self, FROM_SITE[variable])) if variable in FROM_SITE else ""
        is_from_v2 = not layout.is_number("FINLDISC")  # NA came with the edition that made FINLDISC a category
        return NOT_APPLICABLE if not written and is_from_v2 and self._has_no(variable) else written

    def _has_no(self, variable: str) -> bool:
        """Whether the place has none, as against the FDF not giving it."""
        if not self.country or not (self.street or self.city):
            return False
        if variable == "STATE":
            return not places.has_states(self.country)
        return variable == "POSTAL" and not places.has_postal_codes(self.country)


def classed_amounts(sites: Iterable[Site]) -> Counter[tuple[str, str]]:
    """How many cells hold each text, with the class that it went to."""
    return Counter(cell for site in sites for person in site.people for cell in person.classed)


def interpret(entry: SiteEntry, site_id: str, findings: Findings) -> Site:
    cells, check = entry.cells, Checker(f"Site {site_id}", findings)
    disclosures = [read_disclosure(person, who(site_id, person), findings) for person in entry.people]
    streets = [check.place(cells["Street"], "street"), check.given(cells["Street 2"], "street", is_optional=True)]
    site = Site(
        site_id,
        people=investigators(entry, site_id, disclosures, findings),
        institution=check.given(cells["Institution"], "institution", is_optional=True),
        street=", ".join(filter(None, streets)),
        city=check.place(cells["City"], "city"),
        state=check.place(cells["State"], "state", is_optional=True),
        postal=check.place(cells["Postal Code"], "postal code", is_optional=True).removesuffix(".0"),  # once a number
        country=_country(cells["Country"], check),
        under_ind=_yes_or_no(cells["Under IND"], site_id, findings),
    )
    if cells["Street"].is_proposal:
        findings.warning(
            "fdf.address-split",
            "Addresses that came in one cell are split",
            cells["Street"].sheet,
            "If that is wrong, give each part a column.",
            [f"Site {site_id}: “{cells['Street'].whole}” is read as street “{site.street}”, city “{site.city}”"],
        )
    _check_site_total(site, entry, findings)
    _report_unknown(site, entry, findings)
    _report_blanks(site, disclosures, findings)
    return site


def _check_site_total(site: Site, entry: SiteEntry, findings: Findings) -> None:
    for cell in entry.cells.of_use(Use.SITE_TOTAL).values():
        stated, added = parse_amount(cell.text), site.disclosure
        if stated is None:
            message = f"Site {site.id}: the total “{cell.text}” cannot be read as US dollars, so it is not used."
            findings.error("fdf.amount", message, cell.at, "Write it as $30,000, or leave it blank.")
        elif cell.text:
            amount = reconciled(cell, stated, added, f"Site {site.id}", findings)
            if amount != added:
                site.stated_total = amount


def _report_unknown(site: Site, entry: SiteEntry, findings: Findings) -> None:
    if site.disclosure.category != "unknown":
        return
    open_cells, named = [], []
    for cells, person in zip(entry.people, site.people, strict=True):
        if person.amount.exact is None:
            cell = _cell_in_doubt(cells)
            written = f"“{cell.text}”" if cell.text else "no amount"
            remark = ", form not obtained" if person.amount.not_obtained else ""
            open_cells.append(cell)
            named.append(f"{person.name or NO_NAME} ({written}{remark})")
    if open_cells:
        message = f"Site {site.id}'s disclosure is unknown, as there is no certain figure for"
        remedy = "Enter each amount, or None where there is nothing to disclose."
        if _lacks_a_form(site, entry):
            remedy += " Once a form has come, also correct the cell that says it has not."
        findings.warning("fdf.amount-unknown", message, open_cells[0].at, remedy, named)


def _lacks_a_form(site: Site, entry: SiteEntry) -> bool:
    """By a column of its own, so that an amount alone would not mend it."""
    people = zip(entry.people, site.people, strict=True)
    return any(person.amount.not_obtained and cells.of_use(Use.FORM) for cells, person in people)


def _cell_in_doubt(person: Cells) -> Cell:
    """The first amount that is no exact figure; else the first that is written; else the blank."""
    filled = person.filled_amounts
    for cell in filled:
        amount = parse_amount(cell.text)
        if amount is None or amount.exact is None:
            return cell
    return filled[0] if filled else person["Amount"]


def _report_blanks(site: Site, disclosures: list[Disclosure], findings: Findings) -> None:
    """Only where they could change the site's category."""
    blanks = [cell for disclosure in disclosures for cell in disclosure.blanks if cell.at.cell]
    if blanks and site.disclosure.category == "< $25,000":
        message = "Blank cells beside a person's other amounts count as nothing, which leaves these below $25,000"
        at = Location(blanks[0].at.file, blanks[0].at.sheet)
        item = f"site {site.id} ({', '.join(cell.at.cell for cell in blanks)})"
        findings.warning("fdf.amount-blank", message, at, "Write 0 or unknown in each, or add a Total column.", [item])


def _country(cell: Cell, check: Checker) -> str:
    written = check.given(cell, "country")  # N/A is not Namibia
    code = places.country_code(written)
    if written and not code:
        near = " or ".join(places.nearest_countries(written))
        remedy = f"Did you mean {near}?" if near else "Write its English name or its three-letter code."
        check.findings.error("fdf.country", f"{check.who}: “{written}” is not a known country.", cell.at, remedy)
    return code


def _yes_or_no(cell: Cell, site_id: str, findings: Findings) -> str:
    answer = {"": "", "y": "Y", "yes": "Y", "true": "Y", "n": "N", "no": "N", "false": "N"}.get(plain(cell.text))
    if answer is None:
        findings.error("fdf.under-ind", f"Site {site_id}: Under IND is “{cell.text}”.", cell.at, "Write Y or N.")
    return answer or ""
