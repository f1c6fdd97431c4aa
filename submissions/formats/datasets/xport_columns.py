"""A transport file's records, read in blocks into packed columns. The library makes an object of each value."""

from dataclasses import replace
from itertools import accumulate

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from submissions.engine.runs import Source
from submissions.formats.datasets.packed import Packed
from submissions.formats.datasets.xport_cards import BLOCK, CARD, Records, record_blocks

NUMBER_LENGTHS = range(3, 9)
MISSING_MARKS = np.isin(np.arange(256), list(b"._ABCDEFGHIJKLMNOPQRSTUVWXYZ"))  # by a number's first byte
FRACTION_BITS = 56  # IEEE's floats have 53


def stored_columns(source: Source, records: Records) -> list[Packed]:
    """Each variable's values as the file's bytes. No columns if there is no record, or their count is in doubt."""
    records = replace(records, count=_count_without_padding(source, records))
    if records.stated not in (0, records.count) or not all(records.lengths):
        return []
    ends = accumulate(records.lengths)
    places = [slice(end - length, end) for length, end in zip(records.lengths, ends, strict=True)]
    blocks = [
        [Packed.of(_as_values(block[:, place])) for place in places]
        for block in record_blocks(source, records, 4 * BLOCK)
    ]
    return [Packed.joined(column) for column in zip(*blocks, strict=True)]


def _count_without_padding(source: Source, records: Records) -> int:
    """Blank records at the end cannot be told from the blanks that fill the last card, if they are shorter than one."""
    length, count = sum(records.lengths), records.count
    if length >= CARD:
        return count
    with source.path.open("rb") as file:
        while count:
            file.seek(records.start + (count - 1) * length)
            if file.read(length).strip(b" "):
                break
            count -= 1
    return count


def _as_values(rows: np.ndarray) -> pa.Array:
    count, length = rows.shape
    values = rows.view(f"V{length}").copy()  # as whole values, which is quicker than byte by byte
    return pa.Array.from_buffers(pa.binary(length), count, [None, pa.py_buffer(values)])


def texts_of(stored: pa.Array, encoding: str) -> pa.Array:
    """Values are padded with blanks, or by some writers with zeros."""
    content = _bytes_of(stored)
    if content.min() > 0 and content.max() < 0x80:  # as nearly always
        return pc.ascii_rtrim(stored.cast(pa.large_string()), " ")
    values = (value.rstrip(b" \x00").partition(b"\x00")[0] for value in stored.to_pylist())
    return pa.array([value.decode(encoding) for value in values], pa.large_string())


def _bytes_of(stored: pa.Array) -> np.ndarray:
    """A row for each value."""
    length = stored.type.byte_width
    content = np.frombuffer(stored.buffers()[1], np.uint8, len(stored) * length, stored.offset * length)
    return content.reshape(-1, length)


def numbers_of(stored: pa.Array) -> np.ndarray | None:
    """An IBM float is a sign, a power of 16 and a fraction. None if any is not written as SAS writes one."""
    length = stored.type.byte_width
    if length not in NUMBER_LENGTHS:
        return None
    rows = np.zeros((len(stored), 8), np.uint8)
    rows[:, :length] = _bytes_of(stored)
    first = rows[:, 0].astype(np.int32)
    fraction = rows.view(">i8")[:, 0] & (2**FRACTION_BITS - 1)
    first_digit, power = rows[:, 1] >> 4, first & 0x7F

    is_missing = (fraction == 0) & MISSING_MARKS[first]
    is_zero = (fraction == 0) & (first == 0)
    is_normal = (first_digit > 0) & (power < 0x7F)  # some writers keep the highest power for infinity
    if not (is_missing | is_zero | is_normal).all():
        return None
    spare_bits = np.maximum(np.frexp(first_digit)[1] - 1, 0)  # these are cut off, not rounded, as SAS does
    sizes = np.ldexp((fraction >> spare_bits).astype(np.float64), 4 * (power - 64) - FRACTION_BITS + spare_bits)
    return np.where(is_missing, np.nan, np.where(first & 0x80, -sizes, sizes))
