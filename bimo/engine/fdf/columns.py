"""What each further column of the FDF says about money, judged by its heading and by what it holds."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

from bimo.engine.fdf.amounts import ZERO, parse_amount, total
from bimo.engine.fdf.phrases import clauses, mentions, says, split_at, words_of
from submissions.engine.findings import Findings, Location
from submissions.engine.text import tidy
from submissions.formats.spreadsheets.tables import Row, Table, heading_key

CHOSEN = "Column: "  # in a mapping, before a column's label; the value is its use
OTHER_UNIT = re.compile(
    r"(?i)[€£¥]|\b(eur(os?)?|gbp|chf|cad|aud|jpy|cny|inr|brl|thousands?|millions?|k|(?<!\d[,. ])000s?)\b"
)
DOLLARS = re.compile(r"(?i)(\$|\busd)\s*\d|\d\s*(\$|usd\b|dollars\b)")
OTHER_MONEY = re.compile(r"(?i)([€£¥]|\b(eur|gbp|chf))\s*\d|\d\s*([€£¥]|(eur|gbp|chf)\b)")
LIKELY_DOLLARS = (100, 10_000_000)  # a smaller bare number is more likely a count, and a larger one a phone number


class Use(StrEnum):
    PART = "Amount"
    TOTAL = "Total"
    SITE_TOTAL = "Site total"
    FORM = "Form obtained"
    INTEREST = "Has interests"
    REMARK = "Remark"
    SUB_NAME = "Sub-investigator"
    UNREAD = "Not read"
    DOUBTFUL = "Doubtful"


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    label: str  # the heading, with the column's letter if it is blank or shared
    values: tuple[str, ...]  # one for each row
    use: Use = Use.UNREAD
    is_chosen: bool = False
    is_alone: bool = False  # the only column of amounts for the row's own person

    @property
    def filled(self) -> list[str]:
        return [value for value in self.values if not says(value, "empty")]

    @property
    def field(self) -> str:
        """Its name among a person's cells."""
        return "Amount" if self.use == Use.TOTAL or self.is_alone else f"{self.use}: {self.label}"

    @property
    def sub_investigator(self) -> str:
        """Whose column it is, where people stand side by side: `sub 2` for `Sub-I 2 Amount`, blank for `Amount`."""
        if not mentions(self.heading, "sub_investigator"):
            return ""
        return " ".join(["sub", *re.findall(r"(?<![\d,])\d\d?(?![\d,])", self.heading)[:1]])


def data_rows(table: Table) -> list[Row]:
    return [row for row in table if not _is_second_heading(row)]


def _is_second_heading(row: Row) -> bool:
    return row.index == row.table.heading_row + 1 and row.continues("Site")


def further_columns(table: Table, mapping: dict[str, str], usual_headings: list[str]) -> list[Column]:
    """The column mapped as Amount, and every column that holds something and is mapped to no field."""
    chosen = {name.removeprefix(CHOSEN): Use(use) for name, use in mapping.items() if name.startswith(CHOSEN)}
    usual = {heading_key(heading) for heading in usual_headings}
    mapped = table.columns.get("Amount")
    columns = []
    for column in _unmapped_columns(table):
        use = _use_of(column)
        if column.index == mapped and use not in (Use.TOTAL, Use.INTEREST):
            use = Use.PART
        is_passed_over = "Amount" in mapping and (not mapping["Amount"] or heading_key(column.heading) in usual)
        if column.index != mapped and is_passed_over and use in (Use.PART, Use.TOTAL):
            use = Use.DOUBTFUL
        columns.append(replace(column, use=chosen.get(column.label, use), is_chosen=column.label in chosen))
    return _with_one_total(_with_sums_found(columns, usual), mapped)


def _unmapped_columns(table: Table) -> list[Column]:
    sheet, headings = table.sheet, table.headings
    for second in filter(_is_second_heading, table):
        pairs = zip(headings, map(tidy, second.cells), strict=True)
        headings = [upper if upper == lower else f"{upper} {lower}".strip() for upper, lower in pairs]
    rows = [row for row in data_rows(table) if not row.is_remark]
    taken = {index for name, index in table.columns.items() if name != "Amount"}
    columns = []
    for index, heading in enumerate(headings):
        values = tuple(own_text(row, index) for row in rows)
        if index not in taken and (any(values) or index == table.columns.get("Amount")):
            letter = sheet.at(0, index).cell.removesuffix("1")
            is_plain = heading and headings.count(heading) == 1
            label = heading if is_plain else f"{heading or 'No heading'} (column {letter})"
            columns.append(Column(index, heading, label, values))
    return columns


def own_text(row: Row, index: int) -> str:
    """Blank for a cell that is merged with the one to its left."""
    _, first_column = row.table.sheet.merged.get((row.index, index), (row.index, index))
    return tidy(row.cells[index]) if first_column == index else ""


