"""Whether a transport file is whole. It states no row count, and the library reads a cut one without complaint.

The file is a run of 80-byte cards: headers, then a description of each variable, then the records end to end.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from submissions.engine import limits
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source

CARD = 80
BLOCK = 1 << 20  # bytes read at a time
HEADER = b"HEADER RECORD*******"
DESCRIPTION_SIZE = slice(3 * CARD + 74, 3 * CARD + 78)  # in the member's header, the fourth card
VARIABLE_COUNT = slice(53, 58)  # in the header of the descriptions
LENGTH_OFFSET = 4  # in a variable's description
RECORD_COUNT = slice(48, 78)  # in the header of the records, from version 8 on


@dataclass(frozen=True)
class Records:
    start: int  # in the file
    count: int
    lengths: list[int]  # of the variables, in their order
    stated: int = 0  # their count, from version 8 on


def check_whole(source: Source) -> Records:
    records = find_records(source)
    limits.enforce("DATASET_CELLS", records.count * len(records.lengths), source.location)
    return records


def find_records(source: Source) -> Records:
    """Refuses a file that is not one whole dataset."""
    size = source.path.stat().st_size
    if size % CARD:
        raise broken(source, f"its length, {size:,} bytes, is not a multiple of 80")
    with source.path.open("rb") as file:
        descriptions_at, header_at = _find(file, HEADER + b"NAM"), _find(file, HEADER + b"OBS")
        if descriptions_at < 0 or header_at < 0:
            raise broken(source, "it ends before its first record")
        if _find(file, HEADER + b"MEMB", header_at) >= 0:
            raise Refusal(
                "data.several-members",
                "The transport file holds more than one dataset.",
                source.location,
                "Export each dataset to a file of its own.",
            )
        try:
            lengths = _variable_lengths(file, descriptions_at)
            count, padding = divmod(size - header_at - CARD, sum(lengths))
        except (ValueError, struct.error, ZeroDivisionError) as error:
            raise broken(source, "its list of variables cannot be read") from error
        if padding >= CARD or _read_at(file, size - padding, padding).strip(b" \x00"):
            raise broken(source, f"it ends inside record {count + 1:,}")
        stated = _stated_records(_read_at(file, header_at, CARD))
    if count < stated < 10**12:
        raise broken(source, f"it holds {count:,} of its {stated:,} records")
    return Records(header_at + CARD, count, lengths, stated)


def record_blocks(source: Source, records: Records, size: int) -> Iterator[np.ndarray]:
    """Each has a row of bytes for a record."""
    length = sum(records.lengths)
    step = max(1, size // length)
    with source.path.open("rb") as file:
        file.seek(records.start)
        for done in range(0, records.count, step):
            block = file.read(min(step, records.count - done) * length)
            yield np.frombuffer(block, np.uint8).reshape(-1, length)


def _read_at(file: BinaryIO, start: int, size: int) -> bytes:
    file.seek(start)
    return file.read(size)


def _find(file: BinaryIO, text: bytes, start: int = 0) -> int:
    """-1 if it is not there. A mapped file would be simpler, but all of it would count as memory in use."""
    while block := _read_at(file, start, BLOCK + len(text)):
        if (place := block.find(text)) >= 0:
            return start + place
        start += BLOCK
    return -1


def _variable_lengths(file: BinaryIO, descriptions_at: int) -> list[int]:
    size = int(_read_at(file, 0, 4 * CARD)[DESCRIPTION_SIZE])
    count = int(_read_at(file, descriptions_at, CARD)[VARIABLE_COUNT])
    descriptions = _read_at(file, descriptions_at + CARD, count * size)
    return [struct.unpack_from(">H", descriptions, LENGTH_OFFSET + number * size)[0] for number in range(count)]


def _stated_records(header: bytes) -> int:
    """0 where the file does not say."""
    stated = header[RECORD_COUNT].strip()
    return int(stated) if header.startswith(HEADER + b"OBSV8") and stated.isdigit() else 0


def broken(source: Source, why: str) -> Refusal:
    return Refusal(
        "data.broken", f"The file is cut off or damaged: {why}.", source.location, "Export or copy it again."
    )
