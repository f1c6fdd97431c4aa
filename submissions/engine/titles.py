"""The number, title and population at the head of a table, listing or figure."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise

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
# Takes 14.1.1, 14-3.01, 14.2/3, 14.1.2a, 14.2.1_ITT, AE-01 and TSFAE01; and IV or B where no word follows them.
NUMBER = (
    r"(?:[A-Za-z]{1,4}[._-]?|(?-i:[A-Z]{5,8}))?\d+[a-z]?"
    r"(?:[._\-–‑](?:\d+[a-z]?|[A-Za-z]\b)|/\d+[a-z]?|_[A-Za-z]+\d*)*"
    r"|(?<=\s)(?-i:[IVX]+|[A-Z])(?=[:.]|$)"
)
QUALIFIER = r"(?:(?:subject|patient|data|summary|appendix|supplement\w+|(?:post|in|end-of)-?text|ad[ -]?hoc)\s+){0,2}"
# Takes “Table 14.1.1: Demographics”, “Post-text Table No. 3” and “Fig. 2a”; leaves “Table of Contents”.
NUMBERED = re.compile(
    rf"{QUALIFIER}(?P<kind>{'|'.join(KINDS)})\.?\s*(?:no\.?|number|#)?(?::?\s*)(?P<number>{NUMBER})"
    r"(?:(?!\w)|(?-i:(?=[A-Z][a-z])))(?:[\s:.–—]|-(?!\d))*(?P<title>.*)",
    re.I,
)
# Takes “Page 1 of 3”, “- Page x of y”, “(Page 2)” and “(continued)”; leaves “CRF Page 12 Comments”.
PAGE_COUNT = re.compile(
    r"(?:[,–-] )?(?:[(\[]?\bpage:?\s*(\d*|x+)\s*(of\b|/)\s*([xy]+\b|\d*)[)\]]?|[(\[]page\s*\d*\s*[)\]]"
    r"|\bpage:?\s+\d+\s*$|\(cont(inued|['’]d|\.)?\))",
    re.I,
)
# The date and page number that SAS prints after a title.
STAMP = re.compile(r"(\d\d:\d\d +)?\b[A-Z][a-z]+day, [A-Z][a-z]+ +\d\d?, \d{4}( \d\d:\d\d:\d\d [AP]M)?( +\d+)? *$")
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = rf"(?:\d\d?[ -]?{MONTH}[ -]?\d{{2,4}}|{MONTH} \d\d?, \d{{4}}|\d{{4}}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{{4}})"
# Takes “Protocol: ABC-1” and “Clinical Study XY-1 (Part A)”; leaves “Protocol Deviations” and “Study 101 Deaths”.
STUDY_LINE = (
    r"(clinical )?(protocol|sponsor|client|study|trial|project|compound|site|investigator)( id| no\.?| number| name)?"
    r"\s*(:|#|[–-] |\S*\d\S*($| [(/|–-]))"
    r"|an? .*\b(study|trial)\b|(?-i:[A-Z][A-Z\d]*-[A-Z\d-]*\d{3}[A-Z\d-]*)$"  # its title, or its code alone
)
# Takes “Example Pharma” and “Example, Inc. Confidential”; leaves “Pharmacokinetics” and “Antibody to Ag”.
COMPANY_LINE = (
    r"(\S+ ){1,4}((?-i:Inc|INC|Ltd|LTD|LLC|GmbH|Corp|plc)\b|(?-i:AG|S\.A\.|A/S|B\.V\.|N\.V\.)$"
    r"|(pharma|(bio)?pharmaceuticals?|therapeutics|biosciences?|biotech|corporation|& co\.?|and company)$)"
)
# Takes “Draft”, “Final Version 2.0” and “Interim Analysis”; leaves “Final Visit” and “Analysis 2”.
STATUS_LINE = (
    r"\W*(company |strictly )?(confidential|proprietary|draft|final|interim|dry[ -]run|(un)?blinded|version)\b"
    r"(\W|\d|\b(and|confidential|proprietary|draft|final|version|analysis|run|data|output|csr|v\d+)\b)*$"
)
# Takes “Data cut-off: 01MAR2024”, “Program: t1.sas” and “2024-03-01 10:15”; leaves “Deaths up to 01MAR2024”.
RUN_LINE = (
    rf"\W*(program( name)?|(data ?)?source|status|date|notes?)\s*:|data cut\S*\s*(:|\S*\d\S*$)|\d\d:\d\d\s"
    rf"|\W*((data(base)?|cut|off|cutoff|lock|extract\w*|snapshot|run|date|time"
    rf"|created|generated|produced|printed|on|as of)\W+)*{DATE}[\W\dT]*([AP]M)?$"
    r"|\[?\S+\.(rtf|sas)\b|(the sas system|the \w+ procedure|page|of)$"
)
# What stands around a title, and is none. The last is a rule of dashes, or a number alone.
FURNITURE = re.compile("|".join([STUDY_LINE, COMPANY_LINE, STATUS_LINE, RUN_LINE, r"[\W\d_]*$"]), re.I)
# Takes “Population: Safety” and “Full Analysis Set (N=80)”; leaves “Summary of the Safety Population”.
POPULATION = re.compile(
    r"(?:analysis )?(?:population|set)\s*:\s*(?P<named>.+)"
    r"|(?!summary|listing|.*\b(?:by|for|from|in|of|with)\b)"  # as a title has, that only ends like a population
    r"\(?(?P<alone>[\w\s-]{2,45}\b(?:population|set)"
    r"|(?:all|randomi[sz]ed|treated|enrolled)[\w\s]{0,20}(?:subjects|patients|participants)(?: as treated)?)"
    r"\)?(?: \(N ?= ?\w+\))?",
    re.I,
)
POPULATION_WORDS = "population", "set", "subjects", "patients", "participants"  # it always has one
RUNS_ON = re.compile(r"(\b(and|at|by|for|from|in|of|or|the|to|with)|[,:–-])$")
LINES_SEARCHED = 14
MOST_TITLE_LINES = 4


@dataclass(frozen=True)
class Title:
    kind: str = ""
    number: str = ""
    text: str = ""
    population: str = ""
    is_bare: bool = False  # its number is printed with no word for its kind, as 16.2.1 and TSFAE01 are
    number_doubt: str = ""  # why the number is a guess
    text_doubt: str = ""
    lines: tuple[str, ...] = field(default=(), compare=False)  # of the page's head, the title's first

    @property
    def label(self) -> str:
        return f"{self.kind} {self.number}" if self.number and not self.is_bare else self.number


def read_title(lines: Iterable[str], are_all_titles: bool = False) -> Title:
    """From the first lines of a page. With no numbered line, the first that is no page furniture is the title."""
    cleaned = filter(None, map(without_stamps, lines))
    head = list(islice(cleaned, LINES_SEARCHED))
    populations = _populations(head)
    population = next(iter(populations.values()), "")
    candidates = (line for line in head if not FURNITURE.match(line) and line not in populations)
    unnumbered = []
    for line in candidates:
        if numbered := NUMBERED.match(line):
            text = _joined(chain([numbered["title"]], candidates), are_all_titles)
            return Title(KINDS[numbered["kind"].lower()], numbered["number"], text or population, population)
        unnumbered.append(line)
    phrases = [line for line in unnumbered if " " in line]
    return Title(text=next(iter(phrases or unnumbered), ""), population=population)


def without_stamps(line: str) -> str:
    line = without_stamp(line[:1000])
    lower = line.lower()
    return tidy(PAGE_COUNT.sub(" ", line) if "page" in lower or "(cont" in lower else line)


def without_stamp(line: str) -> str:
    """Few lines have one, and a plain search says so much sooner than the pattern."""
    return STAMP.sub("", line) if "day, " in line else line


def _joined(lines: Iterable[str], are_all_titles: bool) -> str:
    """The first line, with those that carry it on."""
    filled = filter(None, lines)
    if are_all_titles:
        return " ".join(filled)
    title = next(filled, "")
    for line in islice(filled, MOST_TITLE_LINES - 1):
        if not runs_on(title, line):
            break
        title = f"{title} {line}"
    return title


def as_population(line: str) -> re.Match[str] | None:
    """Few lines have one of its words, and a plain search says so much sooner than the pattern."""
    lower = line.lower()
    return POPULATION.fullmatch(line) if any(word in lower for word in POPULATION_WORDS) else None


def _populations(head: list[str]) -> dict[str, str]:
    """By their lines. Of two that follow a bare number, the first is a title, such as "Study Population"."""
    matches = {}
    for line in head:
        population = as_population(line)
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


def runs_on(title: str, line: str) -> bool:
    """Takes “by Visit” after any title, and any line after “Summary of”; leaves “n (%)”."""
    first_word, _, rest = line.partition(" ")
    starts_mid_sentence = first_word[0].islower() and len(first_word) > 1 and bool(rest)
    return starts_mid_sentence or bool(RUNS_ON.search(title))