def _use_of(column: Column) -> Use:
    heading, filled = column.heading, column.filled
    if not filled:
        return Use.UNREAD
    answers = [value for value in filled if says(value, "yes", "no", "form_obtained", "not_obtained", "unknown")]
    if _asks_for_the_form(heading) and _is_most(answers, filled):
        return Use.FORM
    yes_or_no = [value for value in filled if says(value, "yes", "no")]
    if _is_most(yes_or_no, filled) and not any(map(_is_figure, filled)):
        if mentions(heading, "has_interest") and not mentions(heading, "paperwork"):
            return Use.INTEREST
        return (
            Use.DOUBTFUL if mentions(heading, "about_disclosure") or mentions(heading, "has_interest") else Use.UNREAD
        )
    if _names_sub_investigators(column):
        return Use.SUB_NAME
    if _holds_amounts(column):
        if says(heading, "site_total_heading"):
            return Use.SITE_TOTAL
        return Use.TOTAL if says(heading, "total_heading") else Use.PART
    if _may_hold_amounts(column):
        return Use.DOUBTFUL
    return Use.REMARK if _holds_remarks(column) else Use.UNREAD


def _holds_remarks(column: Column) -> bool:
    """Those that bear on a disclosure. Under any heading, a sentence about an interest does."""
    if mentions(column.heading, "remark"):
        return any(tells_of_no_form(value) or tells_of_interest(value) for value in column.filled)
    return any(len(value.split()) > 2 and tells_of_interest(value) for value in column.filled)


def _asks_for_the_form(heading: str) -> bool:
    """Takes `FDF Status` and `Disclosure of interests returned?`. Leaves `CV Received` and `Payment Received`."""
    is_about_it = mentions(heading, "about_disclosure") and mentions(heading, "obtained")
    return says(heading, "form_heading") or bool(is_about_it)


def _is_most(some: list[str], values: list[str]) -> bool:
    return 2 * len(some) >= len(values)


def _is_figure(text: str) -> bool:
    amount = parse_amount(text)
    return bool(amount and amount.high and re.search(r"\d", text) and not amount.not_obtained)


def tells_of_no_form(remark: str) -> bool:
    return any(says(clause, "not_obtained") for clause in clauses(remark))


def tells_of_interest(remark: str) -> bool:
    """Takes `Spouse holds stock options` and `None except stock`. Leaves `No stock, equity or patents`."""
    is_denied = False
    for clause in clauses(remark):
        for number, part in enumerate(split_at(clause, "exception")):
            continues_a_list = is_denied and not number and says(re.sub(r"^(n?or|and) ", "", part), "interests")
            is_denied = continues_a_list or bool(mentions(part, "denial"))
            if mentions(part, "an_interest") and not is_denied and not mentions(part, "paperwork"):
                return True
    return False


def _names_sub_investigators(column: Column) -> bool:
    """Takes `Sub-I 2 Name` over words. Leaves `Sub-I Email`, and `Sub-I` over figures."""
    whose = mentions(column.heading, "sub_investigator")
    if not whose or any(map(_is_figure, column.filled)):
        return False
    rest = re.sub(r"\d+|\bof\b", "", words_of(column.heading).replace(whose[0], ""))
    return says(rest, "sub_name_heading", "sub_first_name_heading")


def _holds_amounts(column: Column) -> bool:
    """Takes `Honoraria` or `2024` over figures, and `Other` over dollars. Leaves `Payment Date` and `Site Budget`."""
    heading = column.heading
    if OTHER_UNIT.search(heading) or "%" in heading or "#" in heading:
        return False
    if any(mentions(heading, words) for words in ("not_money", "not_disclosed_money", "remark")):
        return False
    telling = [value for value in column.filled if parse_amount(value) != ZERO]
    if mentions(heading, "money") or "$" in heading or says(heading, "period_heading"):
        return _is_most([value for value in telling if parse_amount(value) or OTHER_MONEY.search(value)], telling)
    dollars = [value for value in telling if DOLLARS.search(value) and parse_amount(value)]
    return bool(heading and dollars) and _is_most(dollars, telling)


def _may_hold_amounts(column: Column) -> bool:
    """Takes `Other` over 40000, and a comment that names dollars. Leaves `Mobile`, `Subjects` and years."""
    heading, filled = column.heading, column.filled
    if any(DOLLARS.search(value) or OTHER_MONEY.search(value) for value in filled):
        return True
    is_about_money = mentions(heading, "money") or mentions(heading, "about_disclosure")
    if mentions(heading, "not_money") or "#" in heading:
        return bool(is_about_money and not mentions(heading, "identifier") and any(map(_is_likely_dollars, filled)))
    if mentions(heading, "remark"):
        return any(map(_is_likely_dollars, filled))
    is_about_people = column.sub_investigator and not mentions(heading, "contact")
    return bool(is_about_money or is_about_people) or any(map(_is_likely_dollars, filled))


