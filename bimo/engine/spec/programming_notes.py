"""Programming Notes: a constant, a value, or the records to count."""

import re
from collections.abc import Container
from dataclasses import dataclass

from submissions.formats.conditions.grammar import straighten

NAME = r"[A-Za-z_]\w*"
REFERENCE = re.compile(
    rf"(?P<library>(?:ADaM|SDTM)\.)?(?P<dataset>{NAME})(?:\.(?P<variable>{NAME}))?"
    r"(?:\s+(?:when|where)\b\s*(?P<where>.*))?",
    re.I | re.S,
)
BARE_CONDITION = re.compile(
    rf"(?:(?:ADaM|SDTM)\.)?(?P<dataset>{NAME})\.{NAME}\s*(?:[=<>^~]|\s(?:eq|ne|in|is|not)\b)", re.I
)
CDISC_NAME = re.compile(r"AD[A-Z0-9]{2,6}|SUPP[A-Z]{2,4}|DM|TS|DS|AE|DV|EX")


@dataclass(frozen=True)
class Note:
    constant: str | None = None
    dataset: str = ""
    variable: str = ""
    where: str = ""


def parse_note(text: str, datasets: Container[str], counts: bool = False) -> Note:
    """`counts` says that records are expected, so a lone name is a dataset and not a constant."""
    text = text.strip()
    if text == ".":
        return Note(constant="")
    if quoted := re.fullmatch(r'"([^"]*)"', straighten(text)):
        return Note(constant=quoted[1])
    if found := REFERENCE.fullmatch(text):
        dataset = found["dataset"].upper()
        known = dataset in datasets or CDISC_NAME.fullmatch(dataset)
        if counts or found["library"] or (found["variable"] and (known or found["where"] is not None)):
            where = "" if found["where"] is None else found["where"] or "("  # "when" and nothing more is a mistake
            return Note(None, dataset, (found["variable"] or "").upper(), where)
    if counts and (found := BARE_CONDITION.match(text)):
        return Note(None, found["dataset"].upper(), "", text)
    return Note(constant=text)
