"""Writing a condition for someone who has picked values."""

import math
from collections.abc import Sequence
from datetime import timedelta

from submissions.engine.findings import Refusal
from submissions.formats.conditions.grammar import bare, parse
from submissions.formats.datasets.model import DAY, EPOCH, Type, shown

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
FARTHEST_DAY = 90_000  # from 1960, for a date that is written as one


def equal_to(name: str, values: Sequence[str | float], kind: Type) -> str:
    """The test for exactly these values. Blank if one line of a condition cannot say it."""
    if not _is_a_name(name) or not all(map(_can_be_written, values)):
        return ""
    literals = [_literal(value, kind) for value in values]
    return f"{name}={literals[0]}" if len(literals) == 1 else f"{name} in ({', '.join(literals)})"


def is_missing(name: str) -> str:
    return f"{name} is missing" if _is_a_name(name) else ""


def all_of(*conditions: str) -> str:
    """Blank ones are left out, and one that stands alone is kept as it was written."""
    given = [condition for condition in conditions if condition.strip()]
    if len(given) == 1:
        return given[0]
    parts = [bare(condition).strip() for condition in given]
    return " and ".join(f"({part})" if _has_loose_or(part) else part for part in parts)


def _has_loose_or(condition: str) -> bool:
    """Takes `A or B`; leaves `(A or B)`, and what cannot be read."""
    try:
        return parse(f"X and {condition}").data == "either"
    except Refusal:
        return False


def _is_a_name(name: str) -> bool:
    """A CSV may head a column `Visit name`, or `NOT`."""
    return name.isascii() and name.isidentifier() and name.upper() != "NOT"


def _can_be_written(value: str | float) -> bool:
    if isinstance(value, str):
        return not set(value) & set("\r\n\0")
    return abs(value) <= 1e300 and math.isfinite(value)


def _literal(value: str | float, kind: Type) -> str:
    if isinstance(value, str):
        doubled = value.replace('"', '""')
        return f'"{doubled}"'
    if value % 1 or abs(value) >= 1e15:
        return repr(value)
    if kind == Type.DATE and abs(value) < FARTHEST_DAY:
        return f"'{_day(value)}'d"
    if kind == Type.DATETIME and abs(value) < FARTHEST_DAY * DAY:
        return f"'{_day(value // DAY)}:{shown(value % DAY, Type.TIME)}'dt"
    if kind == Type.TIME and 0 <= value < DAY:
        return f"'{shown(value, kind)}'t"
    return str(int(value))


def _day(days: float) -> str:
    day = EPOCH + timedelta(days=days)
    return f"{day.day:02}{MONTHS[day.month - 1]}{day.year}"
