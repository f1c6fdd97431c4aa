"""The number, title and population at the head of a table, listing or figure."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice, pairwise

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
# Takes “Table 14.1.1: Demographics” and “Fig. 2a”; leaves “Table of Contents”.
NUMBERED = re.compile(
    rf"(?:data\s+|post-?text\s+)?(?P<kind>{'|'.join(KINDS)})\.?\s*(?:no\.?\s*)?(?P<number>{NUMBER})(?![\w])(?:[\s:.–—]|-(?!\d))*(?P<title>.*)",
    re.I,
)
# Takes “Page 1 of 3”, “Page x of y” and “(continued)”; leaves “CRF Page 12 Comments”.
PAGE_COUNT = re.compile(r"\(?\bpage\s*(\d*|x)\s*(of|/)\s*(y\b|\d*)\)?|\bpage\s+\d+$|\((cont(inued|'d|\.)?)\)", re.I)
# The date and page number that SAS prints after a title.
STAMP = re.compile(r"(\d\d:\d\d +)?\b[A-Z][a-z]+day, [A-Z][a-z]+ +\d\d?, \d{4}( \d\d:\d\d:\d\d [AP]M)?( +\d+)? *$")
# Takes “Protocol: ABC-1”, “Confidential” and a rule of dashes; leaves “Protocol Deviations”.
FURNITURE = re.compile(
    r"(protocol|sponsor|study( id| no\.?| number)?|site|investigator|program|source|data cut\S*)\s*(:|"
    r"#|\S*\d\S*$)|(confidential|draft|final|the sas system)$|[\W\d_]*$|\d\d:\d\d\s",
    re.I,
)
# Takes “Population: Safety” and “Full Analysis Set (N=80)”; leaves “Summary of the Safety Population”.
POPULATION = re.compile(
    r"(?:analysis )?(?:population|set)\s*:\s*(?P<named>.+)"
    r"|(?!summary|listing|.*\b(?:by|for|from|in|of|with)\b)"  # as a title has, that only ends like a population
    r"\(?(?P<alone>[\w\s-]{2,45}\b(?:population|set)"
    r"|(?:all|randomi[sz]ed|treated|enrolled)[\w\s]{0,20}(?:subjects|patients|participants))\)?(?: \(N ?= ?\w+\))?",
    re.I,
)
RUNS_ON = re.compile(r"(\b(and|at|by|for|from|in|of|or|the|to|with)|[,:–-])$")
LINES_SEARCHED = 14
MOST_TITLE_LINES = 4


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
    cleaned = filter(None, map(_without_stamps, lines))
    head = list(islice(cleaned, LINES_SEARCHED))
    populations = _populations(head)
    population = next(iter(populations.values()), "")
    candidates = [line for line in head if not FURNITURE.match(line) and line not in populations]
    for position, line in enumerate(candidates):
        if numbered := NUMBERED.match(line):
            text = _joined([numbered["title"], *candidates[position + 1 :]], are_all_titles)
            return Title(KINDS[numbered["kind"].lower()], numbered["number"], text or population, population)
    phrases = [line for line in candidates if " " in line]
    return Title(text=next(iter(phrases or candidates), ""), population=population)


def _without_stamps(line: str) -> str:
    return tidy(PAGE_COUNT.sub(" ", STAMP.sub("", line[:1000])))


def _joined(lines: list[str], are_all_titles: bool) -> str:
    """The first line, with those that carry it on."""
    lines = [line for line in lines if line]
    if are_all_titles or not lines:
        return " ".join(lines)
    title, *following = lines[:MOST_TITLE_LINES]
    for line in following:
        if not _runs_on(title, line):
            break
        title = f"{title} {line}"
    return title


def _populations(head: list[str]) -> dict[str, str]:
    """By their lines. Of two that follow a bare number, the first is a title, such as "Study Population"."""
    matches = {}
    for line in head:
        population = POPULATION.fullmatch(line)
        if population and not NUMBERED.match(line):
            matches[line] = population
    for line, following in pairwise(head):
        could_be_title = following in matches and matches[following]["alone"]
        if could_be_title and _is_bare_number(line) and len(matches) > 1:
            del matches[following]
    return {line: population["named"] or population["alone"] for line, population in matches.items()}


def _is_bare_number(line: str) -> bool:
    numbered = NUMBERED.match(line)
    return numbered is not None and not numbered["title"]


def _runs_on(title: str, line: str) -> bool:
    """Takes “by Visit” after any title, and any line after “Summary of”; leaves “n (%)”."""
    first_word, _, rest = line.partition(" ")
    starts_mid_sentence = first_word[0].islower() and len(first_word) > 1 and bool(rest)
    return starts_mid_sentence or bool(RUNS_ON.search(title))
