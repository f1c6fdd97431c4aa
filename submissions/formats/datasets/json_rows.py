"""The quick way through a Dataset-JSON 1.1 in which every value is written as its column's type says.

Arrow cuts the rows at their commas, and each distinct piece of a column is then decoded as JSON, once.
A row whose pieces are all JSON values, between its brackets, is itself JSON and holds just those.
An aide may do this, so it does without pandas.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec
import numpy as np
import pyarrow as pa
from pyarrow import csv

from submissions.formats.marks import between

WRITTEN_AS_NUMBERS = ("integer", "float", "double")  # a decimal is written as text
BYTES_AT_A_TIME = 250_000  # few enough to stay in the processor's cache
SPACE = b" \t\r\n"
FIRST_LINE = re.compile(rb"[ \t\r\n]*[^\r\n]*")
# No JSON holds these two bytes.
COMMA_IN_TEXT, ROW_END = b"\x1f", b"\x1e"
ON_ITS_OWN_LINE = bytes.maketrans(b"\r\n" + ROW_END, b"  \n")


class Column(NamedTuple):
    values: list[Any]  # one for each way in which a value is written, in the order in which they first occur
    codes: np.ndarray  # each record's place among them


class Regular(NamedTuple):
    head: dict[str, Any]
    columns: list[Column]


def read_regular(text: str) -> Regular | None:
    """None for any other file, be it damaged or only unusual: this judges none."""
    try:
        head, lines = _head_and_lines(text.encode())
        if not _is_regular(head):
            return None
        are_numbers = [column.get("dataType") in WRITTEN_AS_NUMBERS for column in head["columns"]]
        columns = list(_columns(lines, are_numbers))
    except (ValueError, RecursionError):
        return None
    return Regular(head, columns) if is_stated_count(head, len(columns[0].codes)) else None


def is_stated_count(head: dict[str, Any], count: int) -> bool:
    return head.get("records") in (None, count, str(count))


def lines_of(text: str) -> list[str]:
    """Without blank ones. `splitlines` would also break at characters that a JSON text may hold."""
    return list(filter(str.strip, text.replace("\r", "\n").split("\n")))


def _head_and_lines(data: bytes) -> tuple[dict[str, Any], bytes]:
    """Each row is still JSON, and follows a line end."""
    lines = b""
    try:
        members = msgspec.json.decode(data, type=dict[str, msgspec.Raw])
    except msgspec.DecodeError:  # more than one document, so one a line
        first_line = next(FIRST_LINE.finditer(data))[0]
        members = msgspec.json.decode(first_line, type=dict[str, msgspec.Raw])
        lines = data[len(first_line) :]
    if "rows" in members:
        rows = msgspec.json.decode(members.pop("rows"), type=list[msgspec.Raw])
        lines = ROW_END.join([b"", *rows]).translate(ON_ITS_OWN_LINE) + lines
    return {name: json.loads(bytes(member)) for name, member in members.items()}, lines


def _is_regular(head: dict[str, Any]) -> bool:
    columns = head.get("columns")
    is_version_1_0 = "clinicalData" in head or "referenceData" in head
    if is_version_1_0 or not columns or not isinstance(columns, list):
        return False
    return all(isinstance(column, dict) and isinstance(column.get("name"), str) for column in columns)


def _columns(lines: bytes, are_numbers: list[bool]) -> Iterator[Column]:
    """Raises ValueError if there is no row, at a row of another width, and at a value of another type."""
    for position, column in enumerate(_cut(lines, len(are_numbers))):
        pieces = column.dictionary.to_pylist()
        if position == 0:
            pieces = list(map(_after_bracket, pieces))
        if position == len(are_numbers) - 1:
            pieces = list(map(_before_bracket, pieces))
        codes = np.from_dlpack(column.indices)  # Arrow's `to_numpy` would load pandas
        yield Column(_decoded(pieces, are_numbers[position]), codes.astype(np.min_scalar_type(len(pieces))))


def _cut(lines: bytes, width: int) -> Iterator[pa.DictionaryArray]:
    """Each column as it is written, with its quotes."""
    names = list(map(str, range(width)))
    table = csv.read_csv(
        _without_commas_in_texts(lines),
        csv.ReadOptions(column_names=names, use_threads=False),
        csv.ParseOptions(quote_char=False),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.binary()))),
    )
    if not table.num_rows:
        raise ValueError("There is no row")
    return (column.combine_chunks() for column in table.columns)


def _without_commas_in_texts(lines: bytes) -> pa.Buffer:
    if COMMA_IN_TEXT in lines:
        raise ValueError("This is not JSON")
    if b"\\" in lines:  # so that every quote that is left opens or closes a text
        lines = lines.replace(rb"\\", rb"\u005c").replace(rb"\"", rb"\u0022")
    buffer = pa.allocate_buffer(len(lines))
    codes = np.frombuffer(buffer, np.uint8)
    codes[:] = np.frombuffer(lines, np.uint8)
    start = 0
    while start < len(lines):
        end = lines.find(b"\n", start + BYTES_AT_A_TIME) + 1 or len(lines)
        block = codes[start:end]
        block[between(block == ord('"')) & (block == ord(","))] = ord(COMMA_IN_TEXT)
        start = end
    return buffer


def _after_bracket(piece: bytes) -> bytes:
    before, bracket, value = piece.partition(b"[")
    if not bracket or before.strip(SPACE):
        raise ValueError("A row is not a list")
    return value


def _before_bracket(piece: bytes) -> bytes:
    value, bracket, after = piece.rpartition(b"]")
    if not bracket or after.strip(SPACE):
        raise ValueError("A row is not a list")
    return value


def _decoded(pieces: list[bytes], are_numbers: bool) -> list[Any]:
    decode = msgspec.json.Decoder(float | None if are_numbers else str | None).decode
    return [decode(piece.replace(COMMA_IN_TEXT, b",")) for piece in pieces]
