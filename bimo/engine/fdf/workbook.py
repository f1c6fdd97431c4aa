"""Reading the FDF as it was typed: sites, their people, and the cell that each value came from."""

import re
from dataclasses import dataclass, field, replace

from bimo.engine.fdf.amounts import parse_amount
from bimo.engine.fdf.splitting import split_address, split_name
from submissions.formats.findings import NOWHERE, Findings, Location, Refusal
from submissions.formats.runs import Source
from submissions.formats.spreadsheets.reader import Sheet, read_sheets
from submissions.formats.spreadsheets.tables import Row, Table, find_tables, heading_key
from submissions.formats.text import plain, tidy


def _of_investigator(*names: str) -> list[str]:
    return [
        f"{who} {name}" for who in ("", "PI", "Investigator", "Principal Investigator", "Inv", "Site") for name in names
    ]


HEADINGS = {
    "Site": ["Site Number", "Site ID", "Site No", "Site Num", "Site Code", "Study Site", "Study Site Identifier",
             *(f"{centre} {word}" for centre in ("Center", "Centre") for word in ("", "Number", "No", "ID"))],
    "Institution": ["Site Name", "Institution Name", "Facility", "Hospital", "Center Name", "Centre Name"],
    "Role": [*_of_investigator("Role"), "Investigator Type", "PI/Sub-I", "Function", "Position"],
    "Last Name": _of_investigator("Last Name", "Surname", "Family Name", "Last"),
    "First Name": _of_investigator("First Name", "Given Name", "Forename", "FRSTNAME", "First"),
    "Middle Name": _of_investigator("Middle Initial", "Middle Name", "MINITIAL", "MI", "Middle", "Initial"),
    "Full Name": ["Investigator Name", "PI Name", "Principal Investigator Name", "Name", "Investigator",
    "Principal Investigator", "PI", "INVNAM"],
    "Amount": ["Financial Disclosure Amount", "Disclosure Amount", "Disclosed Amount", "Amount Disclosed",
    "Financial Disclosure",
               "Financial Interest", "Financial Interests", "Disclosure", "FINLDISC", "Amount USD", "Total Amount",
               "Payments"],
    "Phone": _of_investigator("Phone", "Phone Number", "Phone No", "Telephone", "Telephone Number", "Tel"),
    "Fax": _of_investigator("Fax", "Fax Number", "Fax No"),
    "Email": _of_investigator("Email", "Email Address"),
    "Street": _of_investigator("Street", "Street Address", "Address 1", "Address Line 1", "Address"),
    "Street 2": ["Address 2", "Address Line 2", "Street Address 2", "Street Address Continued", "STREET1"],
    "City": _of_investigator("City", "Town", "City/Town"),
    "State": _of_investigator("State", "Province", "State/Province", "State or Province", "State/Region"),
    "Postal Code": _of_investigator("Postal Code", "Zip", "Zip Code", "Postcode", "Postal", "Zip/Postal Code",
    "Postal/Zip Code"),
    "Country": _of_investigator("Country", "Country Code", "Country Name"),
    "Under IND": ["IND Site"],
    "Study": ["Study ID", "Study Number", "Protocol", "Protocol Number"],
}  # fmt: skip
NAME_FIELDS = ("Last Name", "First Name", "Middle Name")
PERSON_FIELDS = ("Role", *NAME_FIELDS, "Amount", "Phone", "Fax", "Email")
SITE_FIELDS = ("Institution", "Street", "Street 2", "City", "State", "Postal Code", "Country", "Under IND")
PRINCIPAL = re.compile(
    r"pi|(site)?(princip(al|le)|primary|lead|main|chief)(investigator|inv)?(pi)?|investigator|sitepi"
)
SUB = re.compile(r"si|(sub|co).*")
TOTAL = re.compile(r"(?i)(grand |sub.?|site (\S+ )?|\d+ )?totals?( (for|of|site|\d).*)?:?")
OTHER_UNIT = re.compile(r"(?i)[€£¥]|\b(eur(os?)?|gbp|chf|cad|aud|jpy|cny|inr|brl|thousands?|millions?|k|000s?)\b")
MORE_TO_ADD = re.compile(r"(?i)amount|payment|equity|\$|usd|\b(sub|co).?i(nv|\b)")


