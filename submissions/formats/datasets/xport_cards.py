"""Whether a transport file is whole. It states no row count, and the library reads a cut one without complaint.

The file is a run of 80-byte cards: headers, then a description of each variable, then the records end to end.
"""

import mmap
import struct

from submissions.engine import limits
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source

CARD = 80
HEADER = b"HEADER RECORD*******"
DESCRIPTION_SIZE = slice(3 * CARD + 74, 3 * CARD + 78)  # in the member's header, the fourth card
VARIABLE_COUNT = slice(53, 58)  # in the header of the descriptions
LENGTH_OFFSET = 4  # in a variable's description
RECORD_COUNT = slice(48, 78)  # in the header of the records, from version 8 on


def check_whole(source: Source) -> None:
    with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if len(data) % CARD:
            raise broken(source, f"its length, {len(data):,} bytes, is not a multiple of 80")
        descriptions_at, records_at = data.find(HEADER + b"NAM"), data.find(HEADER + b"OBS")
        if descriptions_at < 0 or records_at < 0:
            raise broken(source, "it ends before its first record")
        if data.find(HEADER + b"MEMB", records_at) >= 0:
            raise Refusal(
                "data.several-members",
                "The transport file holds more than one dataset.",
                source.location,
                "Export each dataset to a file of its own.",
            )
        try:
            lengths = _variable_lengths(data, descriptions_at)
            records, padding = divmod(len(data) - records_at - CARD, sum(lengths))
        except (ValueError, struct.error, ZeroDivisionError) as error:
            raise broken(source, "its list of variables cannot be read") from error
        limits.enforce("DATASET_CELLS", records * len(lengths), source.location)
        if padding >= CARD or data[len(data) - padding :].strip(b" \x00"):
            raise broken(source, f"it ends inside record {records + 1:,}")
        stated = _stated_records(data[records_at : records_at + CARD])
        if records < stated < 10**12:
            raise broken(source, f"it holds {records:,} of its {stated:,} records")


def _variable_lengths(data: mmap.mmap, descriptions_at: int) -> list[int]:
    size = int(data[DESCRIPTION_SIZE])
    count = int(data[descriptions_at : descriptions_at + CARD][VARIABLE_COUNT])
    first = descriptions_at + CARD + LENGTH_OFFSET
    return [struct.unpack_from(">h", data, first + number * size)[0] for number in range(count)]


def _stated_records(header: bytes) -> int:
    """0 where the file does not say."""
    stated = header[RECORD_COUNT].strip()
    return int(stated) if header.startswith(HEADER + b"OBSV8") and stated.isdigit() else 0


def broken(source: Source, why: str) -> Refusal:
    return Refusal(
        "data.broken", f"The file is cut off or damaged: {why}.", source.location, "Export or copy it again."
    )
