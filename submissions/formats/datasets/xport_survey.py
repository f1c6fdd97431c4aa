"""What a transport file of any size holds, found in one pass over blocks of its records."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.text import number_text
from submissions.formats.datasets.xport_cards import BLOCK, broken, find_records, record_blocks
from submissions.formats.datasets.xport_header import Header, read_header

BLANK = ord(" ")
NOT_ASCII = 0x80  # as a bit of a byte
MOST_STUDY_IDS = 100


@dataclass(frozen=True)
class TextUse:
    """Of a text variable. Lengths are in bytes."""

    stored: int
    longest: int
    is_ascii: bool


@dataclass(frozen=True)
class Survey:
    header: Header
    texts: dict[str, TextUse]
    study_ids: list[str]  # sorted; a blank only if there is no other


def survey(source: Source, progress: Progress = quiet) -> Survey:
    records = find_records(source)
    header = read_header(source)
    if len(header.variables) != len(records.lengths):
        raise broken(source, "two of its variables have one name")
    ends = accumulate(records.lengths)
    places = {
        name: slice(end - length, end)
        for name, length, end in zip(header.variables, records.lengths, ends, strict=True)
    }

    bits = np.zeros(sum(records.lengths), np.uint8)  # for each byte of a record, those that any record sets
    stored_ids: set[bytes] = set()
    done = 0
    for block in record_blocks(source, records, BLOCK):
        progress("Reading the records", done / records.count)
        done += len(block)
        bits |= np.bitwise_or.reduce(block, axis=0)
        if "STUDYID" in places and len(stored_ids) < MOST_STUDY_IDS:
            stored_ids |= _distinct(block[:, places["STUDYID"]])

    texts = {name: _use(bits[places[name]]) for name, variable in header.variables.items() if variable.is_text}
    study_ids = {_text(value) if "STUDYID" in texts else _number(value) for value in stored_ids}
    return Survey(header, texts, sorted(study_ids - {""} or study_ids)[:MOST_STUDY_IDS])


def _distinct(values: np.ndarray) -> set[bytes]:
    differs_from_last = (values[1:] != values[:-1]).any(axis=1)
    return {values[0].tobytes(), *(value.tobytes() for value in values[1:][differs_from_last])}


def _use(bits: np.ndarray) -> TextUse:
    """Values are padded with blanks, or by some writers with zeros. Any other byte sets another bit."""
    longest = len(bits.tobytes().rstrip(bytes([BLANK, 0])))
    return TextUse(len(bits), longest, is_ascii=not (bits & NOT_ASCII).any())


def _text(stored: bytes) -> str:
    return stored.partition(b"\x00")[0].decode("utf-8", "replace").strip()


def _number(stored: bytes) -> str:
    """An IBM float is a sign, a power of 16 and a fraction. Blank if it is missing, or is the file's padding."""
    fraction = int.from_bytes(stored[1:]) / 256 ** len(stored[1:])
    if not fraction or not stored.strip():
        return ""
    sign = -1 if stored[0] & 0x80 else 1
    return number_text(sign * fraction * 16.0 ** ((stored[0] & 0x7F) - 64))