def _is_likely_dollars(text: str) -> bool:
    amount = parse_amount(text)
    is_code_or_year = re.fullmatch(r"0\d+|(199|20[0-3])\d|\d+-\d+", text)
    least, most = LIKELY_DOLLARS
    return bool(amount and not is_code_or_year and least <= amount.low < most)


def _with_sums_found(columns: list[Column], usual: set[str]) -> list[Column]:
    """`Amount` or `Total Payments` is a sum, and not one more part, where its figures show it to be."""
    columns = list(columns)
    for position, column in enumerate(columns):
        is_usual = heading_key(re.sub(r"\(.*\)", "", column.heading)) in usual
        may_be_sum = is_usual or mentions(column.heading, "summing")
        if column.use != Use.PART or column.is_chosen or not may_be_sum:
            continue
        others = [other for other in columns if other.use == Use.PART and other is not column]
        before = [other for other in others if other.index < column.index]
        runs = [before[start:] for start in range(len(before) - 1)]
        if len(others) > 1 and _sums(column, others):
            columns[position] = replace(column, use=Use.TOTAL)
        elif mentions(column.heading, "summing") and any(_sums(column, run) for run in runs):
            columns[position] = replace(column, use=Use.UNREAD)  # a subtotal, whose parts are read
        elif is_usual and len(others) == 1 and not others[0].is_chosen and _sums(column, others):
            # The same figures twice may be one payment or two.
            columns[columns.index(others[0])] = replace(others[0], use=Use.DOUBTFUL)
    return columns


def _sums(column: Column, parts: list[Column]) -> bool:
    """Whether it equals these columns' sum in most of the rows where they have one."""
    agreements = []
    for written, *cells in zip(column.values, *(part.values for part in parts), strict=True):
        added = total(parse_amount(cell) or ZERO for cell in cells).low
        if added and written:
            agreements.append((parse_amount(written) or ZERO).low == added)
    return 2 * sum(agreements) > len(agreements)


def _with_one_total(columns: list[Column], mapped: int | None) -> list[Column]:
    """A person has one total at most. A lone column of amounts is that total."""
    money = [column for column in columns if column.use in (Use.PART, Use.TOTAL)]
    if not money:  # a column of Yes and No is then all that there is
        return [
            replace(column, use=Use.PART, is_alone=True) if column.index == mapped and not column.is_chosen else column
            for column in columns
        ]
    personal = [column for column in money if not column.sub_investigator]
    totals = sorted((column for column in money if column.use == Use.TOTAL), key=lambda column: column.index != mapped)
    uses = {column.index: Use.DOUBTFUL for column in totals[1:]}
    if totals and len(personal) > 1 and personal != money:  # beside sub-investigators' columns it covers them too
        uses[totals[0].index] = Use.SITE_TOTAL
    personal = [column for column in personal if column.index not in uses]
    return [
        replace(column, use=uses.get(column.index, column.use), is_alone=personal == [column]) for column in columns
    ]


def report_columns(table: Table, columns: list[Column], findings: Findings) -> None:
    at = Location(table.sheet.file)
    money = [column for column in columns if column.use in (Use.PART, Use.TOTAL)]
    if not money and any(column.use == Use.INTEREST for column in columns):
        message = "No column of amounts was found. An amount is unknown unless the answers on interests rule out any."
        findings.note("fdf.no-amounts", message, at)
    elif not money:
        remedy = "Head the column Amount, or map it on the FDF page."
        findings.warning("fdf.no-amounts", "No column of amounts was found, so all are unknown.", at, remedy)
    for column in money:
        if OTHER_UNIT.search(column.heading):
            message = f"Amounts are read as US dollars, and their heading is “{column.heading}”."
            heading_at = table.sheet.at(table.heading_row, column.index)
            findings.error("fdf.amount", message, heading_at, "Convert them to dollars.")
    for column in columns:
        currencies = [value for value in column.filled if not says(value, "us_dollars")]
        if currencies and says(column.heading, "currency_heading"):
            message = f"Amounts are read as US dollars, and the column {column.label} has"
            heading_at = table.sheet.at(table.heading_row, column.index)
            findings.error("fdf.amount", message, heading_at, "Convert them to dollars.", currencies)
    if doubtful := [column.label for column in columns if column.use == Use.DOUBTFUL]:
        message = "Columns that may hold more people or disclosures are not read"
        remedy = "Say what each holds under Columns on the FDF page, or head it Amount if it is to be added."
        findings.warning("fdf.columns-unread", message, at, remedy, doubtful)
    if len(money) > 1:
        added = [column.label for column in money if column.use == Use.PART]
        totals = [column.label for column in money if column.use == Use.TOTAL]
        is_checked = totals and any(column.use == Use.PART and not column.sub_investigator for column in money)
        message = f"{totals[0]} is checked against the sum of" if is_checked else "These columns are added up"
        findings.note("fdf.amounts-added", message, at, items=added if is_checked else totals + added)
