"""A mistyped site number, corrected in the browser. The correction is kept with the site that was meant."""

from collections.abc import Iterable
from typing import Any

from bimo.engine.study.identifiers import match_ids

NUMBER = "Site"  # the field of such a correction


def renumbering(written: str, meant: str) -> dict[str, Any]:
    return {"person": "", "field": NUMBER, "was": written, "now": meant}


def is_renumbering(correction: dict[str, Any]) -> bool:
    return bool(correction["field"] == NUMBER)


def match_numbers(written: Iterable[str], known: list[str], corrections: Iterable[dict[str, Any]]) -> dict[str, str]:
    """The data's number for each of the FDF's. A correction only joins two that have no match of their own."""
    numbers = set(written)
    matches = match_ids(numbers, known)
    for correction in filter(is_renumbering, corrections):
        was, now = correction["was"], correction["now"]
        if was in numbers and now in known and was not in matches and now not in matches.values():
            matches[was] = now
    return matches
