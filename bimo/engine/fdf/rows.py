"""Gathering the FDF's rows into sites and their people."""

import re

from bimo.engine.fdf.amounts import parse_amount
from bimo.engine.fdf.columns import MONEY, OPINIONS, Column, Use, own_text
from bimo.engine.fdf.entries import (
    NAME_FIELDS,
    PERSON_FIELDS,
    SITE_FIELDS,
    Cell,
    Cells,
    SiteEntry,
    is_ditto,
    is_principal,
    name_of,
)
from bimo.engine.fdf.phrases import mentions, says
from bimo.engine.fdf.splitting import split_name
from submissions.engine.findings import Findings, Location
from submissions.engine.text import plain, tidy
from submissions.formats.spreadsheets.tables import Row

# Takes `Subtotal` and `Site 101 total:`. Leaves `Total Care Clinic`.
TOTAL = re.compile(r"(?i)(grand |sub.?|site (\S+ )?|\d+ )?totals?( (for|of|site|\d).*)?:?")


def site_entries(rows: list[Row], columns: list[Column], findings: Findings) -> list[SiteEntry]:
    """A row with no site number belongs to the site above it, if it names someone."""
    sites: dict[str, SiteEntry] = {}
    site = None
    for row in rows:
        number = _site_number(row)
        person, beside = _person(row, columns), _people_beside(row, columns)
        if row.is_remark or _is_total(row, person):
            _report_skipped(row, findings, is_harmless=True)
            continue
        if number:
            site = sites.setdefault(number, SiteEntry(Cell(number, row.at("Site"))))
        elif site is None or not (person.is_named or beside):
            _report_skipped(row, findings, is_harmless=False)
            continue
        if person.is_named or _has_own_amount(row, columns):
            _add_person(person, site, findings)
        for sub_investigator in beside:
            _add_person(sub_investigator, site, findings)
        principal = next(filter(is_principal, site.people), None)
        _take_site_cells(site, row, columns, is_of_principal=person is principal)
    return list(sites.values())


def _site_number(row: Row) -> str:
    """101, from `Site #101` or `101.0`. A ditto mark is no number."""
    number = re.sub(r"^site\s*#?\s*(?=\d)|(?<=\d)\.0$", "", tidy(row["Site"]), flags=re.I)
    return "" if is_ditto(number) else number


def _is_total(row: Row, person: Cells) -> bool:
    fields = ("Site", "Role", *NAME_FIELDS, "Full Name") if person.is_named else row.table.columns
    return any(TOTAL.fullmatch(tidy(row[name])) for name in fields)


def _report_skipped(row: Row, findings: Findings, is_harmless: bool) -> None:
    at = row.at("Site")
    message = "Rows that name no site and investigator are not read"
    remedy = "If one belongs to a site, fill in the site and the name."
    report = findings.note if is_harmless else findings.error
    report("fdf.row-skipped", message, Location(at.file, at.sheet), remedy, [f"row {row.index + 1}"])


def _take_site_cells(site: SiteEntry, row: Row, columns: list[Column], is_of_principal: bool) -> None:
    """The principal investigator's row has the last word on the address, unless it only points at another row."""
    for name in SITE_FIELDS:
        text = tidy(row[name].replace("\n", ", ").replace(",,", ","))
        may_replace = is_of_principal or not _is_written_out(site.cells[name].text)
        if name not in site.cells or (_is_written_out(text) and may_replace):
            site.cells[name] = Cell(text, row.at(name))
    for column in columns:
        if column.use == Use.SITE_TOTAL and not site.cells[column.field].text:
            site.cells[column.field] = Cell(own_text(row, column.index), row.table.sheet.at(row.index, column.index))


def _is_written_out(text: str) -> bool:
    return bool(text) and not is_ditto(text)


def _add_person(person: Cells, site: SiteEntry, findings: Findings) -> None:
    """A row pasted twice, or a sum that is not marked as one, would raise the site's total."""
    paid = next(filter(_is_more_than_nothing, person.amounts), None)
    if paid and site.people:
        may_be_a_sum = not person.is_named and not person.is_beside
        is_repeated = _name_and_amounts(person) in map(_name_and_amounts, site.people)
        if may_be_a_sum or is_repeated:
            doubt = f"repeats another row of {name_of(person)}" if person.is_named else "has no name"
            message = f"Site {site.id.text}: “{paid.text}” is added to the site's amount, though its row {doubt}."
            findings.warning("fdf.amount-repeated", message, paid.at, "Remove the row if it counts twice.")
    site.people.append(person)


def _is_more_than_nothing(cell: Cell) -> bool:
    amount = parse_amount(cell.text)
    return bool(amount and amount.low)


def _name_and_amounts(person: Cells) -> list[str]:
    names = [person[name] for name in NAME_FIELDS]
    return [plain(cell.text) for cell in names + person.amounts]


def _is_merged_with_above(row: Row, column: Column) -> bool:
    first_row, _ = row.table.sheet.merged.get((row.index, column.index), (row.index, column.index))
    return first_row < row.index


def _has_own_amount(row: Row, columns: list[Column]) -> bool:
    money = [column for column in columns if column.use in MONEY and not column.sub_investigator]
    return any(own_text(row, column.index) and not _is_merged_with_above(row, column) for column in money)


def _cell(row: Row, column: Column) -> Cell:
    text = own_text(row, column.index)
    if (
        text and column.use in MONEY and _is_merged_with_above(row, column)
    ):  # one amount merged over a site's rows counts once
        amount = parse_amount(text)
        text = text if amount and amount.not_obtained else "None"
    return Cell(text, row.table.sheet.at(row.index, column.index))


def _people_beside(row: Row, columns: list[Column]) -> list[Cells]:
    """Sub-investigators who have columns of their own, such as Sub-I 1 Name and Sub-I 1 Amount."""
    people: list[Cells] = []
    latest: dict[str, Cells] = {}
    for column in columns:
        field_name = _field_of_person_beside(column)
        if not field_name:
            continue
        whose = column.sub_investigator
        if whose not in latest or field_name in latest[whose]:  # a field that comes again starts another person
            latest[whose] = Cells()
            latest[whose].is_beside = True
            people.append(latest[whose])
        latest[whose][field_name] = _cell(row, column)
    present = [person for person in people if not all(says(cell.text, "empty") for cell in person.values())]
    for person in present:
        person["Role"] = Cell("Sub-Investigator")
    return present


def _field_of_person_beside(column: Column) -> str:
    if column.use == Use.SUB_NAME:
        return "First Name" if mentions(column.heading, "sub_first_name_heading") else "Last Name"
    if column.sub_investigator and column.use in MONEY + OPINIONS:
        return column.field
    return ""


def _person(row: Row, columns: list[Column]) -> Cells:
    person = Cells({name: Cell(tidy(row[name]), row.at(name)) for name in PERSON_FIELDS})
    person["Amount"] = Cell("", Location(row.table.sheet.file, row.table.sheet.name, row=row.index + 1))
    for column in columns:
        if column.use in MONEY + OPINIONS and not column.sub_investigator:
            person[column.field] = _cell(row, column)
    if whole := _field_with_whole_name(row):
        for name, text in split_name(tidy(row[whole])).items():
            person[name] = Cell(text, row.at(whole), is_proposal=True, whole=tidy(row[whole]))
    return person


def _field_with_whole_name(row: Row) -> str:
    """Last Name, for `Weber, Karl` with no first name. Full Name, where there is no last name."""
    if "," in row["Last Name"] and not row["First Name"]:
        return "Last Name"
    if row["Full Name"] and not row["Last Name"]:
        return "Full Name"
    return ""
