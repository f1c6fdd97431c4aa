"""What one person discloses: their amounts added up, and held against what the other columns say."""

import math
import re
from dataclasses import dataclass

from bimo.engine.fdf.amounts import NOT_OBTAINED, THRESHOLD, ZERO, Amount, class_of, parse_amount, total
from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.entries import Cell, Cells
from bimo.engine.fdf.phrases import clauses, mentions, says
from bimo.engine.fdf.remarks import tells_of_interest, tells_of_no_form
from submissions.engine.findings import Findings, Location

MAKE_THEM_AGREE = "Correct the one that is wrong."
KINDS_OF_INTEREST = 4  # as on Form FDA 3455
ROUNDING = 1  # dollars by which a total may differ from its parts
POINT_FOR_THOUSANDS = re.compile(r"\D*\d{1,3}\.\d{3}\D*")  # takes `$25.000`; leaves `$25.00` and `25.000,00`


@dataclass(frozen=True)
class Disclosure:
    amount: Amount
    classed: tuple[tuple[str, str], ...]  # each cell as written, with its class
    blanks: tuple[Cell, ...]  # those that were taken for nothing, with no other column to confirm it


def read_disclosure(cells: Cells, who: str, findings: Findings) -> Disclosure:
    """`who` names the site and the person in findings."""
    whole, parts = cells["Amount"], list(cells.of_use(Use.PART).values())
    filled_parts = [part for part in parts if not _is_empty(part)]
    is_parts_only = _is_empty(whole) and bool(filled_parts)
    written = filled_parts if is_parts_only else [whole, *filled_parts]

    amount = _as_written(whole, filled_parts, who, findings)
    has_interests = _has_interests(cells, who, findings)
    if has_interests is False and all(map(_is_empty, written)):
        amount = ZERO
    amount = _against_interests(amount, has_interests, written[0], who, findings)
    amount = _against_form(amount, cells, who, findings)
    if amount == ZERO:
        _report_remarks(cells, who, findings)

    is_unconfirmed = is_parts_only and has_interests is not False
    blanks = _blanks(parts) if is_unconfirmed else ()
    classed = tuple((cell.text, _class_given(cell.text, amount)) for cell in written)
    return Disclosure(amount, classed, blanks)


def _is_empty(cell: Cell) -> bool:
    return says(cell.text, "empty")


def _blanks(parts: list[Cell]) -> tuple[Cell, ...]:
    return tuple(part for part in parts if not part.text)


def _as_written(whole: Cell, filled_parts: list[Cell], who: str, findings: Findings) -> Amount:
    """By the cells of amounts alone."""
    added = total(_read(part, who, findings) for part in filled_parts)
    if _is_empty(whole):
        return added
    stated = _read(whole, who, findings)
    return reconciled(whole, stated, added, who, findings) if filled_parts else stated


def _class_given(text: str, amount: Amount) -> str:
    """A blank or a None goes to the class that the other columns leave it in."""
    is_open = says(text, "empty") or parse_amount(text) == ZERO
    if is_open and amount == NOT_OBTAINED:
        return "Not obtained"
    if is_open and amount in (ZERO, Amount()):
        return "Nothing to disclose" if amount == ZERO else "Unknown"
    return class_of(text)


def _read(cell: Cell, who: str, findings: Findings) -> Amount:
    amount = parse_amount(cell.text)
    if amount is None:
        message = f"{who}: “{cell.text}” cannot be read as US dollars, so it counts as unknown."
        findings.error("fdf.amount", message, cell.at, "Write it as $30,000, <25k, None, not obtained or unknown.")
    elif POINT_FOR_THOUSANDS.fullmatch(cell.text):
        message = f"{who}: the point in “{cell.text}” is read as a thousands mark."
        findings.warning("fdf.amount-ambiguous", message, cell.at, "Write it with its cents, or with no mark.")
    return amount or Amount()


def reconciled(cell: Cell, stated: Amount, added: Amount, who: str, findings: Findings) -> Amount:
    """A total against its parts. Where they differ, the amount is somewhere between them."""
    agrees = stated.low <= added.high + ROUNDING and added.low <= stated.high + ROUNDING
    if not agrees:
        outcome = "The corrected total is used" if cell.is_corrected else "Neither is taken as certain"
        message = f"{who}: the total is “{cell.text}”, and its parts come to {_in_words(added)}. {outcome}."
        findings.warning("fdf.total-differs", message, cell.at, MAKE_THEM_AGREE)
    if cell.is_corrected:
        return stated
    if not agrees:
        return Amount(min(stated.low, added.low), max(stated.high, added.high))
    if added.high == math.inf:  # a spreadsheet's SUM passes over `not received`, so its total is only the least
        return Amount(max(stated.low, added.low), math.inf, added.masked, added.not_obtained)
    if stated.not_obtained:
        return Amount(added.low, not_obtained=True)
    if stated.high == math.inf and not added.high:
        return stated
    return added if stated.exact is None else stated


