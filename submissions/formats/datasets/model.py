"""A dataset as SAS holds one: text, where blank is missing, and numbers, some of which are dates."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.extensions import ExtensionArray

from submissions.engine.findings import Location, Refusal
from submissions.engine.text import did_you_mean, number_text, tidy
from submissions.formats.datasets.sas_formats import NAMES, SasFormat

EPOCH = datetime(1960, 1, 1)
DAY = 86_400
STR = pd.api.types.pandas_dtype("str")  # looked up once, which takes longer than a short column does


class Type(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"  # days since 1960
    DATETIME = "datetime"  # seconds since 1960
    TIME = "time"  # seconds since midnight


FORMATS = [(Type(kind), names) for kind, names in NAMES.items()]


def type_of_format(sas_format: str | None) -> Type:
    """By the whole name: TIME8. is a time, and a user's TIMEPT. is not."""
    if not sas_format:
        return Type.NUMBER
    name = SasFormat.of(sas_format).name
    return next((kind for kind, names in FORMATS if re.fullmatch(names, name)), Type.NUMBER)


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    type: Type
    values: pd.Series
    sas_format: str = ""

    @property
    def missing(self) -> pd.Series:
        return self.values.str.strip() == "" if self.type == Type.TEXT else self.values.isna()

    @cached_property
    def is_empty(self) -> bool:
        """Whether every value is missing."""
        if self.type != Type.TEXT:
            return bool(pd.isna(self.values.array).all())
        return pc.utf8_trim_whitespace(arrow_texts(self.values).unique()).unique().to_pylist() in ([], [""])

    @cached_property
    def stripped(self) -> pd.Series:
        """The values as printed, without blanks around them. It is shared, so leave it unchanged."""
        return text_series(pc.utf8_trim_whitespace(arrow_texts(self.text())), self.values.index)

    def coded(self) -> tuple[np.ndarray, list[str]]:
        """Each record's index into the list of distinct values as printed."""
        codes, distinct = self.values.array.factorize(use_na_sentinel=False)
        return codes, self._as_printed(distinct.tolist())

    def shown(self) -> list[str]:
        """Each value as printed."""
        return self._as_printed(self.values.tolist())

    def _as_printed(self, values: list[Any]) -> list[str]:
        sas_format = SasFormat.of(self.sas_format)
        # A sequence number ties records across datasets, whatever format each of them gives it.
        if self.type == Type.NUMBER and sas_format.has_leading_zeros and not self.name.endswith("SEQ"):
            return [
                sas_format.with_leading_zeros(value) if np.isfinite(value) else number_text(value) for value in values
            ]
        return [shown(value, self.type) for value in values]

    def distinct(self) -> tuple["Variable", np.ndarray]:
        """The variable with each of its values once, and each record's place among them."""
        codes, distinct = self.values.array.factorize(use_na_sentinel=False)
        return replace(self, values=pd.Series(distinct, copy=False)), codes

    def text(self) -> pd.Series:
        if self.type == Type.TEXT:
            return self.values
        codes, distinct = self.coded()
        return text_series(pa.array(distinct, pa.large_string()).take(codes), self.values.index)


