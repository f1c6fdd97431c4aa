"""Telling the team how the further columns were read."""

from bimo.engine.fdf.column_uses import OTHER_UNIT
from bimo.engine.fdf.columns import MONEY, Column, Use
from bimo.engine.fdf.phrases import says
from submissions.engine.findings import Findings, Location
from submissions.formats.spreadsheets.tables import Table

CONVERT = "Convert them to dollars."


def report_columns(table: Table, columns: list[Column], findings: Findings) -> None:
    at = Location(table.sheet.file)
    money = [column for column in columns if column.use in MONEY]
    if not money:
        _report_no_amounts(columns, at, findings)
    _report_other_units(table, money, findings)
    _report_other_currencies(table, columns, findings)
    if doubtful := _labels(columns, Use.DOUBTFUL):
        message = "Columns that may hold more people or disclosures are not read"
        remedy = "Head each as the FDF template does, such as Amount if it is to be added."
        findings.warning("fdf.columns-unread", message, at, remedy, doubtful)
    if len(money) > 1:
        _report_addition(money, at, findings)


def _labels(columns: list[Column], use: Use) -> list[str]:
    return [column.label for column in columns if column.use == use]


def _report_no_amounts(columns: list[Column], at: Location, findings: Findings) -> None:
    if _labels(columns, Use.INTEREST):
        message = "No column of amounts was found. An amount is unknown unless the answers on interests rule out any."
        findings.note("fdf.no-amounts", message, at)
    else:
        remedy = "Head the column Amount."
        findings.warning("fdf.no-amounts", "No column of amounts was found, so all are unknown.", at, remedy)


def _report_other_units(table: Table, money: list[Column], findings: Findings) -> None:
    for column in money:
        if OTHER_UNIT.search(column.heading):
            message = f"Amounts are read as US dollars, and their heading is “{column.heading}”."
            findings.error("fdf.amount", message, table.sheet.at(table.heading_row, column.index), CONVERT)


def _report_other_currencies(table: Table, columns: list[Column], findings: Findings) -> None:
    for column in columns:
        if not says(column.heading, "currency_heading"):
            continue
        if currencies := [value for value in column.filled if not says(value, "us_dollars")]:
            message = f"Amounts are read as US dollars, and the column {column.label} has"
            findings.error("fdf.amount", message, table.sheet.at(table.heading_row, column.index), CONVERT, currencies)


def _report_addition(money: list[Column], at: Location, findings: Findings) -> None:
    parts, totals = _labels(money, Use.PART), _labels(money, Use.TOTAL)
    has_personal_parts = any(column.use == Use.PART and not column.sub_investigator for column in money)
    if totals and has_personal_parts:
        findings.note("fdf.amounts-added", f"{totals[0]} is checked against the sum of", at, items=parts)
    else:
        findings.note("fdf.amounts-added", "These columns are added up", at, items=totals + parts)
