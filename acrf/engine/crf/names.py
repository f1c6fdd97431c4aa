"""Comparing the names of forms and visits."""

import re
from functools import lru_cache

from submissions.engine.text import plain, tidy

RUNNING = "Running Records"
# The start of "3.1 Vital Signs" or "3) Vital Signs", but not of "12 Lead ECG".
NUMBER = re.compile(r"^(?:\d+(?:\.\d+)+[a-z]?\.?|\d+[.)])\s+(?:[-–:]\s+)?(?=\S)")
# The end of "Labs (cont'd)" or "Labs, page 2 of 3", but not of "Drug Discontinued".
CONTINUED = re.compile(
    r"[\s,:–-]*[(\[]?\b(?:(?:page|pg)\.? ?\d+ ?(?:of|/) ?\d+|continued|cont['’]?d\.?|cont\.)[)\]]?$|\s*\(\d+ "
    r"?(?:of|/) ?\d+\)$",
    re.I,
)
# "Week 4", "C1D8" and "End of Study", but not "Weekly Diary".
VISIT = re.compile(
    r"visit|screen|baseline|\b(week|wk|day|month|cycle|year|period)s? ?-?\d|follow.?up|end of|terminat|"
    r"discontinu|unscheduled"
    r"|completion|run.?in|\b(eo[st]|et|[vwdc]\d+(d\d+)?)\b",
    re.I,
)
# Folders of running records: "Logs", "Common Forms" and "Adverse Events", but not "Common Visit 2".
LOG = re.compile(
    r"^subject( level)?$|running|\blogs?\b|^(common|ongoing|global|continuous|cumulative)\b\D*$|^non.?visit"
    r"|^repeating (data|forms|records)$"
    r"|^(serious )?adverse events?$|^(s?ae|cm)s?$|^(prior.{1,5})?con(comitant)? ?(med|therap|proc)",
    re.I,
)
# What heads several of them: "Logs", "Event: Study Logs" and "Common Forms", but not the form "Dosing Log".
LOG_SECTION = (
    r"(?i)(?:(?:visit|event|folder|section)(?: name)? ?: ?)?(?:(?:study |subject |running |common )?logs"
    r"|(?:log|running|common|ongoing|global|continuous|cumulative|repeating|non.?visit)"
    r" (?:forms|records|pages|data|e?crfs))"
)
# The end of "Demography Subject ID: ____", but not of "Eligibility of the Subject".
FIELD_BESIDE = re.compile(
    r"(?<=\w{3}|..[\d)]) (protocol|subject|site|patient|participant|screening)"
    r"( (id|no\.?|number|initials) ?[:#_]| ?[:#] ?_).*",
    re.I,
)
# The end of "Vitals - v1.0" and "Vitals (V2.1)", but not of "Vitals - V2", which may be Visit 2.
VERSION = re.compile(r"[ ,:(\[–—-]+v\d+(?:\.\d+)+[)\]]?$", re.I)
# "Report 'Falls'", but not "Cohort 'A'" or "Parkinson's Patients'".
QUOTED = re.compile(r"(?P<prefix>[^'\"‘“«]*\w)[ :–-]* ['\"‘“«](?P<name>.{3,})['\"’”»]")
FIELD_WORDS = {"study", "investigator", "clinical", "trial", "unique", "sponsor", "previous"}


@lru_cache(maxsize=20_000)
def whole(name: str) -> str:
    """Without "continued" or "page 2 of 3"."""
    return CONTINUED.sub("", tidy(name)) or tidy(name)


def without_fields(text: str) -> str:
    """Of "Demography Subject ID: ____", the first word. "Investigator Site No: ____" is all one field."""
    title = FIELD_BESIDE.sub("", text)
    return text if title.casefold() in FIELD_WORDS else title


def is_log_section(text: str) -> bool:
    return bool(re.fullmatch(LOG_SECTION, text))


def unnumbered(name: str) -> str:
    return NUMBER.sub("", name)


@lru_cache(maxsize=100_000)
def key(name: str) -> str:
    """The same for every spelling of one form, whatever number it has at a visit."""
    return plain(unnumbered(name).replace("&", "and")) or name


def unbracketed(name: str) -> str:
    return re.sub(r"(\s*[(\[][^()\[\]]*[)\]])+$", "", name)


def keys(name: str) -> list[str]:
    """Ever looser: without remarks in brackets, and without the word Form."""
    bare = unbracketed(name)
    short = re.sub(r"^form\s*:?\s+|\s+(e?crf|form)$", "", bare, flags=re.I)
    return list(dict.fromkeys(key(spelling) for spelling in (name, bare, short) if spelling))
