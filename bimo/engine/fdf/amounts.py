"""Disclosed amounts as people write them. Each is a range, since `<25k` and a blank are not numbers."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from bimo.engine.fdf.phrases import clauses, says

THRESHOLD = 25_000
CENT = 0.01
# For programs that import them. They match a text without its spaces; the product uses the table of phrases.
NOTHING = re.compile(r"none|no|nil|zero|(nothing|none)(todisclose)?")
UNKNOWN = re.compile(r"|unknown|unk|na|not(available|obtained|known|reported|applicable)|pending|tbd|missing")
BELOW = r"<|less than|under|below"
AT_MOST = r"<=|=<|≤|up to|at most|not? (?:more than|greater than|over|above|exceeding)|does not exceed"
ABOVE = r">=|=>|≥|>|more than|greater than|over|above|at least|exceeds|not? less than"
# Takes `under 25k` and `1 million or more`. Leaves `about 500`.
AMOUNT = re.compile(
    rf"(?:(?P<most>{AT_MOST})|(?P<below>{BELOW})|(?P<above>{ABOVE}))?\s*(?P<digits>\d[\d.,' ]*?)"
    r"\s*(?P<scale>k|m|thousand|million)?\s*(?:(?P<plus>\+|or more)|(?P<less>or less))?"
)
# Takes `1,250.50`, `1.250,50` and `1,00,000`. Leaves `0.500` and `1,2,3`.
FIGURE = re.compile(r"(?P<dollars>\d+|[1-9]\d{0,2}(?:[.,' ]\d{2,3})*?[.,' ]\d{3})(?:[.,](?P<fraction>\d{1,2}|\d{4,}))?")
CURRENCY = re.compile(r"us\s?\$|usd|\$|(us )?dollars?")
RANGE_MARK = re.compile(r"\s*(?:-|–|\bto\b)\s*")
SCALES = {None: 1, "k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6}


@dataclass(frozen=True)
class Amount:
    low: float = 0
    high: float = math.inf
    masked: bool = False
    not_obtained: bool = False

    @property
    def exact(self) -> float | None:
        return self.low if self.low == self.high else None

    @property
    def category(self) -> str:
        if self.low >= THRESHOLD:
            return ">= $25,000"
        if self.high < THRESHOLD:
            return "< $25,000"
        return "masked" if self.masked else "unknown"

    def __str__(self) -> str:
        if self.not_obtained and not self.low:
            return "Not obtained"
        if self.exact is None:
            return self.category
        return _in_dollars(self.exact) if self.exact else "None"

    @property
    def written(self) -> str:
        """As a cell would say it, with its figures. Of one that is masked or not obtained, some may be known."""
        if self.exact is not None:
            return str(self)
        if self.high < math.inf:
            return f"{_in_dollars(self.low)} to {_in_dollars(self.high)}"
        if self.masked and self.low < THRESHOLD:
            return "masked"
        if self.low:
            return f"at least {_in_dollars(self.low)}"
        return "not obtained" if self.not_obtained else "unknown"


def _in_dollars(figure: float) -> str:
    return f"${figure:,.2f}".removesuffix(".00")


ZERO = Amount(0, 0)
NOT_OBTAINED = Amount(not_obtained=True)


def total(amounts: Iterable[Amount]) -> Amount:
    parts = list(amounts) or [Amount()]
    return Amount(
        round(sum(part.low for part in parts), 2),
        round(sum(part.high for part in parts), 2),
        any(part.masked for part in parts),
        any(part.not_obtained for part in parts),
    )


@lru_cache(maxsize=4096)  # most cells of a workbook say the same few things
def parse_amount(text: str) -> Amount | None:
    """None for what cannot be read as US dollars.

    Takes `None (form signed)` and `$5,000; consulting`, where every clause is understood. Leaves `None, except stock`.
    """
    if whole := _one_amount(text):
        return whole
    telling = [clause for clause in clauses(text) if not says(clause, "aside")]
    amounts = [_one_amount(clause) for clause in telling]
    if NOT_OBTAINED in amounts:
        return NOT_OBTAINED
    if amounts and all(amount == ZERO for amount in amounts):
        return ZERO
    is_in_brackets = text.lstrip("$ ").startswith("(")  # as accounts write a negative figure
    return amounts[0] if len(amounts) == 1 and not is_in_brackets else None


def _one_amount(text: str) -> Amount | None:
    if re.fullmatch(r"\$?\d[\d,.]*", text):  # as most are; the phrases take a while to compile
        return _dollars(text)
    if says(text, "nothing") or re.fullmatch(r"\$\s*-", text.strip()):  # Excel's accounting format for 0
        return ZERO
    if says(text, "unknown", "empty"):
        return Amount()
    if says(text, "not_obtained", "no_form_because"):
        return NOT_OBTAINED
    if says(text, "masked"):
        return Amount(masked=True)
    return _dollars(text)


def _dollars(text: str) -> Amount | None:
    lower = unicodedata.normalize("NFKC", text).lower()
    bare = " ".join(CURRENCY.sub(" ", lower).split())
    ends = _ends_of_range(bare)
    if ends is None:
        return _figure_or_bound(bare)
    low, high = ends
    return Amount(low, high) if low <= high else None


def _ends_of_range(text: str) -> tuple[float, float] | None:
    """Takes `10-20k`, where both ends are thousands, and `500 to 20k`, where only one can be. Leaves `20k`."""
    ends = [AMOUNT.fullmatch(end) for end in RANGE_MARK.split(text)]
    if len(ends) != 2:
        return None
    first, last = ends
    if first is None or last is None:
        return None
    low, high = _figure(first, last["scale"]), _figure(last)
    if low is None or high is None:
        return None
    if low > high:
        low = _figure(first) or 0
    return low, high


def _figure_or_bound(text: str) -> Amount | None:
    found = AMOUNT.fullmatch(text)
    figure = _figure(found) if found else None
    if found is None or figure is None:
        return None
    if found["below"]:
        return Amount(0, max(figure - CENT, 0))
    if found["most"] or found["less"]:
        return Amount(0, figure)
    if found["above"] or found["plus"]:
        return Amount(figure, math.inf)
    return Amount(figure, figure)


def class_of(text: str) -> str:
    amount = parse_amount(text)
    if amount is None:
        return "Not recognized"
    if amount.exact is not None:
        return "Amount" if amount.exact else "Nothing to disclose"
    if amount.not_obtained:
        return "Not obtained"
    if amount.masked:
        return "Masked"
    return "Unknown" if amount == Amount() else "Range"


def _figure(found: re.Match[str], scale: str | None = None) -> float | None:
    """The last mark is the decimal one, unless exactly three digits follow it: money has no thousandths."""
    parts = FIGURE.fullmatch(found["digits"].strip())
    if parts is None:
        return None
    dollars = re.sub(r"[^0-9]", "", parts["dollars"])
    return float(f"{dollars}.{parts['fraction'] or 0}") * SCALES[found["scale"] or scale]