def shown(value: str | float, kind: Type) -> str:
    if isinstance(value, str):
        return value
    if kind == Type.NUMBER or not np.isfinite(value):
        return number_text(value)
    if kind == Type.TIME:
        sign = "-" if value < 0 else ""
        minutes, seconds = divmod(round(abs(value)), 60)
        hours, minutes = divmod(minutes, 60)
        return f"{sign}{hours:02}:{minutes:02}:{seconds:02}"
    try:
        if kind == Type.DATE:
            return (EPOCH + timedelta(days=value // 1)).date().isoformat()
        return (EPOCH + timedelta(seconds=round(value))).isoformat(" ")
    except OverflowError:
        return number_text(value)


@dataclass
class Dataset:
    """Names are upper case. The frame's index is the record number less one.

    `index`, `values` and `variable` are cheap. `frame` may have to spell out every column of a large file.
    """

    name: str
    file: str
    frame: pd.DataFrame
    types: dict[str, Type]
    labels: dict[str, str] = field(default_factory=dict)
    label: str = ""
    sas_formats: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, variables: Iterable[Variable], file: str, name: str = "", label: str = "") -> "Dataset":
        variables = tidied(variables, file)
        frame = pd.DataFrame({variable.name: as_stored(variable) for variable in variables})
        return cls.described(variables, frame, file, name, label)

    @classmethod
    def described(cls, variables: list[Variable], frame: pd.DataFrame, file: str, name: str, label: str) -> Self:
        types = {variable.name: variable.type for variable in variables}
        labels = {variable.name: variable.label for variable in variables}
        sas_formats = {variable.name: variable.sas_format for variable in variables}
        return cls(name, file, frame, types, labels, label, sas_formats)

    def __len__(self) -> int:
        return len(self.index)

    @property
    def index(self) -> pd.Index:
        return self.frame.index

    def values(self, name: str) -> pd.Series:
        return self.frame[name]

    def only(self, kept: np.ndarray) -> "Dataset":
        """The records that the mask keeps, numbered afresh."""
        return replace(self, frame=self.frame[kept].reset_index(drop=True))

    def has(self, name: str) -> bool:
        return name.upper().removeprefix(f"{self.name}.") in self.types

    def variable(self, name: str) -> Variable:
        key = self._key(name)
        return self._holding(key, self.values(key))

    def distinct(self, name: str) -> tuple[Variable, np.ndarray]:
        """The variable with only the values that its records have, and each record's place among them.

        A value may be there twice, as where the file has it with and without trailing blanks.
        """
        return self.variable(name).distinct()

    def _key(self, name: str) -> str:
        key = name.upper().removeprefix(f"{self.name}.")
        if key not in self.types:
            raise no_such_variable(self.name, key, self.types)
        return key

    def _holding(self, key: str, values: pd.Series) -> Variable:
        return Variable(key, self.labels.get(key, ""), self.types[key], values, self.sas_formats.get(key, ""))

    def at(self, variable: str = "") -> Location:
        return Location(self.file, variable=variable)


def tidied(variables: Iterable[Variable], file: str) -> list[Variable]:
    """With names in upper case, none of them twice."""
    by_name: dict[str, Variable] = {}
    for variable in variables:
        name = tidy(variable.name).upper()
        if name in by_name:
            raise Refusal(
                "data.variable-twice", f"Two variables are named {name}.", Location(file), "Rename one of them."
            )
        by_name[name] = replace(variable, name=name, label=tidy(variable.label or ""))
    return list(by_name.values())


def as_stored(variable: Variable) -> ExtensionArray | np.ndarray:
    """Floats, or text without trailing blanks. Bare arrays spare pandas a new Series for every step."""
    values = variable.values
    if variable.type != Type.TEXT:
        return values.to_numpy(dtype=np.float64, na_value=np.nan)
    texts = arrow_texts(values)
    whole = texts.fill_null("") if texts.null_count else texts
    return pd.arrays.ArrowStringArray(pc.utf8_rtrim_whitespace(whole), dtype=STR)


def arrow_texts(values: pd.Series) -> pa.ChunkedArray:
    return (values if values.dtype == STR else values.astype(STR)).array.__arrow_array__()


def text_series(texts: pa.Array | pa.ChunkedArray, index: pd.Index | None = None, name: Any = None) -> pd.Series:
    return pd.Series(pd.arrays.ArrowStringArray(texts, dtype=STR), index=index, name=name, copy=False)


def no_such_variable(dataset: str, name: str, names: Iterable[str]) -> Refusal:
    return Refusal(
        "spec.unknown-variable",
        f"{dataset} has no variable {name}.",
        remedy=did_you_mean(name, names, "Choose one of its variables."),
    )


def from_iso(values: pd.Series, kind: Type) -> pd.Series:
    """ISO 8601 text as SAS numbers; missing where it is not a whole date or time."""
    codes, distinct = pd.factorize(values.astype("str").fillna("").str.strip())
    numbers = _from_iso(pd.Series(distinct), kind)
    return pd.Series(numbers.to_numpy()[codes], index=values.index, name=values.name)


def _from_iso(text: pd.Series, kind: Type) -> pd.Series:
    if kind == Type.TIME:
        whole = text.where(text.str.count(":") != 1, text + ":00")
        return pd.to_timedelta(whole.where(whole.str.count(":") == 2), errors="coerce").dt.total_seconds()
    # The clock time is kept as written: a zone must not move a record to another day.
    text = text.str.replace(r"(:\d\d(?:\.\d+)?)\s?(?:Z|UTC|[+-]\d\d:?\d\d)$", r"\1", regex=True)
    complete = text.where(text.str.match(r"\d{4}-\d\d-\d\d([T ][\d:.]+)?$"))
    return from_moments(pd.to_datetime(complete, format="ISO8601", errors="coerce"), kind)


def from_moments(moments: pd.Series, kind: Type) -> pd.Series:
    seconds = (moments.dt.tz_localize(None).dt.as_unit("ms") - EPOCH).dt.total_seconds()
    return seconds // DAY if kind == Type.DATE else seconds
