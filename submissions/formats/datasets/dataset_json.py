"""CDISC Dataset-JSON 1.0 and 1.1: one document, one row a line (NDJSON), or that compressed (dsjc)."""

import json
import re
import zlib
from collections.abc import Iterator, Sequence
from types import NoneType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from submissions.engine import limits
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import MB, read_bytes
from submissions.formats.datasets.json_rows import is_stated_count, lines_of, read_regular
from submissions.formats.datasets.model import Dataset, Type, Variable, from_iso, type_of_format
from submissions.formats.datasets.packed import Packed, PackedDataset
from submissions.formats.datasets.recognition import is_compressed
from submissions.formats.decoding import decode

NUMBERS = ("integer", "float", "double", "decimal")
GROUPED = re.compile(r"\s*[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?\s*")
# Half of a surrogate pair, which is left where a text was cut inside a character, is no character.
WHOLE_OR_HALF_ESCAPE = re.compile(r"\\(?:\\|ud[89ab]..\\ud[c-f]..|(?P<half>ud[89a-f]..))", re.I)


def read_dataset_json(source: Source, findings: Findings, encoding: str) -> Dataset:
    head, cells = _head_and_cells(_text_of(source, findings, encoding), source)
    try:
        columns = [
            (_variable(column, distinct, source), codes)
            for column, (distinct, codes) in zip(head["columns"], cells, strict=True)
            if column["name"] != "ITEMGROUPDATASEQ"
        ]
    except OverflowError as error:
        raise _broken(source, "a number is too large") from error
    return PackedDataset.of_distinct(columns, source.name, str(head.get("label") or ""))


class _Cells(NamedTuple):
    """A column as it is written. Each distinct value is converted once."""

    distinct: pd.Series  # by the row in which it first occurs
    codes: np.ndarray

    @classmethod
    def of_packed(cls, packed: Packed) -> "_Cells":
        return cls(pd.Series(packed.distinct.to_pylist(), index=packed.first_rows(), dtype=object), packed.codes)

    @classmethod
    def of_any_type(cls, cells: Sequence[Any]) -> "_Cells":
        if cells and set(map(type, cells)) <= {str, NoneType}:
            return cls.of_packed(Packed.of(pa.array(cells, pa.large_string())))
        return cls(pd.Series(cells, dtype=object), np.arange(len(cells)))  # 1, 1.0 and true would pass for one value


def _head_and_cells(text: str, source: Source) -> tuple[dict[str, Any], Iterator[_Cells]]:
    if regular := read_regular(text):
        head, columns = regular
        return head, map(_Cells.of_packed, columns)
    head, rows = _parse(text, source)
    _check_whole(head, rows, source)
    return head, map(_Cells.of_any_type, zip(*rows, strict=True) if rows else [() for _ in head["columns"]])


def _text_of(source: Source, findings: Findings, encoding: str) -> str:
    limits.enforce("DATASET_MB", source.path.stat().st_size / MB, source.location)
    data = read_bytes(source)
    if is_compressed(data):
        data = _inflate(data, source)
    if len(data) > limits.limit("DATASET_CELLS"):  # or it cannot hold so many
        limits.enforce("DATASET_CELLS", data.count(b",") + data.count(b"]"), source.location)  # one ends each value
    text = decode(data, source.location, findings, encoding)
    if "\\" not in text:
        return text
    return WHOLE_OR_HALF_ESCAPE.sub(lambda escape: "\ufffd" if escape["half"] else escape[0], text)


def _check_whole(head: dict[str, Any], rows: list[Any], source: Source) -> None:
    if not is_stated_count(head, len(rows)):
        raise _broken(source, f"it states {head['records']} records and holds {len(rows)}")
    width = len(head["columns"])
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != width:
            raise _broken(source, f"record {number} does not have {width} values", number)


def _inflate(data: bytes, source: Source) -> bytes:
    inflater = zlib.decompressobj(wbits=47)  # gzip or zlib, whichever the header says
    blocks, size = [], 0
    try:
        for start in range(0, len(data), 8192):  # in small steps, since each can grow a thousandfold
            blocks.append(inflater.decompress(data[start : start + 8192]))
            size += len(blocks[-1])
            limits.enforce_bytes("DATASET_MB", size, source)
    except zlib.error as error:
        raise _broken(source, str(error)) from error
    if not inflater.eof:
        raise _broken(source, "the compressed data ends early")
    if inflater.unused_data.strip(b"\x00\r\n"):
        raise _broken(source, "more follows the end of the compressed data")
    return b"".join(blocks)


def _parse(text: str, source: Source) -> tuple[dict[str, Any], list[Any]]:
    text = text.strip()
    try:
        head, end = json.JSONDecoder().raw_decode(text)
    except (ValueError, RecursionError) as error:
        raise _broken(source, str(error)) from error
    lines = []
    for line in lines_of(text[end:]):
        try:
            lines.append(json.loads(line))
        except (ValueError, RecursionError) as error:
            raise _broken(source, f"record {len(lines) + 1} is not whole", len(lines) + 1) from error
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


def _broken(source: Source, why: str, row: int | None = None) -> Refusal:
    at = Location(source.name, row=row)
    return Refusal("data.broken", f"The Dataset-JSON is cut off or damaged: {why}.", at, "Export or copy it again.")