def _in_words(amount: Amount) -> str:
    if amount.exact is not None:
        return f"${amount.exact:,.2f}".removesuffix(".00")
    return f"at least ${amount.low:,.0f}" if amount.high == math.inf else f"${amount.low:,.0f} to ${amount.high:,.0f}"


def _has_interests(cells: Cells, who: str, findings: Findings) -> bool | None:
    """Yes if any column says so, no if all do, and otherwise None. A No under `Equity?` alone settles nothing."""
    answers = []
    for heading, cell in cells.of_use(Use.INTEREST).items():
        answer = _answer(heading, cell.text)
        if answer is None and says(cell.text, "nothing"):
            answer = False
        if answer is None and not says(cell.text, "empty", "unknown", "not_obtained", "no_form_because"):
            _report_answer(heading, cell, who, findings)
        answers.append(answer)
    if any(answers):
        return True
    asks_of_all = any(not mentions(heading, "kind") for heading in cells.of_use(Use.INTEREST))
    covers_every_kind = asks_of_all or len(answers) >= KINDS_OF_INTEREST
    if covers_every_kind and None not in answers:
        return False
    return None


def _answer(heading: str, text: str) -> bool | None:
    """Yes under `Nothing to disclose?` is a no."""
    first = next(iter(clauses(text)), "")
    if not says(first, "yes", "no"):
        return None
    return says(first, "yes") != bool(mentions(heading, "negation"))


def _report_answer(heading: str, cell: Cell, who: str, findings: Findings) -> None:
    message = f"{who}: “{cell.text}” under {heading} is not understood, so the amount is not checked against it."
    findings.warning("fdf.answer", message, cell.at, "Write Yes or No.")


def _against_interests(amount: Amount, has_interests: bool | None, cell: Cell, who: str, findings: Findings) -> Amount:
    if has_interests and amount == ZERO:
        message = f"{who} is marked as having an interest, and the amount is “{cell.text}”. It counts as unknown."
        findings.warning("fdf.amount-contradicted", message, cell.at, MAKE_THEM_AGREE)
        return Amount()
    if has_interests is False and amount.low >= THRESHOLD:  # less than that need not be disclosed
        message = f"{who} is marked as having no interest, and discloses {_in_words(amount)}. The amount is used."
        findings.warning("fdf.amount-contradicted", message, cell.at, MAKE_THEM_AGREE)
    return amount


def _report_remarks(cells: Cells, who: str, findings: Findings) -> None:
    """Prose is too unsure to change an amount, so a person is asked."""
    for heading, cell in cells.of_use(Use.REMARK).items():
        if tells_of_interest(cell.text):
            message = f"{who} counts as having nothing to disclose, but {heading} says “{cell.text}”."
            remedy = "If that is a disclosable interest, enter its amount, or unknown."
            findings.warning("fdf.remark-interest", message, cell.at, remedy)


def _against_form(amount: Amount, cells: Cells, who: str, findings: Findings) -> Amount:
    """Without a form, an amount is only the least that it can be."""
    lacking: dict[str, Cell] = {}  # by heading, the cells that say that there is no form
    for use in (Use.REMARK, Use.INTEREST):
        lacking |= {heading: cell for heading, cell in cells.of_use(use).items() if tells_of_no_form(cell.text)}
    for heading, cell in cells.of_use(Use.FORM).items():
        if _denies_the_form(heading, cell.text):
            lacking[heading] = cell
        else:
            _check_form_answer(heading, cell, amount, who, findings)
    if not lacking:
        return amount
    if amount.high < math.inf:
        heading, cell = next(iter(lacking.items()))
        message = (
            f"{who}: the amount is {_in_words(amount)}, but {heading} is “{cell.text}”."
            " The form counts as not obtained."
        )
        findings.warning("fdf.amount-contradicted", message, cell.at, MAKE_THEM_AGREE)
    return Amount(amount.low, not_obtained=True)


def _denies_the_form(heading: str, text: str) -> bool:
    """Takes `No` and `not obtained` under `Form Received?`. Leaves `Yes` and a blank."""
    if _answer(heading, text) is False:
        return True
    return parse_amount(text) == NOT_OBTAINED or says(text, "unknown", "there_is_none")


def _check_form_answer(heading: str, cell: Cell, amount: Amount, who: str, findings: Findings) -> None:
    is_left_blank = not cell.text and cell.at.cell
    if is_left_blank and amount.high < THRESHOLD and not mentions(heading, "negation"):
        message = f"{heading} is blank, so the amount is used with no sign that there is a form, for"
        findings.warning("fdf.answer", message, Location(cell.at.file, cell.at.sheet), "Write Yes or No.", [who])
    elif _answer(heading, cell.text) is None and not says(cell.text, "empty", "form_obtained"):
        _report_answer(heading, cell, who, findings)
