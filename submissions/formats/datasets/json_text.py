"""The text of a Dataset-JSON file, and as much of its reading as an aide can do without pandas."""

import re
import zlib
from typing import NamedTuple

from submissions.engine import limits
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import MB, read_bytes
from submissions.formats.datasets.json_rows import Regular, read_regular
from submissions.formats.datasets.recognition import is_compressed
from submissions.formats.decoding import decode

# Half of a surrogate pair, which is left where a text was cut inside a character, is no character.
WHOLE_OR_HALF_ESCAPE = re.compile(r"\\(?:\\|ud[89ab]..\\ud[c-f]..|(?P<half>ud[89a-f]..))", re.I)


class ReadAhead(NamedTuple):
    regular: Regular
    findings: Findings


def read_ahead(source: Source, encoding: str) -> ReadAhead | None:
    """None for a file that is damaged or unusual. It is read again where it is used, and judged there."""
    findings = Findings()
    try:
        regular = read_regular(text_of(source, findings, encoding))
    except Refusal:
        return None
    return ReadAhead(regular, findings) if regular else None


def text_of(source: Source, findings: Findings, encoding: str) -> str:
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


def _inflate(data: bytes, source: Source) -> bytes:
    inflater = zlib.decompressobj(wbits=47)  # gzip or zlib, whichever the header says
    blocks, size = [], 0
    try:
        for start in range(0, len(data), 8192):  # in small steps, since each can grow a thousandfold
            blocks.append(inflater.decompress(data[start : start + 8192]))
            size += len(blocks[-1])
            limits.enforce_bytes("DATASET_MB", size, source)
    except zlib.error as error:
        raise broken(source, str(error)) from error
    if not inflater.eof:
        raise broken(source, "the compressed data ends early")
    if inflater.unused_data.strip(b"\x00\r\n"):
        raise broken(source, "more follows the end of the compressed data")
    return b"".join(blocks)


def broken(source: Source, why: str, row: int | None = None) -> Refusal:
    at = Location(source.name, row=row)
    return Refusal("data.broken", f"The Dataset-JSON is cut off or damaged: {why}.", at, "Export or copy it again.")
