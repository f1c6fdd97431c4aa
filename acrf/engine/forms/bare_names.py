"""What a guessed heading holds beside its form's name, as the other headings show."""

import re
from collections import defaultdict
from itertools import pairwise

from acrf.engine.crf.names import QUOTED, VISIT, is_log_section, key
from acrf.engine.forms.model import Piece

COUNT = r"(?:\d{1,2}|one|two|three|four|five|six)"
MARK = (
    rf"(?:pages?|pg|p|sheet)[.:#]? ?{COUNT}(?: ?(?:of|/) ?{COUNT})?|{COUNT} ?(?:of|/) ?{COUNT}"
    r"|(?:cont(?:inued|inuation|['’.]?d)?|ctd)(?: page| sheet| from (?:the )?previous page)?"
    r"|(?:\d(?:st|nd|rd|th)|first|second|third|last|additional|extra) (?:page|sheet)"
)
BETWEEN = r"[\s,.:;/()\[\]…–—-]"
# "Labs (page 2)", "Labs - 2/3, cont" and "Labs (2)", but not "Labs 2" or "Labs Part 2", which may be other forms.
MARKED = re.compile(rf"(.*?\w[)\]]?)(?:(?:{BETWEEN}+(?:{MARK})){{1,3}}{BETWEEN}*| ?[(\[]\d[)\]])", re.I)


def drop_counters(headings: list[Piece]) -> None:
    """A heading that is the one before it, but for a counter or a continuation mark, is of the same form."""
    for before, heading in pairwise(headings):
        name = _unmarked(before.form)
        if heading.form != before.form and key(_unmarked(heading.form)) == key(name):
            before.form, heading.form = name, _unmarked(heading.form)


def _unmarked(heading: str) -> str:
    found = MARKED.fullmatch(heading)
    return found[1] if found else heading


def drop_prefixes(headings: list[Piece]) -> None:
    """Of "Report 'Falls'" and "Report 'Comments'", the quoted names. A prefix stays if it tells two forms apart."""
    quoted = {heading: found for heading in headings if (found := QUOTED.fullmatch(heading.form))}
    names = defaultdict(set)
    prefixes = defaultdict(set)
    for found in quoted.values():
        names[key(found["prefix"])].add(key(found["name"]))
        prefixes[key(found["name"])].add(key(found["prefix"]))
    for heading, found in quoted.items():
        prefix, name = found["prefix"], found["name"]
        is_shared = len(names[key(prefix)]) > 1 and not VISIT.search(prefix)
        if (is_shared or is_log_section(prefix)) and len(prefixes[key(name)]) == 1:
            heading.form = name
