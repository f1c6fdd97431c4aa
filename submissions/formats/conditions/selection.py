"""Which records a condition selects, by SAS's rules.

A missing number is less than every number and equal to itself. Trailing blanks do not count.
"""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, Protocol

import numpy as np
import pandas as pd
from lark import Token, Transformer, v_args
from lark.exceptions import VisitError

from submissions.engine.findings import Refusal
from submissions.engine.text import did_you_mean, nearest, plain
from submissions.formats.conditions.grammar import parse
from submissions.formats.datasets.model import DAY, Type, Variable, from_iso, from_moments

COMPARISONS = {
    **dict.fromkeys(["=", "==", "eq"], operator.eq),
    **dict.fromkeys(["^=", "~=", "¬=", "!=", "<>", "ne"], operator.ne),
    **dict.fromkeys(["<", "lt"], operator.lt),
    **dict.fromkeys(["<=", "le"], operator.le),
    **dict.fromkeys([">", "gt"], operator.gt),
    **dict.fromkeys([">=", "ge"], operator.ge),
}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
MOMENTS = {
    "d": (Type.DATE, ["%d%b%Y", "%d-%b-%Y", "%d%b%y"]),
    "dt": (Type.DATETIME, ["%d%b%Y:%H:%M:%S", "%d%b%Y:%H:%M", "%d%b%Y %H:%M:%S"]),
    "t": (Type.TIME, []),
}


class Records(Protocol):
    def __len__(self) -> int: ...
    def variable(self, name: str) -> Variable: ...


@dataclass(frozen=True)
class Selection:
    mask: np.ndarray
    absent: list[str]  # values asked for that no record has, each with the nearest that are there
    respelled: list[str]  # values present that differ from one asked for only in case or spacing


def select(records: Records, condition: str) -> Selection:
    if not condition.strip():
        return Selection(np.ones(len(records), dtype=bool), [], [])
    evaluator = _Evaluator(records)
    try:
        value = evaluator.transform(parse(condition))
    except VisitError as error:
        raise error.orig_exc from None
    return Selection(_truth(value).to_numpy(dtype=bool, copy=True), evaluator.absent, evaluator.respelled)


@dataclass(frozen=True)
class _Value:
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
        return self.name or (f'"{self.literal}"' if self.is_text else "the value")


def _truth(value: _Value) -> pd.Series:
    return ~value.missing if value.is_text else value.values.fillna(0) != 0


def _test(value: _Value) -> pd.Series:
    """One side of `and` or `or`. A constant there, as in X=1 or 2, would select every record."""
    if value.literal is not None:
        raise Refusal(
            "condition.syntax",
            "A value stands alone beside “and” or “or”, with nothing to compare it with.",
            remedy='Repeat the variable, or write a list, as in AESEV in ("MILD", "MODERATE").',
        )
    return _truth(value)


def _flag(truth: pd.Series, negated: Token | None = None) -> _Value:
    return _Value((~truth if negated else truth).astype("float64"), Type.NUMBER)


def _mismatch(message: str, remedy: str) -> Refusal:
    return Refusal("condition.type", message, remedy=remedy)


def _text(value: _Value) -> Any:
    if not value.is_text:
        raise _mismatch(f"{value} is a {value.type}, but is used as text.", "Compare it with a number.")
    return value.values.str


def _numbers(value: _Value) -> pd.Series:
    if value.is_text:
        raise _mismatch(f"{value} is text, but is used as a number.", "Use a numeric variable.")
    return value.values


def _fixed(value: _Value) -> Any:
    if value.literal is None or value.literal != value.literal:
        raise _mismatch(f"{value} must be a constant here.", "Write the number or the text itself.")
    return value.literal


def _substr(text: _Value, start: _Value, length: _Value | None = None) -> _Value:
    _numbers(start), _numbers(length or start)
    first = max(int(_fixed(start)) - 1, 0)
    return _Value(_text(text).slice(first, first + int(_fixed(length)) if length else None), Type.TEXT)


