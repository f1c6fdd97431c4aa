"""Which records a condition selects, by SAS's rules.

A missing number is less than every number and equal to itself. Trailing blanks do not count.
"""

import operator
import re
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
from submissions.formats.conditions.values import (
    FUNCTIONS,
    Value,
    as_test,
    comparable,
    constant_of,
    flag,
    numbers_of,
    text_of,
    truth_of,
)
from submissions.formats.datasets.model import STR, Type, Variable, from_iso, from_moments, shown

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


def select(records: Records, condition: str, tells_absent: bool = True) -> Selection:
    """Telling what is absent means searching for the nearest values, which is wasted where nobody will read it."""
    if not condition.strip():
        return Selection(np.ones(len(records), dtype=bool), [], [])
    evaluator = _Evaluator(records)
    try:
        value = evaluator.transform(parse(condition))
    except VisitError as error:
        raise error.orig_exc from None
    absent = [_never(*sought) for sought in evaluator.absent] if tells_absent else []
    return Selection(truth_of(value).to_numpy(dtype=bool, copy=True), absent, evaluator.respelled)


def mask_of(records: Records, condition: str) -> np.ndarray:
    return select(records, condition, tells_absent=False).mask


def _other_spellings(asked: str, present: list[str]) -> list[str]:
    """Of words only. Takes “Not done” for NOT DONE; leaves 1.0 for 10."""
    key = plain(asked)
    if not key.isalpha():
        return []
    return [value for value in present if value != asked and plain(value) == key]


def _never(variable: Value, asked: str, present: list[str]) -> str:
    near = nearest(asked, filter(None, present), most=5, cutoff=0)
    if not near:
        return f"{variable} is never {asked}; it is always missing"
    if variable.is_text:
        near = [f'"{value}"' for value in near]
    return f"{variable} is never {asked}; its nearest values are {', '.join(near)}"


