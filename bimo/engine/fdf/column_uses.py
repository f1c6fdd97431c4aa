"""What one further column is for, judged by its heading and by what it holds."""

import re

from bimo.engine.fdf.amounts import ZERO, parse_amount
from bimo.engine.fdf.columns import Column, Use
from bimo.engine.fdf.phrases import mentions, says, words_of
from bimo.engine.fdf.remarks import tells_of_interest, tells_of_no_form

# Takes `Amount (EUR)` and `Amount in 000s`. Leaves `Amount over $25,000`.
OTHER_UNIT = re.compile(
    r"(?i)[€£¥]|\b(eur(os?)?|gbp|chf|cad|aud|jpy|cny|inr|brl|thousands?|millions?|k|(?<!\d[,. ])000s?)\b"
)
# These take `$500` and `500 EUR`, in turn. They leave a bare `500`.
DOLLARS = re.compile(r"(?i)(\$|\busd)\s*\d|\d\s*(\$|usd\b|dollars\b)")
OTHER_MONEY = re.compile(r"(?i)([€£¥]|\b(eur|gbp|chf))\s*\d|\d\s*([€£¥]|(eur|gbp|chf)\b)")
LIKELY_DOLLARS = (100, 10_000_000)  # a smaller bare number is more likely a count, and a larger one a phone number


def use_of(column: Column) -> Use:
    if not column.filled:
        return Use.UNREAD
    if _asks_for_the_form(column.heading) and _holds_answers_on_the_form(column):
        return Use.FORM
    if _holds_yes_or_no(column):
        return _use_of_question(column.heading)
    if _names_sub_investigators(column):
        return Use.SUB_NAME
    if _holds_amounts(column):
        return _use_of_amounts(column.heading)
    if _may_hold_amounts(column):
        return Use.DOUBTFUL
    return Use.REMARK if _holds_remarks(column) else Use.UNREAD


def _holds_answers_on_the_form(column: Column) -> bool:
    filled = column.filled
    answers = [value for value in filled if says(value, "yes", "no", "form_obtained", "not_obtained", "unknown")]
    return _is_most(answers, filled)


def _holds_yes_or_no(column: Column) -> bool:
    """Takes Yes, No and a stray `ask`. Leaves No, No and `$5,000`."""
    filled = column.filled
    answers = [value for value in filled if says(value, "yes", "no")]
    return _is_most(answers, filled) and not any(map(_is_figure, filled))


def _use_of_question(heading: str) -> Use:
    if mentions(heading, "has_interest") and not mentions(heading, "paperwork"):
        return Use.INTEREST
    if mentions(heading, "about_disclosure") or mentions(heading, "has_interest"):
        return Use.DOUBTFUL
    return Use.UNREAD


def _use_of_amounts(heading: str) -> Use:
    if says(heading, "site_total_heading"):
        return Use.SITE_TOTAL
    return Use.TOTAL if says(heading, "total_heading") else Use.PART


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
    if _rules_out_amounts(heading):
        return False
    telling = [value for value in column.filled if parse_amount(value) != ZERO]
    if _promises_amounts(heading):
        amounts = [value for value in telling if parse_amount(value) or OTHER_MONEY.search(value)]
        return _is_most(amounts, telling)
    dollars = list(filter(_is_marked_as_dollars, telling))
    return bool(heading and dollars) and _is_most(dollars, telling)


def _rules_out_amounts(heading: str) -> bool:
    if OTHER_UNIT.search(heading) or "%" in heading or "#" in heading:
        return True
    return any(mentions(heading, words) for words in ("not_money", "not_disclosed_money", "remark"))


def _promises_amounts(heading: str) -> bool:
    return bool(mentions(heading, "money")) or "$" in heading or says(heading, "period_heading")


def _is_marked_as_dollars(text: str) -> bool:
    return bool(DOLLARS.search(text) and parse_amount(text))


def _names_money(text: str) -> bool:
    return bool(DOLLARS.search(text) or OTHER_MONEY.search(text))


def _may_hold_amounts(column: Column) -> bool:
    """Takes `Other` over 40000, and a comment that names dollars. Leaves `Mobile`, `Subjects` and years."""
    heading, filled = column.heading, column.filled
    if any(map(_names_money, filled)):
        return True
    has_likely_dollars = any(map(_is_likely_dollars, filled))
    is_about_money = mentions(heading, "money") or mentions(heading, "about_disclosure")
    if mentions(heading, "not_money") or "#" in heading:
        return bool(is_about_money and not mentions(heading, "identifier") and has_likely_dollars)
    if mentions(heading, "remark"):
        return has_likely_dollars
    is_about_people = column.sub_investigator and not mentions(heading, "contact")
    return bool(is_about_money or is_about_people) or has_likely_dollars


def _is_likely_dollars(text: str) -> bool:
    """Takes `40000`. Leaves `12`, `2024` and `02139`."""
    amount = parse_amount(text)
    is_code_or_year = re.fullmatch(r"0\d+|(199|20[0-3])\d|\d+-\d+", text)
    least, most = LIKELY_DOLLARS
    return bool(amount and not is_code_or_year and least <= amount.low < most)
