"""Reading the FDF as it was typed: sites, their people, and the cell that each value came from."""

import re
from dataclasses import dataclass, field, replace

from bimo.engine.fdf.amounts import Amount, parse_amount
from bimo.engine.fdf.columns import CHOSEN, Column, Use, data_rows, further_columns, own_text, report_columns
from bimo.engine.fdf.columns import OTHER_UNIT as OTHER_UNIT
from bimo.engine.fdf.phrases import mentions, says
from bimo.engine.fdf.splitting import split_address, split_name
from submissions.engine.findings import NOWHERE, Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import plain, tidy
from submissions.formats.spreadsheets.reader import Sheet, read_sheets
from submissions.formats.spreadsheets.tables import Row, Table, find_tables, heading_key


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
MONEY = (Use.PART, Use.TOTAL)
OPINIONS = (Use.FORM, Use.INTEREST, Use.REMARK)
PRINCIPAL = re.compile(
    r"pi|(site)?(princip(al|le)|primary|lead|main|chief)(investigator|inv)?(pi)?|investigator|sitepi"
)
SUB = re.compile(r"si|(sub|co).*")
TOTAL = re.compile(r"(?i)(grand |sub.?|site (\S+ )?|\d+ )?totals?( (for|of|site|\d).*)?:?")
DITTO_MARK = re.compile(r"""(?i)["“”„″〃]+|''|-\s?do\s?-""")
MORE_TO_ADD = re.compile(r"(?i)amount|payment|equity|\$|usd|\b(sub|co).?i(nv|\b)")  # for programs that import it


@dataclass(frozen=True)
class Cell:
    text: str = ""
    at: Location = NOWHERE
    is_proposal: bool = False  # split out of a longer text, and not yet confirmed
    is_corrected: bool = False


class Cells(dict[str, Cell]):
    is_beside = False  # a sub-investigator in further columns of another person's row

    def __missing__(self, name: str) -> Cell:
        return Cell()

    def of_use(self, use: Use) -> dict[str, Cell]:
        """The cells of the further columns that have this use, by heading."""
        prefix = f"{use}: "
        return {name.removeprefix(prefix): cell for name, cell in self.items() if name.startswith(prefix)}

    @property
    def amounts(self) -> list[Cell]:
        return [self["Amount"], *self.of_use(Use.PART).values()]

    @property
    def further(self) -> list[str]:
        """The names of the cells that come from further columns."""
        return [name for name in self if name.startswith(tuple(f"{use}: " for use in Use))]


@dataclass
class SiteEntry:
    id: Cell
    cells: Cells = field(default_factory=Cells)
    people: list[Cells] = field(default_factory=list)


def is_principal(person: Cells) -> bool:
    return bool(PRINCIPAL.fullmatch(plain(person["Role"].text)))


def is_ditto(text: str) -> bool:
    return bool(DITTO_MARK.fullmatch(text)) or says(text, "ditto")


def columns_of(table: Table, mapping: dict[str, str]) -> list[Column]:
    return further_columns(table, mapping, ["Amount", *HEADINGS["Amount"]])


def find_fdf_tables(sheets: list[Sheet], columns: dict[str, str]) -> list[Table]:
    """`columns` is the team's own mapping, from field to heading, where a blank says that there is none."""
    present = {heading_key(cell) for sheet in sheets for row in sheet.rows[:40] for cell in row}
    fields = {name: heading for name, heading in columns.items() if not name.startswith(CHOSEN)}
    chosen = {name: heading for name, heading in fields.items() if not heading or heading_key(heading) in present}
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
    further = columns_of(table, columns)
    report_columns(table, further, findings)
    sites = _sites(_rows_of_study(table, study, findings), further, findings)
    for site in sites:
        _propose_address(site)
    return sites


def _rows_of_study(table: Table, study: str, findings: Findings) -> list[Row]:
    rows, owners, owner = data_rows(table), [], ""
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


