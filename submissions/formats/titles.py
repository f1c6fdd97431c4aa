"""The number, title and population at the head of a table, listing or figure."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from submissions.formats.text import tidy

KINDS = {
    "table": "Table",
    "tab": "Table",
    "figure": "Figure",
    "fig": "Figure",
    "graph": "Figure",
    "listing": "Listing",
    "appendix": "Appendix",
}
NUMBER = r"(?:[A-Za-z]{1,4}[._-]?)?\d+[a-z]?(?:[._\-–](?:\d+[a-z]?|[A-Za-z]\b))*"
NUMBERED = re.compile(
    rf"(?:data\s+|post-?text\s+)?(?P<kind>{'|'.join(KINDS)})\.?\s*(?:no\.?\s*)?(?P<number>{NUMBER})(?![\w])[\s:.\-–—]*(?P<title>.*)",
    re.I,
)
PAGE_COUNT = re.compile(r"\(?\bpage\s*\d*\s*(of|/)\s*\d*\)?|\bpage\s+\d+$|\((cont(inued|'d|\.)?)\)", re.I)
FURNITURE = re.compile(
    r"(protocol|sponsor|study( id| no\.?| number)?|site|investigator|program|source|data cut\S*)\s*(:|"
    r"#|\S*\d\S*$)|(confidential|draft|final|the sas system)$|[\W\d_]*$|\d\d:\d\d\s",
    re.I,
)
POPULATION = re.compile(
    r"(?:(?:analysis )?(?:population|set)\s*:\s*(?P<a>.+)|\(?(?P<b>(?!summary|analysis of|listing)"
    r"[\w\s-]{2,45}\b(?:population|analysis set|set))\)?|\(?(?P<c>(?:all|randomi[sz]ed|treated|enrolled)"
    r"[\w\s]{0,20}(?:subjects|patients|participants))\)?)",
    re.I,
)
LINES_SEARCHED = 14


@dataclass(frozen=True)
class Title:
    kind: str = ""
    number: str = ""
    text: str = ""
    population: str = ""


def read_title(lines: Iterable[str]) -> Title:
    """From the first lines of a page. With no numbered line, the first that is no page furniture is the title."""
    head = [text for line in lines if (text := tidy(PAGE_COUNT.sub(" ", line)))][:LINES_SEARCHED]
    populations = [(line, found) for line in head if not NUMBERED.match(line) and (found := POPULATION.fullmatch(line))]
    population = next((found["a"] or found["b"] or found["c"] for _, found in populations), "")
    words = [line for line in head if not FURNITURE.match(line) and line not in dict(populations)]
    for position, line in enumerate(words):
        if found := NUMBERED.match(line):
            text = found["title"] or next(iter(words[position + 1 :]), "")
            return Title(KINDS[found["kind"].lower()], found["number"], text, population)
    return Title(text=next((line for line in words if " " in line), next(iter(words), "")), population=population)
