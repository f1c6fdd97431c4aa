"""Proposals for a name or an address that came in one cell. Neither can be split for certain."""

import re

from bimo.engine.fdf.places import country_code, state_name

TITLES = re.compile(r"^((dr|prof|professor|mr|mrs|ms|med)\b\.?\s*)+", re.I)
DEGREES = re.compile(r"(,?\s+|,)(M\.?D|Ph\.?D|D\.O|(?<=, )DO|MBBS|MPH|FRCP|FACP|Pharm\.?D|MSc|RN)\b\.?")
PARTICLES = {"van", "von", "de", "der", "den", "del", "della", "di", "da", "dos", "la", "le", "al", "el", "bin"}
# Takes `02139-4307`, `00-950`, `K1A 0B1` and `SW1A 1AA`. Leaves `221`.
POSTAL = re.compile(
    r"\b(\d{5}-\d{3,4}|\d{2,3}-\d{3,4}|\d{4,6}|[A-Z]\d[A-Z] ?\d[A-Z]\d|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2})\b"
)


def split_name(text: str) -> dict[str, str]:
    """`Weber, Karl A.` at its comma; `Dr. Anna van Dijk` at its particle; any other before its last word."""
    text = TITLES.sub("", DEGREES.sub("", text).strip())
    if "," in text:
        last, _, rest = text.partition(",")
        given = TITLES.sub("", rest.strip()).replace(",", " ").split()
    else:
        words = text.split()
        cut = _start_of_last_name(words)
        last, given = " ".join(words[cut:]), words[:cut]
    return {"Last Name": last.strip(), "First Name": "".join(given[:1]), "Middle Name": " ".join(given[1:])}


def _start_of_last_name(words: list[str]) -> int:
    for position, word in enumerate(words[1:], start=1):  # as a first word, Al or Van is a given name
        if word.lower() in PARTICLES:
            return position
    return len(words) - 1


def split_address(text: str, country: str) -> dict[str, str]:
    """Read from the end: country, postal code, state, city. What is left is the street."""
    parts = [part.strip() for part in re.split(r"[,\n]", text) if part.strip()]
    found = {}
    if len(parts) > 2 and _is_country(parts[-1]):
        country = parts.pop()
        found["Country"] = country
    if postal_code := _take_postal_code(parts):
        found["Postal Code"] = postal_code
    parts = list(filter(None, parts))
    if len(parts) > 2 and _is_state_code(parts[-1], country_code(country) or "USA"):
        found["State"] = parts.pop()
    if len(parts) > 1:
        found["City"] = parts.pop()
    return found | {"Street": ", ".join(parts)}


def _is_country(text: str) -> bool:
    """Takes `Canada` and `UK`. Leaves `CA`, which is California too."""
    may_be_us_state = len(text) <= 2 and _is_state_code(text, "USA")
    return bool(country_code(text)) and not may_be_us_state


def _is_state_code(text: str, country: str) -> bool:
    return state_name(text, country) != text


def _take_postal_code(parts: list[str]) -> str:
    """Cut it out of the last part or the one before. The first part is the street, whose number may look like one."""
    after_street = range(1, len(parts))
    for position in reversed(after_street[-2:]):
        if found := POSTAL.search(parts[position]):
            parts[position] = parts[position].replace(found[0], "").strip()
            return found[0]
    return ""
