"""The ways in which an output's number is printed."""

import re
from functools import lru_cache

from submissions.engine.titles import DATE, KINDS, NUMBERED, Title
from tlf.engine.plan.agreement import number_key

MENTION = "may be a mention of another output"
LETTERS = {"T": "Table", "F": "Figure", "G": "Figure", "L": "Listing"}
# Takes `16.2.7.1 Adverse Events`, `14-3.01`, `T14.1.1: Age` and `Output 3 Age`. Leaves `2.5 mg` and `01-001 Placebo`.
BARE = re.compile(
    rf"(?!(?i:{DATE}))(?P<number>(?:(?P<letter>[TFGL])[ ._-]?)?[1-9]\d?(?:[._/-]\d{{1,3}}[a-z]?)+"
    r"|(?i:output|display|exhibit|attachment) \d+(?:[._/-]\d+[a-z]?)*)(?:[\s:.–—-]+(?P<title>[A-Z].*)|:?$)"
)
# Takes `TSFAE01: Deaths` and `ae_01`, which `_id` then judges.
WORD_FIRST = re.compile(r"(?P<number>[A-Za-z][\w.-]*)(?:(?P<colon>:)|\s|$)[\s–—-]*(?P<title>.*)")
# Takes `TSFAE01` and `GEFPFS02a`. Leaves the codes of drugs, such as `TAK-123` and `LY3009104`.
USUAL_ID = re.compile(r"[TFGL][A-Z]{2,9}\d\d(?:[A-Za-z]\w*)?")
# Takes `Table : Deaths`, whose number is a field with no saved text.
NUMBER_LOST = re.compile(r"(?P<kind>Table|Figure|Listing) ?[:.] (?P<title>\D.*)")
REPORT_SECTIONS = re.compile(r"1[456]\D")  # of a study report, that hold outputs


@lru_cache  # each cell of a head is asked about several times
def with_kind(text: str) -> Title | None:
    """Takes `Table 2: totals` and `Table 2 Totals`. Leaves the sentence `Table 2 has the totals`."""
    found = NUMBERED.match(text)
    if not found:
        return None
    is_sentence = re.match(r"( [a-z]{2,} |,| \w+ and (Table|Listing|Figure) \d)", text[found.end("number") :])
    doubt = MENTION if is_sentence else ""
    return Title(KINDS[found["kind"].lower()], found["number"], found["title"], number_doubt=doubt)


def without_kind(text: str, stem: str) -> Title | None:
    """A number or id that stands with no word such as Table. `stem` is the file's name, which may bear it out."""
    if lost := NUMBER_LOST.match(text):
        return Title(lost["kind"], text=lost["title"])
    return _bare_number(text, stem) or _id(text, stem)


def _bare_number(text: str, stem: str) -> Title | None:
    found = BARE.match(text)
    if not found:
        return None
    number, title = found["number"], found["title"] or ""
    parts = number_key(number).parts
    is_named = number_key(stem).parts[: len(parts)] == parts
    is_sure = bool(is_named or not number[0].isdigit() or REPORT_SECTIONS.match(number) or number.count(".") > 1)
    if not title and not is_named and number[0].isdigit() and len(parts) < 3:
        return None  # 14.2 alone is more often a value
    doubt = "" if is_sure else "is printed with no word such as Table"
    return Title(LETTERS.get(found["letter"], ""), number, title, is_bare=True, number_doubt=doubt)


def _id(text: str, stem: str) -> Title | None:
    found = WORD_FIRST.match(text)
    if not found:
        return None
    name, title = found["number"], found["title"]
    is_named, is_usual = name.casefold() == stem.casefold(), bool(USUAL_ID.fullmatch(name))
    if is_usual and (is_named or found["colon"]):
        return Title(LETTERS[name[0]], name, title, is_bare=True)
    if not is_named or not found["colon"]:
        return None
    if not re.search(r"\d", name):
        return Title(text=title) if name.islower() else None  # the file's name, as a tag before the title
    kind = LETTERS[name[0].upper()] if USUAL_ID.fullmatch(name.upper()) else ""
    return Title(kind, name, title, is_bare=True)


def likely_kind(title: Title) -> str:
    """For the group of an output with a bare number: by its title, or its section of the study report."""
    if re.search(r"\blisting\b", title.text, re.I) or re.match(r"16\D[24]\b", title.number):
        return "Listing"
    if re.search(r"\b(plot|curve|graph|histogram)s?\b", title.text, re.I):
        return "Figure"
    return "Table" if re.match(r"14\D", title.number) else ""