def _sites(rows: list[Row], columns: list[Column], findings: Findings) -> list[SiteEntry]:
    sites: dict[str, SiteEntry] = {}
    site = None
    for row in rows:
        number = re.sub(r"^site\s*#?\s*(?=\d)|(?<=\d)\.0$", "", tidy(row["Site"]), flags=re.I)
        number = "" if is_ditto(number) else number
        person, beside = _person(row, columns), _people_beside(row, columns)
        named = any(person[name].text for name in NAME_FIELDS)
        labels = ("Site", "Role", *NAME_FIELDS, "Full Name") if named else row.table.columns
        is_total = any(TOTAL.fullmatch(tidy(row[name])) for name in labels)
        if row.is_remark or is_total or not (number or (site and (named or beside))):
            at = row.at("Site")
            report = findings.note if row.is_remark or is_total else findings.error
            report("fdf.row-skipped", "Rows that name no site and investigator are not read",
            Location(at.file, at.sheet),
                   "If one belongs to a site, fill in the site and the name.", [f"row {row.index + 1}"])  # fmt: skip
            continue
        if number:
            site = sites.setdefault(number, SiteEntry(Cell(number, row.at("Site"))))
        assert site is not None
        if named or _has_own_amount(row, columns):
            _check_not_repeated(person, site, findings)
            site.people.append(person)
        for sub_investigator in beside:
            _check_not_repeated(sub_investigator, site, findings, may_be_nameless=True)
            site.people.append(sub_investigator)
        _take_site_cells(site, row, columns, leads=person is next(filter(is_principal, site.people), None))
    return list(sites.values())


def _take_site_cells(site: SiteEntry, row: Row, columns: list[Column], leads: bool) -> None:
    """The principal investigator's row has the last word on the address, unless it only points at another row."""
    for name in SITE_FIELDS:
        text = tidy(row[name].replace("\n", ", ").replace(",,", ","))
        is_wanting = not site.cells[name].text or is_ditto(site.cells[name].text)
        if name not in site.cells or (text and not is_ditto(text) and (is_wanting or leads)):
            site.cells[name] = Cell(text, row.at(name))
    for column in columns:
        if column.use == Use.SITE_TOTAL and not site.cells[column.field].text:
            site.cells[column.field] = Cell(own_text(row, column.index), row.table.sheet.at(row.index, column.index))


def _check_not_repeated(person: Cells, site: SiteEntry, findings: Findings, may_be_nameless: bool = False) -> None:
    """A row pasted twice, or a sum that is not marked as one, would raise the site's total."""

    def key(cells: Cells) -> list[str]:
        return [plain(cell.text) for cell in (*(cells[name] for name in NAME_FIELDS), *cells.amounts)]

    paid = next((cell for cell in person.amounts if (parse_amount(cell.text) or Amount()).low), None)
    lacks_name = not may_be_nameless and not any(person[name].text for name in NAME_FIELDS)
    if paid and site.people and (lacks_name or key(person) in map(key, site.people)):
        message = f"The amount is added to site {site.id.text}'s, though its row has no name or repeats another."
        findings.warning("fdf.amount-repeated", message, paid.at, "Remove the row if it counts twice.")


def _continues(row: Row, column: Column) -> bool:
    first_row, _ = row.table.sheet.merged.get((row.index, column.index), (row.index, column.index))
    return first_row < row.index


def _has_own_amount(row: Row, columns: list[Column]) -> bool:
    money = [column for column in columns if column.use in MONEY and not column.sub_investigator]
    return any(own_text(row, column.index) and not _continues(row, column) for column in money)


def _cell(row: Row, column: Column) -> Cell:
    text = own_text(row, column.index)
    if text and column.use in MONEY and _continues(row, column):  # one amount merged over a site's rows counts once
        amount = parse_amount(text)
        text = text if amount and amount.not_obtained else "None"
    return Cell(text, row.table.sheet.at(row.index, column.index))


def _people_beside(row: Row, columns: list[Column]) -> list[Cells]:
    """Sub-investigators who have columns of their own, such as Sub-I 1 Name and Sub-I 1 Amount."""
    people: list[Cells] = []
    latest: dict[str, Cells] = {}
    for column in columns:
        whose, cell = column.sub_investigator, _cell(row, column)
        if column.use == Use.SUB_NAME:
            field_name = "First Name" if mentions(column.heading, "sub_first_name_heading") else "Last Name"
        elif whose and column.use in (*MONEY, *OPINIONS):
            field_name = column.field
        else:
            continue
        if whose not in latest or field_name in latest[whose]:
            latest[whose] = Cells()
            latest[whose].is_beside = True
            people.append(latest[whose])
        latest[whose][field_name] = cell
    present = [person for person in people if not all(says(cell.text, "empty") for cell in person.values())]
    for person in present:
        person["Role"] = Cell("Sub-Investigator")
    return present


def _person(row: Row, columns: list[Column]) -> Cells:
    person = Cells({name: Cell(tidy(row[name]), row.at(name)) for name in PERSON_FIELDS})
    person["Amount"] = Cell("", Location(row.table.sheet.file, row.table.sheet.name, row=row.index + 1))
    for column in columns:
        if column.use in (*MONEY, *OPINIONS) and not column.sub_investigator:
            person[column.field] = _cell(row, column)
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
