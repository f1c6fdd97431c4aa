"""The quick way through a Dataset-JSON 1.1 in which every value is written as its column's type says."""

import json
from typing import Any

import msgspec
import pyarrow as pa

from submissions.formats.datasets.packed import Packed

WRITTEN_AS_NUMBERS = ("integer", "float", "double")  # a decimal is written as text
CELLS_AT_A_TIME = 20_000  # few enough to stay in the processor's cache


def read_regular(text: str) -> tuple[dict[str, Any], list[Packed]] | None:
    """The head and the columns. None for any other file, be it damaged or only unusual: this judges none."""
    try:
        head, rows = _head_and_rows(text)
        if not rows or not _is_regular(head) or not is_stated_count(head, len(rows)):
            return None
        are_numbers = [column.get("dataType") in WRITTEN_AS_NUMBERS for column in head["columns"]]
        return head, _columns(rows, are_numbers)
    except (ValueError, RecursionError):
        return None


def is_stated_count(head: dict[str, Any], count: int) -> bool:
    return head.get("records") in (None, count, str(count))


def lines_of(text: str) -> list[str]:
    """Without blank ones. `splitlines` would also break at characters that a JSON text may hold."""
    return list(filter(str.strip, text.replace("\r", "\n").split("\n")))


def _head_and_rows(text: str) -> tuple[dict[str, Any], list[Any]]:
    """Each row is still JSON."""
    rows: list[Any] = []
    try:
        members = msgspec.json.decode(text, type=dict[str, msgspec.Raw])
    except msgspec.DecodeError:  # more than one document, so one a line
        first_line, *rows = lines_of(text)
        members = msgspec.json.decode(first_line, type=dict[str, msgspec.Raw])
    if "rows" in members:
        rows = msgspec.json.decode(members.pop("rows"), type=list[msgspec.Raw]) + rows
    return {name: json.loads(bytes(member)) for name, member in members.items()}, rows


def _is_regular(head: dict[str, Any]) -> bool:
    columns = head.get("columns")
    is_version_1_0 = "clinicalData" in head or "referenceData" in head
    if is_version_1_0 or not columns or not isinstance(columns, list):
        return False
    return all(isinstance(column, dict) and isinstance(column.get("name"), str) for column in columns)


def _columns(rows: list[Any], are_numbers: list[bool]) -> list[Packed]:
    """Raises ValueError at a row of another width, and at a value of another type."""
    cell_types = tuple(float | None if is_number else str | None for is_number in are_numbers)
    decode_row = msgspec.json.Decoder(tuple[cell_types]).decode  # type: ignore[valid-type]
    record = pa.struct([("", pa.float64() if is_number else pa.large_string()) for is_number in are_numbers])
    step = max(1, CELLS_AT_A_TIME // len(are_numbers))
    blocks = [
        pa.array(list(map(decode_row, rows[start : start + step])), record) for start in range(0, len(rows), step)
    ]
    return [Packed.of(column.combine_chunks()) for column in pa.chunked_array(blocks).flatten()]
