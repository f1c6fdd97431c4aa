"""Decoding, comparing and ordering the text that people write."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from anyascii import anyascii
from rapidfuzz import fuzz, process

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
DIGITS = re.compile(r"([0-9]{1,30})")


def marked_encoding(data: bytes) -> str:
    """The encoding that the first bytes give away, if any."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, others, encoding in (head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be"):
        if zeros.count(0) > len(head) / 3 and others.count(0) < len(head) / 20:
            return encoding
    return ""


def decode(data: bytes, at: Location, findings: Findings, encoding: str = "") -> str:
    """UTF-8 or a marked encoding; else the encoding named; else Windows-1252, with a note."""
    marked = marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        pass
    try:
        text = data.decode(marked or encoding) if marked or encoding else _windows_1252(data)
    except (UnicodeDecodeError, LookupError) as error:
        raise undecodable(at, marked or encoding) from error
    if not encoding:
        note_windows_1252(at, findings)
    return text


def _windows_1252(data: bytes) -> str:
    """In a file that is as much UTF-8 as not, only the stray bytes are."""
    mixed = data.decode("utf-8", "surrogateescape")
    if len(STRAY_BYTES.findall(mixed)) <= utf8_letters(data):
        return STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    return data.decode("cp1252")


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


def tidy(text: str) -> str:
    """One line, single spaces, no invisible marks."""
    if not text.isascii():
        text = re.sub("[\u200b\ufeff\u00ad]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def plain(text: str) -> str:
    """A key that is the same across case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def to_ascii(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", anyascii(text))


def slug(text: str, otherwise: str = "study") -> str:
    """A file or folder name that eCTD allows."""
    return re.sub(r"[^a-z0-9]+", "-", to_ascii(text).lower())[:48].strip("-") or otherwise


@lru_cache(maxsize=200_000)  # each listing sorts the same subjects
def natural(text: str) -> tuple[Any, str]:
    """A sort key that puts 2 before 10."""
    return tuple(int(part) if n % 2 else part for n, part in enumerate(DIGITS.split(text.casefold()))), text


def nearest(word: str, choices: Iterable[str], most: int = 3, cutoff: int = 50) -> list[str]:
    found = process.extract(word, list(choices), scorer=fuzz.ratio, processor=str.casefold, limit=most)
    return [choice for choice, score, _ in found if score >= cutoff]


def did_you_mean(word: str, choices: Iterable[str], otherwise: str) -> str:
    near = nearest(word, choices)
    return f"Did you mean {' or '.join(near)}?" if near else otherwise


def number_text(value: float) -> str:
    """A number as a person would write it: no float noise, no exponent, no trailing `.0`."""
    if value != value:
        return ""
    if abs(value) < 1e15 and value == int(value):
        return str(int(value))
    text = f"{value:.12g}"
    if "e-" in text:
        # What is left of subtracting equal floats is zero, not 0.0000000000000004.
        return f"{value:.12f}".rstrip("0").rstrip(".") if abs(value) >= 1e-12 else "0"
    return text
