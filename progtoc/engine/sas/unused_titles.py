"""Numbered titles that are replaced before anything prints under them. Where in doubt, a title counts."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice

from progtoc.engine.programs.facts import Evidence, Facts, Lines
from progtoc.engine.sas.code import is_built_in
from progtoc.engine.sas.uses import title_labels

QUIET = {"sort", "transpose", "format", "import", "export", "append", "copy", "delete", "printto", "template", "rank"}
# These print at each RUN, and stay open after it.
RUN_GROUPS = {"reg", "glm", "anova", "gplot", "gchart", "gmap", "gslide", "greplay", "plot", "arima", "catmod"}
# These print at statements of their own, which are not followed here.
INTERACTIVE = {"iml", "document", "fedsql", "ds2", "optmodel", "lua", "python"}
STRING = r""""[^"\n]*+"|'[^'\n]*+'"""
# As they stand in a program and in a log, whose lines begin with a number or with MPRINT.
TOKEN = re.compile(
    rf"/\*.*?\*/|^[\d \t]*+%?\*[^;]*+;|{STRING}|\b(?:create\s+(?:table|view)|insert\s+into)\b[^;%]*+"
    rf"|\b(?P<title>title\d*+)\b(?!\s*+=)(?:{STRING}|[^;\n])*+"
    r"|\bproc\s++(?P<proc>[\w&]++)(?P<options>[^;]*+)|\b(?P<end>run|quit)\s*+;|%(?P<macro>[a-z_]\w*+)"
    r"|(?P<data>\bdata\s++[\w&])|(?P<select>\bselect\b)|^NOTE: (?P<note>PROCEDURE|There were) [^\n]*+"
    r"|(?P<report>\bfile\s++[\w&\"']|\bodsout\b|\bcall\s++execute\b|\bdosubl\b|\breset\s++print\b)|(?P<text>\bods\b[^;]*?\btext\s*+=)",
    re.I | re.M | re.S,
)
FLOW = {"IF", "ELSE", "DO", "END", "MACRO", "MEND", "INCLUDE", "INC", "GOTO", "RETURN"}
LONGEST_STEP = 20_000  # characters above a title in which its step may begin
STATEMENT_START = re.compile(r"(?:^|;|\):)[\d\s]*+$")


def set_unused_titles_apart(facts: Facts, lines: Lines) -> None:
    statements = facts.title_statements
    if not facts.titles or len(statements) < 2:
        return
    used: set[str] = set()
    unused: set[str] = set()
    for place, title in enumerate(statements):
        if not (labels := set(title_labels(title.text)) - used):
            continue
        later = islice(statements, place + 1, None)
        successor = next((other for other in later if _level(other) <= _level(title)), None)
        is_in_sight = successor and title.file == successor.file == lines.file and title.line <= successor.line
        is_unused = successor and is_in_sight and not _may_print(lines, title.line, successor.line)
        (unused if is_unused else used).update(labels)
    for label in sorted((unused - used) & set(facts.titles)):
        facts.unused_titles[label] = facts.titles.pop(label)


def _level(title: Evidence) -> int:
    """TITLE2 replaces the second line, and clears those below it."""
    numbered = re.match(r"(?i)title(\d{1,2})", title.text)
    return int(numbered[1]) if numbered else 1


def _may_print(lines: Lines, first: int, last: int) -> bool:
    """Between the first title on one line and the last title on another."""
    start, last_line, end = (_line_start(lines, number) for number in (first, last, last + 1))
    step_start = _step_start(lines.text, start)
    is_step_unknown = step_start is None and start > LONGEST_STEP
    is_set = has_printed = is_replaced = False
    tokens = TOKEN.finditer(lines.text, max(start - LONGEST_STEP, 0) if step_start is None else step_start, end)
    for offset, is_title in _titles_and_prints(tokens, is_step_unknown):
        if has_printed and (is_title or offset < last_line):
            return True
        is_replaced |= is_title and is_set and offset >= last_line
        has_printed |= is_set and not is_title
        is_set |= is_title and offset >= start
    return not is_replaced


def _line_start(lines: Lines, number: int) -> int:
    """A log's page headers are cut from its text, so its line ends cannot be counted."""
    return bisect_left(range(len(lines.text)), number, key=lines.number)


def _step_start(text: str, before: int) -> int | None:
    floor = max(before - LONGEST_STEP, 0)
    above = text[floor:before].lower()
    place = len(above)
    while (place := above.rfind("proc ", 0, place)) >= 0:
        if STATEMENT_START.search(above[above.rfind("\n", 0, place) + 1 : place]):
            return floor + place
    return None


def _titles_and_prints(tokens: Iterator[re.Match[str]], is_printing: bool) -> Iterator[tuple[int, bool]]:
    """The offset of each title, and of each place that may print. A step prints when it ends."""
    step = _Step(is_printing)
    for token in tokens:
        if token["title"] and step.procedure in INTERACTIVE:
            yield token.start(), False
        if token["title"] or step.prints_at(token):
            yield token.start(), bool(token["title"])


class _Step:
    def __init__(self, is_printing: bool):
        self.procedure = ""
        self.is_printing = is_printing
        self.is_echoed = False  # a log's next note is of a step whose code was seen

    def prints_at(self, token: re.Match[str]) -> bool:
        was_printing = self.is_printing and self.procedure != "sql"
        if token["proc"]:
            self._open(token["proc"].lower(), token["options"].lower())
            return was_printing
        if token["end"]:
            self._close(token["end"].lower())
            return was_printing
        if token["note"]:
            was_echoed = self.is_echoed
            self.is_echoed &= token["note"] != "PROCEDURE"
            return not was_echoed
        if token["macro"]:
            self.is_printing |= not is_built_in(token["macro"].upper())  # it may leave a step open
            return token["macro"].upper() in FLOW or not is_built_in(token["macro"].upper())
        return self._prints_within(token, was_printing)

    def _prints_within(self, token: re.Match[str], was_printing: bool) -> bool:
        self.is_echoed |= bool(token["data"])
        if token["report"]:
            self.is_printing = True
        if token["select"]:
            return self.procedure == "sql" and self.is_printing
        return bool(token["report"] or token["text"] or (token["data"] and was_printing))

    def _open(self, procedure: str, options: str) -> None:
        is_silenced = re.search(r"\b(?:noprint|nolist)\b", options)
        is_summary = procedure == "summary" and not re.search(r"\bprint\b", options)
        self.is_printing = not (procedure in QUIET or is_silenced or is_summary)
        self.procedure, self.is_echoed = procedure, True

    def _close(self, word: str) -> None:
        if word == "quit" or self.procedure not in (*RUN_GROUPS, *INTERACTIVE, "sql"):
            self.procedure, self.is_printing = "", False
