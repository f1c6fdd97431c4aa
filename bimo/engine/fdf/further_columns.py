"""The further columns taken together: which are added up, and which is their total."""

import re
from dataclasses import replace

from bimo.engine.fdf.amounts import ZERO, parse_amount, total
from bimo.engine.fdf.column_uses import use_of
from bimo.engine.fdf.columns import CHOSEN, MONEY, Column, Use, unmapped_columns
from bimo.engine.fdf.phrases import mentions
from submissions.formats.spreadsheets.tables import Table, heading_key


def further_columns(table: Table, mapping: dict[str, str], usual_headings: list[str]) -> list[Column]:
    """The column mapped as Amount, and every column that holds something and is mapped to no field."""
    chosen = {name.removeprefix(CHOSEN): Use(use) for name, use in mapping.items() if name.startswith(CHOSEN)}
    usual = {heading_key(heading) for heading in usual_headings}
    amount_index = table.columns.get("Amount")
    columns = []
    for column in unmapped_columns(table):
        use = use_of(column)
        if column.index == amount_index:
            use = use if use in (Use.TOTAL, Use.INTEREST) else Use.PART
        elif use in MONEY and _is_passed_over(column, mapping, usual):
            use = Use.DOUBTFUL
        columns.append(replace(column, use=chosen.get(column.label, use), is_chosen=column.label in chosen))
    return _with_one_total(_with_sums_found(columns, usual), amount_index)


def _is_passed_over(column: Column, mapping: dict[str, str], usual: set[str]) -> bool:
    """The team said that there is no Amount, or chose another column over this one's usual heading."""
    if "Amount" not in mapping:
        return False
    return not mapping["Amount"] or heading_key(column.heading) in usual


def _with_sums_found(columns: list[Column], usual: set[str]) -> list[Column]:
    """`Amount` or `Total Payments` is a sum, and not one more part, where its figures show it to be."""
    columns = list(columns)
    for column in columns:
        if column.use != Use.PART or column.is_chosen:
            continue
        others = [other for other in columns if other.use == Use.PART and other is not column]
        if revised := _revised_by_sums(column, others, usual):
            position = [other.index for other in columns].index(revised.index)
            columns[position] = revised
    return columns


def _revised_by_sums(column: Column, others: list[Column], usual: set[str]) -> Column | None:
    """The column that must not be added, with its new use, if `column` proves to be a sum of other parts."""
    is_usual = heading_key(re.sub(r"\(.*\)", "", column.heading)) in usual
    speaks_of_a_sum = mentions(column.heading, "summing")
    if not is_usual and not speaks_of_a_sum:
        return None
    if len(others) > 1 and _sums(column, others):
        return replace(column, use=Use.TOTAL)
    if speaks_of_a_sum and _is_subtotal(column, others):
        return replace(column, use=Use.UNREAD)  # its parts are read
    if is_usual and len(others) == 1 and not others[0].is_chosen and _sums(column, others):
        return replace(others[0], use=Use.DOUBTFUL)  # the same figures twice may be one payment or two
    return None


def _is_subtotal(column: Column, others: list[Column]) -> bool:
    """Whether it sums the two or more parts just before it."""
    before = [other for other in others if other.index < column.index]
    return any(_sums(column, before[start:]) for start in range(len(before) - 1))


def _sums(column: Column, parts: list[Column]) -> bool:
    """Whether it equals these columns' sum in most of the rows where they have one."""
    agreements = []
    for written, *cells in zip(column.values, *(part.values for part in parts), strict=True):
        added = total(parse_amount(cell) or ZERO for cell in cells).low
        if added and written:
            agreements.append((parse_amount(written) or ZERO).low == added)
    return agreements.count(True) > agreements.count(False)


def _with_one_total(columns: list[Column], amount_index: int | None) -> list[Column]:
    """A person has one total at most. A lone column of amounts is that total."""
    money = [column for column in columns if column.use in MONEY]
    if not money:
        return [_as_only_amount(column, amount_index) for column in columns]
    new_uses = _uses_of_surplus_totals(money, amount_index)
    personal = [column for column in money if not column.sub_investigator and column.index not in new_uses]
    return [
        replace(column, use=new_uses.get(column.index, column.use), is_alone=personal == [column]) for column in columns
    ]


def _as_only_amount(column: Column, amount_index: int | None) -> Column:
    """With no column of figures, the Yes and No under Amount are all that there is."""
    if column.index == amount_index and not column.is_chosen:
        return replace(column, use=Use.PART, is_alone=True)
    return column


def _uses_of_surplus_totals(money: list[Column], amount_index: int | None) -> dict[int, Use]:
    """By index, the totals that are not the person's."""
    totals = [column for column in money if column.use == Use.TOTAL]
    if not totals:
        return {}
    best, *rivals = sorted(totals, key=lambda column: column.index != amount_index)
    uses = {column.index: Use.DOUBTFUL for column in rivals}
    personal = [column for column in money if not column.sub_investigator]
    if len(personal) > 1 and personal != money:  # beside sub-investigators' columns it covers them too
        uses[best.index] = Use.SITE_TOTAL
    return uses
