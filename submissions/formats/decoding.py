"""From the bytes of a text file to its text, whatever encoding it was saved in."""

import codecs
import re

from submissions.engine.findings import Findings, Location, Refusal

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as Python's surrogateescape marks one
STRAY_BYTES = re.compile("[\udc80-\udcff]{1,3}")  # as many as a cut letter leaves
# The É’ of CAFÉ’S in Windows-1252 happens to be a letter of UTF-8.
UTF8_BY_CHANCE = re.compile(rb"(?<=[A-Z])[\xc6-\xcd\xd2-\xdc][\x85\x91-\x94\x96\x97\x99\xa0\xae\xbb]")


def marked_encoding(data: bytes) -> str:
    """The encoding that the first bytes give away, if any."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: in Latin text every other byte is zero.
    head = data[:400]
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    many, few = len(head) / 3, len(head) / 20
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    return ""


def decode(data: bytes, at: Location, findings: Findings, encoding: str = "") -> str:
    """UTF-8 or a marked encoding; else the encoding named; else Windows-1252, with a note."""
    marked = marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        pass
    known = marked or encoding
    try:
        text = data.decode(known) if known else _windows_1252(data)
    except (UnicodeDecodeError, LookupError) as error:
        raise undecodable(at, known) from error
    if not encoding:
        note_windows_1252(at, findings)
    return text


def _windows_1252(data: bytes) -> str:
    """In a file that is as much UTF-8 as not, only the stray bytes are."""
    if data.decode("utf-8", "ignore").isascii():  # the usual case, told quickly
        return data.decode("cp1252")
    mixed = data.decode("utf-8", "surrogateescape")
    if len(STRAY_BYTES.findall(mixed)) <= utf8_letters(data):
        return STRAY_BYTE.sub(lambda stray: byte_of(stray).decode("cp1252", "replace"), mixed)
    return data.decode("cp1252")


def byte_of(stray: re.Match[str]) -> bytes:
    """The byte that a match of STRAY_BYTE stands for."""
    return bytes([ord(stray[0]) & 0xFF])


def utf8_letters(data: bytes) -> int:
    """How many characters beyond ASCII are plainly written in UTF-8."""
    valid = UTF8_BY_CHANCE.sub(b" ", data).decode("utf-8", "ignore")
    return len(valid) - len(valid.encode("ascii", "ignore"))


def note_windows_1252(at: Location, findings: Findings) -> None:
    findings.note(
        "text.windows-1252",
        "The text is not UTF-8, so it was read as Windows-1252.",
        at,
        "If letters look wrong, name the encoding in the options, or save the file as UTF-8.",
    )


def undecodable(at: Location, encoding: str) -> Refusal:
    return Refusal(
        "text.encoding",
        f"The text cannot be read as {encoding or 'UTF-8 or Windows-1252'}.",
        at,
        "Name its encoding in the options, or save the file as UTF-8.",
    )