@v_args(inline=True)
class _Evaluator(Transformer[Token, Value]):
    def __init__(self, records: Records):
        super().__init__()
        self.records = records
        self.absent: list[tuple[Value, str, list[str]]] = []  # a variable, the value asked for, and those present
        self.respelled: list[str] = []

    def _constant(self, value: str | float, kind: Type) -> Value:
        dtype = STR if kind == Type.TEXT else "float64"
        return Value(pd.Series(value, index=pd.RangeIndex(len(self.records)), dtype=dtype), kind, literal=value)

    def variable(self, name: Token) -> Value:
        found = self.records.variable(str(name))
        return Value(found.values.reset_index(drop=True), found.type, found.name)

    def text(self, quoted: Token) -> Value:
        return self._constant(quoted[1:-1].replace(quoted[0] * 2, quoted[0]), Type.TEXT)

    def number(self, digits: Token) -> Value:
        return self._constant(min(float(digits), 1e300), Type.NUMBER)

    def nothing(self) -> Value:
        return self._constant(np.nan, Type.NUMBER)

    def moment(self, token: Token) -> Value:
        written, suffix = token[1:].rsplit(token[0], 1)
        kind, spellings = MOMENTS[suffix.lower()]
        text = pd.Series([written.strip()], dtype="str")
        readings = [from_moments(pd.to_datetime(text, format=form, errors="coerce"), kind) for form in spellings]
        found = pd.concat([*readings, from_iso(text, kind)]).dropna()
        if found.empty:
            raise Refusal("condition.syntax", f"{token} is not a {kind}.", remedy="Write a date as '31JAN2024'd.")
        return self._constant(float(found.iloc[0]), kind)

    def negative(self, _: Token, value: Value) -> Value:
        return Value(-numbers_of(value), Type.NUMBER, literal=None if value.literal is None else -value.literal)

    def sum(self, first: Value, *rest: Any) -> Value:
        total = numbers_of(first)
        for sign, value in zip(rest[::2], rest[1::2], strict=True):
            total = ARITHMETIC[str(sign)](total, numbers_of(value))
        return Value(total.where(np.isfinite(total)), Type.NUMBER)

    product = sum

    def call(self, name: Token, *arguments: Value) -> Value:
        if name.lower() not in FUNCTIONS:
            remedy = did_you_mean(name, FUNCTIONS, f"The functions are {', '.join(FUNCTIONS)}.")
            raise Refusal("condition.syntax", f"There is no function {name}().", remedy=remedy)
        try:
            return FUNCTIONS[name.lower()](*arguments)
        except (TypeError, OverflowError) as error:
            message = f"{name}() does not take these arguments."
            raise Refusal("condition.syntax", message, remedy="Call it as you would in SAS.") from error

    def _compare(self, left: Value, sign: str, right: Value) -> pd.Series:
        test = COMPARISONS[sign.lower().removesuffix(":")]
        if sign.endswith(":"):
            start = str(constant_of(right))
            return test(text_of(left).pad(len(start), "right").str.slice(0, len(start)), start)
        first, second = comparable(left, right), comparable(right, left)
        if test in (operator.eq, operator.ne):
            variable, wanted = (left, right) if left.name else (right, left)
            self._look_for(variable, wanted)
        return test(first, second)

    def _look_for(self, variable: Value, wanted: Value) -> None:
        """Note a value that is asked for and is not there, or is there in another spelling."""
        is_variable_and_constant = variable.name and wanted.literal is not None
        if not is_variable_and_constant or not len(self.records) or variable.is_text != wanted.is_text:
            return
        asked = shown(wanted.literal, wanted.type).rstrip()
        if not asked:
            return
        present = [shown(value, variable.type) for value in variable.values.array.unique().tolist() if pd.notna(value)]
        if variable.is_text:
            self.respelled += [f'{variable}="{value}"' for value in _other_spellings(asked, present)]
        if asked not in present:
            self.absent.append((variable, asked, present))

    def compare(self, *chain: Any) -> Value:
        tests = (self._compare(chain[n], chain[n + 1], chain[n + 2]) for n in range(0, len(chain) - 2, 2))
        return flag(reduce(operator.and_, tests))

    def span(self, low: Value, high: Value) -> Any:
        return low, high

    def among(self, value: Value, negated: Token | None, *members: Any) -> Value:
        tests = (self._is_member(value, member) for member in members)
        return flag(reduce(operator.or_, tests), negated)

    def _is_member(self, value: Value, member: Value | tuple[Value, Value]) -> pd.Series:
        if not isinstance(member, tuple):
            return self._compare(value, "=", member)
        is_within = truth_of(self.between(value, None, *member))
        return is_within & (numbers_of(value) % 1 == 0)  # 1:3 stands for 1, 2 and 3

    def not_among(self, value: Value, *members: Any) -> Value:
        return self.among(value, Token("NOT", "not"), *members)

    def between(self, value: Value, negated: Token | None, low: Value, high: Value) -> Value:
        def within(first: Value, last: Value) -> pd.Series:
            return self._compare(value, ">=", first) & self._compare(value, "<=", last)

        return flag(within(low, high) | within(high, low), negated)  # SAS takes the limits in either order

    def contains(self, value: Value, negated: Token | None, part: Value) -> Value:
        text_of(part)  # refuses a number
        return flag(text_of(value).contains(constant_of(part), regex=False), negated)

    def like(self, value: Value, negated: Token | None, quoted: Token) -> Value:
        pattern = self.text(quoted).literal.rstrip()
        # Not re.escape: pyarrow's engine, which cannot be made to backtrack, rejects an escaped space.
        expression = "".join(
            {"%": ".*", "_": "."}.get(c) or re.sub(r"([\\^$.|?*+()\[\]{}])", r"\\\1", c) for c in pattern
        )
        return flag(text_of(value).fullmatch(f"(?s:{expression})"), negated)

    def is_missing(self, value: Value, negated: Token | None) -> Value:
        return flag(value.missing, negated)

    def negated(self, word: Token, value: Value) -> Value:
        return flag(truth_of(value), word)

    def both(self, *values: Value) -> Value:
        return flag(reduce(operator.and_, map(as_test, values)))

    def either(self, *values: Value) -> Value:
        return flag(reduce(operator.or_, map(as_test, values)))