FUNCTIONS: dict[str, Callable[..., _Value]] = {
    "upcase": lambda text: _Value(_text(text).upper(), Type.TEXT, f"upcase({text})"),
    "lowcase": lambda text: _Value(_text(text).lower(), Type.TEXT, f"lowcase({text})"),
    "strip": lambda text: _Value(_text(text).strip(), Type.TEXT, text.name),
    "trim": lambda text: _Value(_text(text).rstrip(), Type.TEXT, text.name),
    "length": lambda text: _Value(_text(text).len().clip(lower=1).astype("float64"), Type.NUMBER),
    "index": lambda text, part: _Value(_text(text).find(str(_fixed(part))) + 1.0, Type.NUMBER),
    "substr": _substr,
    "missing": lambda value: _flag(value.missing),
    "abs": lambda number: _Value(_numbers(number).abs(), Type.NUMBER),
    "datepart": lambda moment: _Value(_numbers(moment) // DAY, Type.DATE),
}


@v_args(inline=True)
class _Evaluator(Transformer[Token, _Value]):
    def __init__(self, records: Records):
        super().__init__()
        self.records = records
        self.absent: list[str] = []
        self.respelled: list[str] = []

    def _constant(self, value: str | float, kind: Type) -> _Value:
        dtype = "str" if kind == Type.TEXT else "float64"
        return _Value(pd.Series(value, index=pd.RangeIndex(len(self.records)), dtype=dtype), kind, literal=value)

    def variable(self, name: Token) -> _Value:
        found = self.records.variable(str(name))
        return _Value(found.values.reset_index(drop=True), found.type, found.name)

    def text(self, quoted: Token) -> _Value:
        return self._constant(quoted[1:-1].replace(quoted[0] * 2, quoted[0]), Type.TEXT)

    def number(self, digits: Token) -> _Value:
        return self._constant(min(float(digits), 1e300), Type.NUMBER)

    def nothing(self) -> _Value:
        return self._constant(np.nan, Type.NUMBER)

    def moment(self, token: Token) -> _Value:
        written, suffix = token[1:].rsplit(token[0], 1)
        kind, spellings = MOMENTS[suffix.lower()]
        text = pd.Series([written.strip()], dtype="str")
        readings = [from_moments(pd.to_datetime(text, format=form, errors="coerce"), kind) for form in spellings]
        found = pd.concat([*readings, from_iso(text, kind)]).dropna()
        if found.empty:
            raise Refusal("condition.syntax", f"{token} is not a {kind}.", remedy="Write a date as '31JAN2024'd.")
        return self._constant(float(found.iloc[0]), kind)

    def negative(self, _: Token, value: _Value) -> _Value:
        return _Value(-_numbers(value), Type.NUMBER, literal=None if value.literal is None else -value.literal)

    def sum(self, first: _Value, *rest: Any) -> _Value:
        total = _numbers(first)
        for sign, value in zip(rest[::2], rest[1::2], strict=True):
            total = ARITHMETIC[str(sign)](total, _numbers(value))
        return _Value(total.where(np.isfinite(total)), Type.NUMBER)

    product = sum

    def call(self, name: Token, *arguments: _Value) -> _Value:
        if name.lower() not in FUNCTIONS:
            remedy = did_you_mean(name, FUNCTIONS, f"The functions are {', '.join(FUNCTIONS)}.")
            raise Refusal("condition.syntax", f"There is no function {name}().", remedy=remedy)
        try:
            return FUNCTIONS[name.lower()](*arguments)
        except (TypeError, OverflowError) as error:
            message = f"{name}() does not take these arguments."
            raise Refusal("condition.syntax", message, remedy="Call it as you would in SAS.") from error

    def _comparable(self, value: _Value, other: _Value) -> pd.Series:
        if value.is_text == other.is_text:
            return value.values.str.rstrip() if value.is_text else value.values.fillna(-np.inf)
        text, number = (value, other) if value.is_text else (other, value)
        if text.missing.all() and text.literal is None:  # a CSV column with no values has no type
            return pd.Series(-np.inf, index=value.values.index) if value.is_text else value.values.fillna(-np.inf)
        if (
            text.literal
            and number.type != Type.NUMBER
            and (iso := from_iso(pd.Series([text.literal]), number.type)).notna().all()
        ):
            return pd.Series(iso.iloc[0], index=value.values.index) if value.is_text else value.values.fillna(-np.inf)
        raise _mismatch(
            f"{text} is text and {number} is a {number.type}, so they cannot be compared.",
            "Put quotes around text and none around numbers.",
        )

    def _compare(self, left: _Value, sign: str, right: _Value) -> pd.Series:
        test = COMPARISONS[sign.lower().removesuffix(":")]
        if sign.endswith(":"):
            start = str(_fixed(right))
            return test(_text(left).pad(len(start), "right").str.slice(0, len(start)), start)
        first, second = self._comparable(left, right), self._comparable(right, left)
        if test in (operator.eq, operator.ne):
            self._look_for(*((left, right) if left.name else (right, left)))
        return test(first, second)

    def _look_for(self, variable: _Value, wanted: _Value) -> None:
        if not variable.name or wanted.literal is None or wanted.missing.all() or variable.is_text != wanted.is_text:
            return
        present = Variable("", "", variable.type, pd.Series(variable.values.dropna().unique())).text().tolist()
        asked = Variable("", "", wanted.type, wanted.values.iloc[:1]).text().iloc[0].rstrip()
        if variable.is_text and plain(asked).isalpha():
            self.respelled += [
                f'{variable}="{value}"' for value in present if value != asked and plain(value) == plain(asked)
            ]
        if asked not in present:
            near = ", ".join(
                f'"{value}"' if variable.is_text else value for value in nearest(asked, filter(None, present), 5, 0)
            )
            self.absent.append(
                f"{variable} is never {asked}; "
                + (f"its nearest values are {near}" if near else "it is always missing")
            )

    def compare(self, *chain: Any) -> _Value:
        tests = (self._compare(chain[n], chain[n + 1], chain[n + 2]) for n in range(0, len(chain) - 2, 2))
        return _flag(reduce(operator.and_, tests))

    def span(self, low: _Value, high: _Value) -> Any:
        return low, high

    def among(self, value: _Value, negated: Token | None, *members: Any) -> _Value:
        tests = (
            _truth(self.between(value, None, *member)) & (_numbers(value) % 1 == 0)
            if isinstance(member, tuple)
            else self._compare(value, "=", member)
            for member in members
        )
        return _flag(reduce(operator.or_, tests), negated)

    def not_among(self, value: _Value, *members: Any) -> _Value:
        return self.among(value, Token("NOT", "not"), *members)

    def between(self, value: _Value, negated: Token | None, low: _Value, high: _Value) -> _Value:
        def within(first: _Value, last: _Value) -> pd.Series:
            return self._compare(value, ">=", first) & self._compare(value, "<=", last)

        return _flag(within(low, high) | within(high, low), negated)  # SAS takes the limits in either order

    def contains(self, value: _Value, negated: Token | None, part: _Value) -> _Value:
        _text(part)
        return _flag(_text(value).contains(_fixed(part), regex=False), negated)

    def like(self, value: _Value, negated: Token | None, quoted: Token) -> _Value:
        pattern = self.text(quoted).literal.rstrip()
        # Not re.escape: pyarrow's engine, which cannot be made to backtrack, rejects an escaped space.
        expression = "".join(
            {"%": ".*", "_": "."}.get(c) or re.sub(r"([\\^$.|?*+()\[\]{}])", r"\\\1", c) for c in pattern
        )
        return _flag(_text(value).fullmatch(f"(?s:{expression})"), negated)

    def is_missing(self, value: _Value, negated: Token | None) -> _Value:
        return _flag(value.missing, negated)

    def negated(self, word: Token, value: _Value) -> _Value:
        return _flag(_truth(value), word)

    def both(self, *values: _Value) -> _Value:
        return _flag(reduce(operator.and_, map(_test, values)))

    def either(self, *values: _Value) -> _Value:
        return _flag(reduce(operator.or_, map(_test, values)))
