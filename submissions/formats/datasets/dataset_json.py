"""CDISC Dataset-JSON 1.0 and 1.1: one document, one row a line (NDJSON), or that compressed (dsjc)."""

import json
import re
from collections.abc import Iterator, Sequence
from types import NoneType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.json_rows import Column, is_stated_count, lines_of, read_regular
from submissions.formats.datasets.json_text import ReadAhead, broken, text_of
from submissions.formats.datasets.model import Dataset, Type, Variable, from_iso, type_of_format
from submissions.formats.datasets.packed import Packed, PackedDataset, first_rows_of
from submissions.formats.datasets.recognition import is_compressed as is_compressed

NUMBERS = ("integer", "float", "double", "decimal")
GROUPED = re.compile(r"\s*[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?\s*")


def read_dataset_json(source: Source, findings: Findings, encoding: str) -> Dataset:
    head, cells = _head_and_cells(text_of(source, findings, encoding), source)
    return _dataset(head, cells, source)


def finish_reading(ahead: ReadAhead, source: Source, findings: Findings) -> Dataset:
    findings.take_over(ahead.findings)
    return _dataset(ahead.regular.head, map(_Cells.of, ahead.regular.columns), source)


def _dataset(head: dict[str, Any], cells: Iterator["_Cells"], source: Source) -> Dataset:
    try:
        columns = [
            (_variable(column, distinct, source), codes)
            for column, (distinct, codes) in zip(head["columns"], cells, strict=True)
            if column["name"] != "ITEMGROUPDATASEQ"
        ]
    except OverflowError as error:
        raise broken(source, "a number is too large") from error
    return PackedDataset.of_distinct(columns, source.name, str(head.get("label") or ""))


class _Cells(NamedTuple):
    """A column as it is written. Each distinct value is converted once."""

    distinct: pd.Series  # by the row in which it first occurs
    codes: np.ndarray

    @classmethod
    def of(cls, column: Column) -> "_Cells":
        return cls(pd.Series(column.values, index=first_rows_of(column.codes), dtype=object), column.codes)

    @classmethod
    def of_any_type(cls, cells: Sequence[Any]) -> "_Cells":
        if cells and set(map(type, cells)) <= {str, NoneType}:
            packed = Packed.of(pa.array(cells, pa.large_string()))
            return cls.of(Column(packed.distinct.to_pylist(), packed.codes))
        return cls(pd.Series(cells, dtype=object), np.arange(len(cells)))  # 1, 1.0 and true would pass for one value


def _head_and_cells(text: str, source: Source) -> tuple[dict[str, Any], Iterator[_Cells]]:
    if regular := read_regular(text):
        return regular.head, map(_Cells.of, regular.columns)
    head, rows = _parse(text, source)
    _check_whole(head, rows, source)
    return head, map(_Cells.of_any_type, zip(*rows, strict=True) if rows else [() for _ in head["columns"]])


def _check_whole(head: dict[str, Any], rows: list[Any], source: Source) -> None:
    if not is_stated_count(head, len(rows)):
        raise broken(source, f"it states {head['records']} records and holds {len(rows)}")
    width = len(head["columns"])
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != width:
            raise broken(source, f"record {number} does not have {width} values", number)


def _parse(text: str, source: Source) -> tuple[dict[str, Any], list[Any]]:
    text = text.strip()
    try:
        head, end = json.JSONDecoder().raw_decode(text)
    except (ValueError, RecursionError) as error:
        raise broken(source, str(error)) from error
    lines = []
    for line in lines_of(text[end:]):
        try:
            lines.append(json.loads(line))
        except (ValueError, RecursionError) as error:
            raise broken(source, f"record {len(lines) + 1} is not whole", len(lines) + 1) from error
    try:
        if version_1_0 := head.get("clinicalData") or head.get("referenceData"):
            [group] = version_1_0["itemGroupData"].values()
            head = group | {"columns": group["items"], "rows": group["itemData"]}
        if all(isinstance(column["name"], str) for column in head["columns"]):
            return head, [*(head.get("rows") or []), *lines]
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    raise Refusal(
        "data.not-a-dataset",
        "This JSON file is not Dataset-JSON: it has no list of named columns.",
        source.location,
        "Export the dataset as Dataset-JSON 1.0 or 1.1.",
    )


def _variable(column: dict[str, Any], cells: pd.Series, source: Source) -> Variable:
    name, label = column["name"], str(column.get("label") or "")
    declared = column.get("dataType") or column.get("type")
    sas_format = str(column.get("displayFormat") or "")
    if declared in NUMBERS:
        kind, values = type_of_format(sas_format), _numbers(cells)
    elif declared in ("date", "datetime", "time") and column.get("targetDataType"):
        kind = Type(declared)
        numbers = cells.map(lambda cell: isinstance(cell, int | float)).astype(bool)
        values = from_iso(cells.mask(numbers), kind).fillna(pd.to_numeric(cells.where(numbers)))
    else:
        return Variable(name, label, Type.TEXT, cells)
    lost = _unread(cells, values)
    if len(lost):
        raise Refusal(
            "data.wrong-type",
            f"{lost.iloc[0]!r} is not a {kind}, though the column is declared as one.",
            Location(source.name, row=int(lost.index[0]) + 1, variable=name),
            "Correct the value or the column's dataType.",
        )
    return Variable(name, label, kind, values, sas_format)


def _unread(cells: pd.Series, values: pd.Series) -> pd.Series:
    """The cells that hold something, and gave no value."""
    suspects = np.flatnonzero(pd.isna(values.array) & pd.notna(cells.array))
    written = cells.to_numpy()
    return cells.iloc[[place for place in suspects if str(written[place]).strip() not in ("", ".")]]


def _numbers(cells: pd.Series) -> pd.Series:
    """A decimal is written as text, in which commas may mark the thousands: "1,234.5", but not "1,5"."""
    values = pd.to_numeric(cells, errors="coerce")
    unread = _unread(cells, values)
    if unread.empty:
        return values
    written = unread.astype("str")
    grouped = written[written.str.fullmatch(GROUPED.pattern)]
    return values.fillna(grouped.str.replace(",", "").str.strip().astype("float64"))
