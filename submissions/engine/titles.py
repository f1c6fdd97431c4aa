"""The number, title and population at the head of a table, listing or figure."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from submissions.engine.text import tidy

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
    rf"(?:data\s+|post-?text\s+)?(?P<kind>{'|'.join(KINDS)})\.?\s*(?:no\.?\s*)?(?P<number>{NUMBER})(?![\w])(?:[\s:.–—]|-(?!\d))*(?P<title>.*)",
    re.I,
)
PAGE_COUNT = re.compile(r"\(?\bpage\s*(\d*|x)\s*(of|/)\s*(y\b|\d*)\)?|\bpage\s+\d+$|\((cont(inued|'d|\.)?)\)", re.I)
# The date and page number that SAS prints after a title.
STAMP = re.compile(r"(\d\d:\d\d +)?\b[A-Z][a-z]+day, [A-Z][a-z]+ +\d\d?, \d{4}( \d\d:\d\d:\d\d [AP]M)?( +\d+)? *$")
FURNITURE = re.compile(
    r"(protocol|sponsor|study( id| no\.?| number)?|site|investigator|program|source|data cut\S*)\s*(:|"
    r"#|\S*\d\S*$)|(confidential|draft|final|the sas system)$|[\W\d_]*$|\d\d:\d\d\s",
    re.I,
)
POPULATION = re.compile(
    r"(?:analysis )?(?:population|set)\s*:\s*(?P<named>.+)"
    r"|(?!summary|listing|.*\b(?:by|for|from|in|of|with)\b)"  # as a title has, that only ends like a population
    r"\(?(?P<alone>[\w\s-]{2,45}\b(?:population|set)"
    r"|(?:all|randomi[sz]ed|treated|enrolled)[\w\s]{0,20}(?:subjects|patients|participants))\)?(?: \(N ?= ?\w+\))?",
    re.I,
)
RUNS_ON = re.compile(r"(\b(and|at|by|for|from|in|of|or|the|to|with)|[,:–-])$")
LINES_SEARCHED = 14


@dataclass(frozen=True)
class Title:
    kind: str = ""
    number: str = ""
    text: str = ""
    population: str = ""

    @property
    def label(self) -> str:
        return f"{self.kind} {self.number}" if self.number else ""


def read_title(lines: Iterable[str], are_all_titles: bool = False) -> Title:
    """From the first lines of a page. With no numbered line, the first that is no page furniture is the title."""
    head = [text for line in lines if (text := tidy(PAGE_COUNT.sub(" ", STAMP.sub("", line[:1000]))))][:LINES_SEARCHED]
    populations = _populations(head)
    population = next(iter(populations.values()), "")
    words = [line for line in head if not FURNITURE.match(line) and line not in populations]
    for position, line in enumerate(words):
        if found := NUMBERED.match(line):
            text, *following = [*filter(None, [found["title"], *words[position + 1 :]])] or [population]
            for more in following if are_all_titles else following[:3]:
                if not (are_all_titles or _runs_on(text, more)):
                    break
                text = f"{text} {more}"
            return Title(KINDS[found["kind"].lower()], found["number"], text, population)
    return Title(text=next((line for line in words if " " in line), next(iter(words), "")), population=population)


def _populations(head: list[str]) -> dict[str, str]:
    """By their lines. Of two that follow a bare number, the first is a title, such as "Study Population"."""
    matches = {line: found for line in head if not NUMBERED.match(line) and (found := POPULATION.fullmatch(line))}
    for line, following in pairwise(head):
        is_bare_number = (numbered := NUMBERED.match(line)) and not numbered["title"]
        if is_bare_number and len(matches) > 1 and following in matches and matches[following]["alone"]:
            del matches[following]
    return {line: found["named"] or found["alone"] for line, found in matches.items()}


def _runs_on(title: str, line: str) -> bool:
    first, _, rest = line.partition(" ")
    return bool(RUNS_ON.search(title) or (first[0].islower() and len(first) > 1 and rest))
