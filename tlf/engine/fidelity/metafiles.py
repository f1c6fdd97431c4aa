"""Walking an EMF or WMF drawing, to see that it is whole and to read its labels."""

import struct
from collections.abc import Iterator

PLACEABLE = b"\xd7\xcd\xc6\x9a"  # a preamble of 22 bytes that a WMF may have
EMF_END, EMF_COMMENT, EMF_TEXT, PLUS_TEXT, PLUS_PLACED_TEXT = 14, 70, 84, 0x401C, 0x4036
WMF_END, WMF_TEXT, WMF_SPACED_TEXT = 0, 0x0521, 0x0A32
AS_GLYPHS, WITH_BOX = 0x10, 0x06  # options of a text record


def is_metafile(data: bytes) -> bool:
    return _is_emf(data) or data.startswith((PLACEABLE, b"\x01\x00\x09\x00", b"\x02\x00\x09\x00"))


def labels_of(data: bytes) -> list[str]:
    """Raises ValueError if its records do not lead to its end."""
    try:
        return _emf_labels(data) if _is_emf(data) else _wmf_labels(data[22:] if data.startswith(PLACEABLE) else data)
    except struct.error as error:
        raise ValueError("The drawing is cut off.") from error


def _is_emf(data: bytes) -> bool:
    return data[40:44] == b" EMF"


def _record(data: bytes, start: int, size: int, least: int) -> bytes:
    if size < least or start + size > len(data):
        raise ValueError("A record has an impossible size.")
    return data[start : start + size]


def _wide(record: bytes, start: int, count: int) -> str:
    return record[start : start + 2 * count].decode("utf-16-le", "ignore")


def _emf_labels(data: bytes) -> list[str]:
    labels: list[str] = []
    plus_labels: list[str] = []
    position = kind = 0
    while kind != EMF_END:
        kind, size = struct.unpack_from("<II", data, position)
        record = _record(data, position, size, 8)
        position += size
        if kind == EMF_TEXT:
            count, start, options = struct.unpack_from("<III", record, 44)
            if not options & AS_GLYPHS:
                labels.append(_wide(record, start, count))
        elif kind == EMF_COMMENT and record[12:16] == b"EMF+":
            plus_labels += _plus_labels(record)
    return plus_labels or labels  # a file may hold the drawing in both forms


def _plus_labels(comment: bytes) -> Iterator[str]:
    position = 16
    while position + 12 <= len(comment):
        kind, _, size = struct.unpack_from("<HHI", comment, position)
        record = comment[position : position + size]
        position += max(size, 12)
        if kind == PLUS_TEXT:
            yield _wide(record, 40, struct.unpack_from("<I", record, 20)[0])
        elif kind == PLUS_PLACED_TEXT:
            options, _, count = struct.unpack_from("<III", record, 16)
            if options & 1:  # letters, and not glyph numbers
                yield _wide(record, 28, count)


def _wmf_labels(data: bytes) -> list[str]:
    labels: list[str] = []
    position = 18
    while True:
        words, kind = struct.unpack_from("<IH", data, position)
        record = _record(data, position, 2 * words, 6)
        position += 2 * words
        if kind == WMF_END:
            return labels
        if kind == WMF_TEXT:
            labels.append(record[8 : 8 + struct.unpack_from("<H", record, 6)[0]].decode("cp1252", "ignore"))
        elif kind == WMF_SPACED_TEXT:
            count, options = struct.unpack_from("<HH", record, 10)
            start = 22 if options & WITH_BOX else 14
            if not options & AS_GLYPHS:
                labels.append(record[start : start + count].decode("cp1252", "ignore"))
