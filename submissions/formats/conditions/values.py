"""The values that the parts of a condition have, one for each record, and SAS's functions of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from lark import Token

from submissions.engine.findings import Refusal
from submissions.formats.datasets.model import DAY, Type, from_iso

LEAST = -np.inf  # what a missing number compares as


@dataclass(frozen=True)
class Value:
    values: pd.Series
    type: Type
    name: str = ""
    literal: Any = None

    @property
    def is_text(self) -> bool:
        return self.type == Type.TEXT

    @property
    def missing(self) -> pd.Series:
        return self.values.str.strip() == "" if self.is_text else self.values.isna()

    def __str__(self) -> str:
        if self.name:
            return self.name
        return f'"{self.literal}"' if self.is_text else "the value"


def truth_of(value: Value) -> pd.Series:
    if value.is_text:
        return ~value.missing
    numbers = value.values.to_numpy()
    return pd.Series((numbers != 0) & ~np.isnan(numbers), copy=False)


def as_test(value: Value) -> pd.Series:
    """One side of `and` or `or`. A constant there, as in X=1 or 2, would select every record."""
    if value.literal is not None:
        raise Refusal(
            "condition.syntax",
            "A value stands alone beside “and” or “or”, with nothing to compare it with.",
            remedy='Repeat the variable, or write a list, as in AESEV in ("MILD", "MODERATE").',
        )
    return truth_of(value)


def flag(truth: pd.Series, negated: Token | None = None) -> Value:
    holds = truth.to_numpy(dtype=bool) != bool(negated)
    return Value(pd.Series(holds.astype(float), copy=False), Type.NUMBER)


def _mismatch(message: str, remedy: str) -> Refusal:
    return Refusal("condition.type", message, remedy=remedy)


def text_of(value: Value) -> Any:
    if not value.is_text:
        raise _mismatch(f"{value} is a {value.type}, but is used as text.", "Compare it with a number.")
    return value.values.str


def numbers_of(value: Value) -> pd.Series:
    if value.is_text:
        raise _mismatch(f"{value} is text, but is used as a number.", "Use a numeric variable.")
    return value.values


def constant_of(value: Value) -> Any:
    if pd.isna(value.literal):
        raise _mismatch(f"{value} must be a constant here.", "Write the number or the text itself.")
    return value.literal


def _substr(text: Value, start: Value, length: Value | None = None) -> Value:
    numbers_of(start)  # refuses text
    numbers_of(length or start)
    first = max(int(constant_of(start)) - 1, 0)
    return Value(text_of(text).slice(first, first + int(constant_of(length)) if length else None), Type.TEXT)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "upcase": lambda text: Value(text_of(text).upper(), Type.TEXT, f"upcase({text})"),
    "lowcase": lambda text: Value(text_of(text).lower(), Type.TEXT, f"lowcase({text})"),
    "strip": lambda text: Value(text_of(text).strip(), Type.TEXT, text.name),
    "trim": lambda text: Value(text_of(text).rstrip(), Type.TEXT, text.name),
    "length": lambda text: Value(text_of(text).len().clip(lower=1).astype("float64"), Type.NUMBER),
    "index": lambda text, part: Value(text_of(text).find(str(constant_of(part))) + 1.0, Type.NUMBER),
    "substr": _substr,
    "missing": lambda value: flag(value.missing),
    "abs": lambda number: Value(numbers_of(number).abs(), Type.NUMBER),
    "datepart": lambda moment: Value(numbers_of(moment) // DAY, Type.DATE),
}


def comparable(value: Value, other: Value) -> pd.Series:
    """One side of a comparison, in the form in which it can be compared with the other."""
    if value.is_text == other.is_text:
        return value.values.str.rstrip() if value.is_text else value.values.fillna(LEAST)
    text, number = (value, other) if value.is_text else (other, value)
    stands_for = _text_as_number(text, number)
    return pd.Series(stands_for, index=value.values.index) if value.is_text else value.values.fillna(LEAST)


def _text_as_number(text: Value, number: Value) -> float:
    """Takes "2024-01-31" beside a date, and a column with no values; refuses "1" beside a number."""
    if text.missing.all() and text.literal is None:  # a CSV column with no values has no type
        return LEAST
    if text.literal and number.type != Type.NUMBER:
        moment = from_iso(pd.Series([text.literal]), number.type).iloc[0]
        if pd.notna(moment):
            return float(moment)
    raise _mismatch(
        f"{text} is text and {number} is a {number.type}, so they cannot be compared.",
        "Put quotes around text and none around numbers.",
    )
