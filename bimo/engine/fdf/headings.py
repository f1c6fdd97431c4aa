"""Finding the FDF's table by its headings."""

from dataclasses import replace

from bimo.engine.fdf.columns import CHOSEN, Column
from bimo.engine.fdf.further_columns import further_columns
from submissions.formats.spreadsheets.sheet import Sheet
from submissions.formats.spreadsheets.tables import Table, find_tables, heading_key


def _of_investigator(*names: str) -> list[str]:
    return [
        f"{who} {name}" for who in ("", "PI", "Investigator", "Principal Investigator", "Inv", "Site") for name in names
    ]


HEADINGS = {
    "Site": [
        "Site Number",
        "Site ID",
        "Site No",
        "Site Num",
        "Site Code",
        "Study Site",
        "Study Site Identifier",
        *(f"{centre} {word}" for centre in ("Center", "Centre") for word in ("", "Number", "No", "ID")),
    ],
    "Institution": ["Site Name", "Institution Name", "Facility", "Hospital", "Center Name", "Centre Name"],
    "Role": [*_of_investigator("Role"), "Investigator Type", "PI/Sub-I", "Function", "Position"],
    "Last Name": _of_investigator("Last Name", "Surname", "Family Name", "Last"),
    "First Name": _of_investigator("First Name", "Given Name", "Forename", "FRSTNAME", "First"),
    "Middle Name": _of_investigator("Middle Initial", "Middle Name", "MINITIAL", "MI", "Middle", "Initial"),
    "Full Name": [
        "Investigator Name",
        "PI Name",
        "Principal Investigator Name",
        "Name",
        "Investigator",
        "Principal Investigator",
        "PI",
        "INVNAM",
    ],
    "Amount": [
        "Financial Disclosure Amount",
        "Disclosure Amount",
        "Disclosed Amount",
        "Amount Disclosed",
        "Financial Disclosure",
        "Financial Interest",
        "Financial Interests",
        "Disclosure",
        "FINLDISC",
        "Amount USD",
        "Total Amount",
        "Payments",
    ],
    "Phone": _of_investigator("Phone", "Phone Number", "Phone No", "Telephone", "Telephone Number", "Tel"),
    "Fax": _of_investigator("Fax", "Fax Number", "Fax No"),
    "Email": _of_investigator("Email", "Email Address"),
    "Street": _of_investigator("Street", "Street Address", "Address 1", "Address Line 1", "Address"),
    "Street 2": ["Address 2", "Address Line 2", "Street Address 2", "Street Address Continued", "STREET1"],
    "City": _of_investigator("City", "Town", "City/Town"),
    "State": _of_investigator("State", "Province", "State/Province", "State or Province", "State/Region"),
    "Postal Code": _of_investigator(
        "Postal Code", "Zip", "Zip Code", "Postcode", "Postal", "Zip/Postal Code", "Postal/Zip Code"
    ),
    "Country": _of_investigator("Country", "Country Code", "Country Name"),
    "Under IND": ["IND Site"],
    "Study": ["Study ID", "Study Number", "Protocol", "Protocol Number"],
}

ROWS_SEARCHED = 40
_MAPPED = "chosen "  # before a field whose heading the team has given


def columns_of(table: Table, mapping: dict[str, str]) -> list[Column]:
    return further_columns(table, mapping, ["Amount", *HEADINGS["Amount"]])


def find_fdf_tables(sheets: list[Sheet], columns: dict[str, str]) -> list[Table]:
    """`columns` is the team's own mapping, from field to heading, where a blank says that there is none."""
    mapped = _usable_mapping(sheets, columns)
    # Mapped headings come first and under other names, so that no usual spelling can take their columns.
    headings = {_MAPPED + name: [heading] for name, heading in mapped.items() if heading}
    headings |= {name: spellings for name, spellings in HEADINGS.items() if name not in mapped}
    site = f"{_MAPPED}Site" if mapped.get("Site") else "Site"
    tables = map(_with_plain_names, find_tables(sheets, headings, [site]))
    return [table for table in tables if "Last Name" in table.columns or "Full Name" in table.columns]


def _usable_mapping(sheets: list[Sheet], columns: dict[str, str]) -> dict[str, str]:
    """Without the uses of further columns, and without headings that this workbook lacks."""
    present = {heading_key(cell) for sheet in sheets for row in sheet.rows[:ROWS_SEARCHED] for cell in row}
    fields = {name: heading for name, heading in columns.items() if not name.startswith(CHOSEN)}
    return {name: heading for name, heading in fields.items() if not heading or heading_key(heading) in present}


def _with_plain_names(table: Table) -> Table:
    return replace(table, columns={name.removeprefix(_MAPPED): index for name, index in table.columns.items()})
