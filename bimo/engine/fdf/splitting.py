"""Proposals for a name or an address that came in one cell. Neither can be split for certain."""

import re

from bimo.engine.fdf.places import country_code, state_name

TITLES = re.compile(r"^((dr|prof|professor|mr|mrs|ms|med)\b\.?\s*)+", re.I)
DEGREES = re.compile(r"(,?\s+|,)(M\.?D|Ph\.?D|D\.O|(?<=, )DO|MBBS|MPH|FRCP|FACP|Pharm\.?D|MSc|RN)\b\.?")
PARTICLES = {"van", "von", "de", "der", "den", "del", "della", "di", "da", "dos", "la", "le", "al", "el", "bin"}
POSTAL = re.compile(
    r"\b(\d{5}-\d{3,4}|\d{2,3}-\d{3,4}|\d{4,6}|[A-Z]\d[A-Z] ?\d[A-Z]\d|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2})\b"
)


def split_name(text: str) -> dict[str, str]:
    text = TITLES.sub("", DEGREES.sub("", text).strip())
    if "," in text:
        last, _, rest = text.partition(",")
        given = TITLES.sub("", rest.strip()).replace(",", " ").split()
    else:
        words = text.split()
        cut = next((n for n, word in enumerate(words) if n and word.lower() in PARTICLES), len(words) - 1)
        last, given = " ".join(words[cut:]), words[:cut]
    return {"Last Name": last.strip(), "First Name": "".join(given[:1]), "Middle Name": " ".join(given[1:])}


def split_address(text: str, country: str) -> dict[str, str]:
    """Read from the end: country, postal code, state, city. What is left is the street."""
    parts = [part.strip() for part in re.split(r"[,\n]", text) if part.strip()]
    found = {}
    if len(parts) > 2 and country_code(parts[-1]) and (len(parts[-1]) > 2 or state_name(parts[-1], "USA") == parts[-1]):
        found["Country"] = country = parts.pop()
    for index in range(len(parts) - 1, max(len(parts) - 3, 0), -1):
        if postal := POSTAL.search(parts[index]):
            found["Postal Code"] = postal[0]
            parts[index] = parts[index].replace(postal[0], "").strip()
            break
    parts = [part for part in parts if part]
    if len(parts) > 2 and state_name(parts[-1], country_code(country) or "USA") != parts[-1]:
        found["State"] = parts.pop()
    if len(parts) > 1:
        found["City"] = parts.pop()
    return found | {"Street": ", ".join(parts)}