@dataclass(frozen=True)
class Cell:
    text: str = ""
    at: Location = NOWHERE
    is_proposal: bool = False  # split out of a longer text, and not yet confirmed


class Cells(dict[str, Cell]):
    def __missing__(self, name: str) -> Cell:
        return Cell()


@dataclass
class SiteEntry:
    id: Cell
    cells: Cells = field(default_factory=Cells)
    people: list[Cells] = field(default_factory=list)


def is_principal(person: Cells) -> bool:
    return bool(PRINCIPAL.fullmatch(plain(person["Role"].text)))


def find_fdf_tables(sheets: list[Sheet], columns: dict[str, str]) -> list[Table]:
    """`columns` is the team's own mapping, from field to heading, where a blank says that there is none."""
    present = {heading_key(cell) for sheet in sheets for row in sheet.rows[:40] for cell in row}
    chosen = {name: heading for name, heading in columns.items() if not heading or heading_key(heading) in present}
    # Chosen headings come first and under other names, so that no usual spelling can take their columns.
    headings = {f"chosen {name}": [heading] for name, heading in chosen.items() if heading}
    headings |= {name: spellings for name, spellings in HEADINGS.items() if name not in chosen}
    tables = [
        replace(table, columns={name.removeprefix("chosen "): column for name, column in table.columns.items()})
        for table in find_tables(sheets, headings, ["chosen Site" if chosen.get("Site") else "Site"])
    ]
    return [table for table in tables if {"Last Name", "Full Name"} & set(table.columns)]


def read_fdf(
    source: Source, findings: Findings, columns: dict[str, str], study: str = "", encoding: str = ""
) -> list[SiteEntry]:
    tables = find_fdf_tables(read_sheets(source, findings, encoding), columns)
    if not tables:
        raise Refusal(
            "fdf.no-table",
            "No table with a site number and an investigator's name was found.",
            source.location,
            "Head those columns Site and Last Name, or map them on the FDF page.",
        )
    table = max(tables, key=lambda each: (not each.sheet.hidden, len(each.columns)))
    for other in tables:
        if other is not table and not other.sheet.hidden:
            message = f"Only the sheet {table.sheet.name} is read, and not"
            findings.warning(
                "fdf.other-sheet", message, source.location, "Put all sites on one sheet.", [other.sheet.name]
            )
    _check_amount_columns(table, findings)
    sites = _sites(_rows_of_study(table, study, findings), findings)
    for site in sites:
        _propose_address(site)
    return sites


def _check_amount_columns(table: Table, findings: Findings) -> None:
    at, column = Location(table.sheet.file), table.columns.get("Amount")
    if column is None:
        remedy = "Head the column Amount, or map it on the FDF page."
        findings.warning("fdf.no-amounts", "No column of amounts was found, so all are unknown.", at, remedy)
        return
    if OTHER_UNIT.search(table.headings[column]):
        message = f"Amounts are read as US dollars, and their heading is “{table.headings[column]}”."
        findings.error("fdf.amount", message, table.sheet.at(table.heading_row, column), "Convert them to dollars.")
    if unread := [heading for heading in table.unread.values() if MORE_TO_ADD.search(heading)]:
        message = "Columns that may hold more people or amounts are not read"
        remedy = "Give each person a row, with all their amounts in one cell."
        findings.warning("fdf.columns-unread", message, at, remedy, unread)


