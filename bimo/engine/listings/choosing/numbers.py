"""Listings' numbers, such as f.2."""

import re
from functools import lru_cache

from bimo.engine.spec.sheets import SpecRow
from submissions.engine.findings import Findings, Refusal
from submissions.engine.text import natural, tidy

NUMBER = re.compile(r"(?:(?:listing|table)\s*)?(?P<topic>[a-j])(?P<levels>(?:[._\s-]?\d+)(?:[._-]\d+)*)?\.?")
# The blank for a site at the end of a title. Takes `- Site ###` and `(Site: XXX)`. Leaves `by Site`.
SITE_SUFFIX = re.compile(r"[\s,:–-]*\(?\bsite:?\s*(#+|x{3,})\)?$", re.I)


@lru_cache(maxsize=1000)  # every site repeats them in its files' names
def listing_number(text: str) -> str:
    """`A1`, `a_1` and `Listing a.1` are all a.1. Nothing if it is no topic's number."""
    found = NUMBER.fullmatch(tidy(text).lower())
    if found is None:
        return ""
    levels = [str(int(level)) for level in re.findall(r"\d+", found["levels"] or "1")]
    return ".".join([found["topic"], *levels])


def numbered_rows(rows: list[SpecRow], findings: Findings) -> list[SpecRow]:
    numbered: dict[str, SpecRow] = {}
    for row in rows:
        with findings.carry_on():
            number = listing_number(row["Number"])
            if not number or number in numbered:
                fault = "is used twice" if number else "does not start with a topic's letter, a to j"
                message = f"The listing number “{row['Number']}” {fault}, so this listing is left out."
                raise Refusal("spec.listing-number", message, row.at("Number"), "Number listings as a.1, f.1, f.2.")
            title = SITE_SUFFIX.sub("", tidy(row["Title"]))
            numbered[number] = SpecRow(row.cells | {"Number": number, "Title": title}, row.places)
    return [numbered[number] for number in sorted(numbered, key=natural)]
