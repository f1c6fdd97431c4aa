"""Comparing and ordering the text that people write."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from anyascii import anyascii

from submissions.engine.operating_system import is_device_name

DIGITS = re.compile(r"([0-9]{1,30})")


def tidy(text: str) -> str:
    """One line, single spaces, no invisible marks."""
    if not text.isascii():
        text = re.sub("[\u200b\ufeff\u00ad]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def plain(text: str) -> str:
    """A key that is the same across case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def to_ascii(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    return re.sub(r"[\x00-\x1f\x7f]+", " ", anyascii(text))


def slug(text: str, otherwise: str = "study") -> str:
    """A file or folder name that eCTD and Windows allow."""
    name = hyphenated(text) or otherwise
    return f"{name}-{otherwise}" if is_device_name(name) else name


def hyphenated(text: str, longest: int = 48) -> str:
    """For a part of such a name."""
    return re.sub(r"[^a-z0-9]+", "-", to_ascii(text).lower())[:longest].strip("-")


@lru_cache(maxsize=200_000)  # each listing sorts the same subjects
def natural(text: str) -> tuple[Any, str]:
    """A sort key that puts 2 before 10."""
    parts: list[Any] = DIGITS.split(text.casefold())  # words and numbers in turn
    parts[1::2] = map(int, parts[1::2])
    return tuple(parts), text


def nearest(word: str, choices: Iterable[str], most: int = 3, cutoff: int = 50) -> list[str]:
    from rapidfuzz import fuzz, process  # only a mistake needs it

    found = process.extract(word, list(choices), scorer=fuzz.ratio, processor=str.casefold, limit=most)
    return [choice for choice, score, _ in found if score >= cutoff]


def did_you_mean(word: str, choices: Iterable[str], otherwise: str) -> str:
    near = nearest(word, choices)
    return f"Did you mean {' or '.join(near)}?" if near else otherwise


def number_text(value: float) -> str:
    """A number as a person would write it: no float noise, no exponent, no trailing `.0`."""
    if math.isnan(value):
        return ""
    if abs(value) < 1e15 and value == int(value):
        return str(int(value))
    text = f"{value:.12g}"
    if "e-" in text:
        # What is left of subtracting equal floats is zero, not 0.0000000000000004.
        return f"{value:.12f}".rstrip("0").rstrip(".") if abs(value) >= 1e-12 else "0"
    return text