def _rows_of_study(table: Table, study: str, findings: Findings) -> list[Row]:
    rows, owners, owner = list(table), [], ""
    for row in rows:
        owners.append(owner := plain(row["Study"]) if row["Study"] and not row.is_remark else owner)
    if study and len(set(owners)) > 1 and plain(study) in owners:
        findings.note(
            "fdf.other-studies",
            f"The FDF covers several studies. The rows of {study} are used.",
            Location(table.sheet.file),
        )
        return [row for row, owner in zip(rows, owners, strict=True) if owner == plain(study)]
    if study and any(owners) and plain(study) not in owners:
        named = (row["Study"] for row in rows if row["Study"] and not row.is_remark)
        message = f"All rows are used for {study}, though the FDF names other studies"
        remedy = f"Check that it is the right file, and write the study as {study}."
        findings.warning("fdf.wrong-study", message, Location(table.sheet.file), remedy, named)
    return rows


def _sites(rows: list[Row], findings: Findings) -> list[SiteEntry]:
    sites: dict[str, SiteEntry] = {}
    site = None
    for row in rows:
        number = re.sub(r"^site\s*#?\s*(?=\d)|(?<=\d)\.0$", "", tidy(row["Site"]), flags=re.I)
        person = _person(row)
        named = any(person[name].text for name in NAME_FIELDS)
        labels = ("Site", "Role", *NAME_FIELDS, "Full Name") if named else row.table.columns
        is_total = any(TOTAL.fullmatch(tidy(row[name])) for name in labels)
        if row.is_remark or is_total or not (number or (named and site)):
            at = row.at("Site")
            report = findings.note if row.is_remark or is_total else findings.error
            report("fdf.row-skipped", "Rows that name no site and investigator are not read",
            Location(at.file, at.sheet),
                   "If one belongs to a site, fill in the site and the name.", [f"row {row.index + 1}"])  # fmt: skip
            continue
        if number:
            site = sites.setdefault(number, SiteEntry(Cell(number, row.at("Site"))))
        assert site is not None
        if named or (person["Amount"].text and not row.continues("Amount")):
            _check_not_repeated(person, site, findings)
            site.people.append(person)
        # The principal investigator's row has the last word on the address.
        leads = person is next(filter(is_principal, site.people), None)
        for name in SITE_FIELDS:
            if name not in site.cells or (row[name] and (not site.cells[name].text or leads)):
                site.cells[name] = Cell(tidy(row[name].replace("\n", ", ").replace(",,", ",")), row.at(name))
    return list(sites.values())


def _check_not_repeated(person: Cells, site: SiteEntry, findings: Findings) -> None:
    """A row pasted twice, or a sum that is not marked as one, would raise the site's total."""

    def key(cells: Cells) -> list[str]:
        return [plain(cells[name].text) for name in (*NAME_FIELDS, "Amount")]

    amount = parse_amount(person["Amount"].text)
    if amount and amount.low and site.people and (not any(key(person)[:-1]) or key(person) in map(key, site.people)):
        message = f"The amount is added to site {site.id.text}'s, though its row has no name or repeats another."
        findings.warning("fdf.amount-repeated", message, person["Amount"].at, "Remove the row if it counts twice.")


def _person(row: Row) -> Cells:
    person = Cells({name: Cell(tidy(row[name]), row.at(name)) for name in PERSON_FIELDS})
    if row.continues("Amount") and row["Amount"]:  # one amount merged over a site's rows counts once
        person["Amount"] = Cell("None", row.at("Amount"))
    in_one = (
        "Last Name"
        if "," in row["Last Name"] and not row["First Name"]
        else "Full Name"
        if not row["Last Name"]
        else ""
    )
    if in_one and row[in_one]:
        person.update({name: Cell(text, row.at(in_one), True) for name, text in split_name(tidy(row[in_one])).items()})
    return person


def _propose_address(site: SiteEntry) -> None:
    street = site.cells["Street"]
    if "," in street.text and not site.cells["City"].text:
        for name, text in split_address(street.text, site.cells["Country"].text).items():
            if name == "Street" or not site.cells[name].text:
                site.cells[name] = Cell(text, street.at, True)
