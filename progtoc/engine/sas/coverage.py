"""A program beside the code that its log echoes: what the log does not cover, and where the two differ."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from operator import itemgetter
from typing import NamedTuple

from progtoc.engine.programs.facts import Lines, file_name
from progtoc.engine.sas.log_ends import CLOSING, END
from progtoc.engine.sas.log_text import LogText
from progtoc.engine.sas.statements import COMMENT, STRING

# "12   set a;" and its wrapped rest, "12 ! run;". Not "51 rows created", nor the included "13  +set b;".
SUBMITTED = re.compile(r"\n(\d++)(?: *+!(?!\+)|  ++(?![+!]))([^\n]*+)")
INCLUDED = re.compile(r"\n(\d++) *+!?\+([^\n]*+)")
# A string, which stays; or /* this */; or "* this;" where a statement may begin.
STRING_OR_COMMENT = re.compile(rf"""(?=['"/;])(?:({STRING})|{COMMENT}|;(?:\s*+(?:%?\*[^;]*+;|{COMMENT}))++)""", re.S)
# The lines after "datalines;", which SAS does not echo.
DATA_LINES = re.compile(r"(?:cards|lines)(?:4\s*;.*?;;;;|\s*;[^;]*+)", re.S)
# PROC IMPORT and PROC EXPORT echo a DATA step of their own making, under this heading.
GENERATED_STEP = re.compile(r"/\*{20,}\s+\*\s+product: +sas\b.*?\n\s*run;", re.S)
# A line of a step, without its spaces: "setadam.adsl;", but not SAS Studio's "odshtml5(id=web);".
STEP = re.compile(r"(?:data(?!_null_)[\w.]+[;(]|proc(?!printto|template|datasets|optsave)|set|merge)")
OPENING = re.compile(r"""[^(=;"']*+.""")
HIDES_ECHO = re.compile(r"printto|nosource(?!2)")
STOPS = re.compile(r"endsas|\babort\b")
# From a character that another encoding may spell otherwise, or a masked password, to the line's end.
UNSURE_REST = re.compile(r"(?:[^ -~]|x{8}).*")
SHORTEST, FULL_WIDTH = 6, 50  # "run;" stands everywhere; a line this wide may be truncated
MOST_LINES = 20_000  # of one log's echo
FIRST_LINES = 200  # are enough of an echo that has no line of the program
MOST_QUOTED, LONGEST_QUOTED = 10, 120


class Line(NamedTuple):
    number: int  # in the program, or as SAS numbers its echo
    key: str  # with no comment, space or capital
    text: str


@dataclass
class Coverage:
    hidden: list[range] = field(default_factory=list)  # the program's lines that ran, or may have, out of sight
    differences: list[str] = field(default_factory=list)
    is_shared: bool = False  # the log echoes some of the program


def coverage_of(program: Lines, log: LogText, is_cut_off: bool) -> Coverage:
    lines = program.text.split("\n")
    submitted = SUBMITTED.findall(log.text)[:MOST_LINES]
    written, echoed = _stripped(lines), _stripped(map(itemgetter(1), submitted))
    if written and "\n".join(["", *written, ""]) in "\n".join(["", *echoed, ""]):
        return Coverage(is_shared=True)
    if len(set(written)) < FIRST_LINES and {line for line in written if len(line) >= SHORTEST}.isdisjoint(echoed):
        submitted = submitted[:FIRST_LINES]
    source, echo = _code_lines(list(enumerate(lines, 1))), _code_lines(submitted)
    is_shared = not {line.key for line in source}.isdisjoint(line.key for line in echo)
    if _is_included(program, echo) or (not is_shared and _is_of_a_driver(echo, source)):
        return _of_included(source, _code_lines(INCLUDED.findall(log.text)[:MOST_LINES]))
    comparison = _Comparison(source, echo, log, is_cut_off)
    if is_shared:
        comparison.align()
    elif _stands_for(echo, source):
        comparison.compare(source, echo, is_at_edge=True)
    return comparison.coverage


def _is_included(program: Lines, echo: list[Line]) -> bool:
    """For t_ae.sas, takes %include "prog/t_ae.sas", and leaves %include "prog/t_ae_2.sas"."""
    name = file_name(program.file).lower()
    return any(name in re.split(r"""[\\/"']""", line.key) for line in echo if "%inc" in line.key)


def _is_of_a_driver(echo: list[Line], source: list[Line]) -> bool:
    """Takes an echo that only includes files, or is switched off. Leaves one with steps."""
    has_includes = any("%inc" in line.key for line in echo)
    return not _stands_for(echo, source) and (has_includes or _is_switched_off(echo))


def _is_switched_off(echo: list[Line]) -> bool:
    return not echo or bool(HIDES_ECHO.search(echo[-1].key))


def _stripped(lines: Iterable[str]) -> list[str]:
    return list(filter(None, map(str.strip, lines)))


def _of_included(source: list[Line], echo: list[Line]) -> Coverage:
    """Another program ran it, so SAS echoes it only with SOURCE2, among other files."""
    echoed = "".join(line.key for line in echo)
    return Coverage([range(line.number, line.number + 1) for line in source if line.key not in echoed])


def _code_lines(numbered: list[tuple[int | str, str]]) -> list[Line]:
    """Without comments and data. The parts of a wrapped line are joined."""
    code = _only_code(numbered)
    lines: list[Line] = []
    for (number, text), code_line in zip(numbered, code.split("\n"), strict=False):
        if key := "".join(code_line.split()):
            line = Line(int(number), key, text)
            if lines and lines[-1].number == line.number:
                line = _joined(lines.pop(), line)
            lines.append(line)
    return [line for line in lines if len(line.key) >= SHORTEST or line.key[0] == "%"]


def _only_code(numbered: list[tuple[int | str, str]]) -> str:
    """In lower case, with every line in its place."""
    code = ";" + "\n".join([text for _, text in numbered]).lower()
    code = GENERATED_STEP.sub(_line_ends, code) if "product:" in code else code
    code = STRING_OR_COMMENT.sub(_without_comment, code) if "*" in code else code
    is_program = bool(numbered) and isinstance(numbered[0][0], int)  # an echo's numbers are text
    if is_program and ("cards" in code or "lines" in code):
        code = DATA_LINES.sub(_without_data, code)
    return code[1:]


def _joined(first: Line, rest: Line) -> Line:
    """SAS may echo a line's last statement again: "set a; run;" and then "run;"."""
    is_repeated = first.key.endswith(rest.key) and rest.key.endswith(";") and rest.key != ";"
    key = first.key if is_repeated else first.key + rest.key
    return Line(first.number, key, f"{first.text} {rest.text.strip()}")


def _line_ends(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def _without_comment(found: re.Match[str]) -> str:
    return found[1] or (";" if found[0][0] == ";" else "") + _line_ends(found)


def _without_data(found: re.Match[str]) -> str:
    statement = found.string[max(found.start() - 30, 0) : found.start()].removesuffix("data").rstrip()
    if not statement.endswith(";"):  # as in "infile datalines;"
        return found[0]
    return found[0].partition(";")[0] + ";" + _line_ends(found)


class _Comparison:
    def __init__(self, source: list[Line], echo: list[Line], log: LogText, is_cut_off: bool):
        self.source, self.echo, self.log, self.is_cut_off = source, echo, log, is_cut_off
        self.coverage = Coverage()

    def align(self) -> None:
        self.coverage.is_shared = True
        matcher = SequenceMatcher(None, [line.key for line in self.source], [line.key for line in self.echo])
        for tag, start, end, echo_start, echo_end in matcher.get_opcodes():
            if tag == "equal":
                continue
            source, echo = self.source[start:end], self.echo[echo_start:echo_end]
            is_at_start, is_at_end = start == 0, end == len(self.source)
            if not source:
                self.compare(source, echo, is_at_edge=is_at_start or is_at_end)
            elif is_at_start and self._starts_late():
                self._hide_start(source, echo)
            elif is_at_end and self._ends_early(start):
                self._hide_end(start, source, echo)
            elif not is_at_start and self._is_passed_over(echo_start, echo_end, len(source)):
                self._hide(source)
            else:
                self.compare(source, echo, is_at_edge=is_at_start or is_at_end)

    def _starts_late(self) -> bool:
        """SAS Studio and a batch run number the program from the top. PROC PRINTTO's log begins further on."""
        head = self.log.text[:END]
        is_switched = any(HIDES_ECHO.search(line.key) for line in self.source)
        return "\nNOTE: Copyright" not in head or "PROCEDURE PRINTTO" in head or is_switched

    def _ends_early(self, start: int) -> bool:
        tail = self.log.text[-END:]
        is_switched = any(HIDES_ECHO.search(line.key) for line in self.source[: start + 1])
        is_stopped = STOPS.search(tail.lower()) or "\nERROR" in tail
        return self.is_cut_off or is_switched or bool(is_stopped) or CLOSING not in tail or "PRINTTO" in tail

    def _is_passed_over(self, echo_start: int, echo_end: int, count: int) -> bool:
        """SAS goes on numbering the lines that it does not echo here."""
        before = self.echo[max(echo_start - 1, 0)]
        if echo_start == echo_end and HIDES_ECHO.search(before.key):
            return True
        if echo_start != echo_end or echo_end == len(self.echo) or "%" not in before.key:
            return False
        is_switched = "PROCEDURE PRINTTO" in self.log.text or "nosource" in self.log.text.lower()
        return is_switched and self.echo[echo_end].number - before.number > count

    def _hide_start(self, source: list[Line], echo: list[Line]) -> None:
        """What follows the last PROC PRINTTO should have been echoed. With none, echoed steps stand in its place."""
        switches = [place for place, line in enumerate(source) if HIDES_ECHO.search(line.key)]
        has_steps = _stands_for(echo, source)
        hidden = len(source) if not has_steps else switches[-1] + 1 if switches else 0
        self._hide(source[:hidden])
        if has_steps:
            self.compare(source[hidden:], echo, is_at_edge=True)

    def _hide_end(self, start: int, source: list[Line], echo: list[Line]) -> None:
        is_in_line = echo and source[0].key.startswith(echo[0].key)  # where the cut fell
        if _stands_for(echo, source) and not is_in_line:
            self.compare(source, echo, is_at_edge=True)
            return
        is_stopped = "endsas" in self.source[start - 1].key or CLOSING in self.log.text[-END:]
        is_switched = any(HIDES_ECHO.search(line.key) for line in self.source[: start + 1])
        if is_switched or not is_stopped:
            self._hide(source)

    def _hide(self, source: list[Line]) -> None:
        if source:
            self.coverage.hidden.append(range(source[0].number, source[-1].number + 1))

    def compare(self, source: list[Line], echo: list[Line], is_at_edge: bool) -> None:
        """At either end of the program stands the code that SAS Studio, Enterprise Guide or an autoexec adds."""
        if len(self.coverage.differences) >= MOST_QUOTED:
            return
        added = _first_missing(source, echo)
        if is_at_edge:
            if not added:  # a session's log may hold other programs, before and after
                return
            echo = [line for line in echo if STEP.match(line.key) or _opening(added) == _opening(line)]
        gone = _first_missing(echo, source) if added else self._first_removed(source, echo)
        if added or gone:
            self.coverage.differences.append(_difference(added, gone))

    def _first_removed(self, source: list[Line], echo: list[Line]) -> Line | None:
        """Takes a statement that only the log has. Leaves one that stands elsewhere, since RSUBMIT echoes twice."""
        statements = [line for line in echo if re.search("[;%]", line.key)]
        gone = _first_missing(statements, source)
        is_echoed_twice = gone and any(gone.key == line.key for line in self.source)
        return None if is_echoed_twice else gone


def _difference(added: Line | None, gone: Line | None) -> str:
    has = f"line {added.number} is “{_quoted(added)}”" if added else "the program has nothing"
    shown = f"“{_quoted(gone)}”" if gone else "nothing"
    return f"{has} where the log has {shown}"


def _opening(line: Line) -> str:
    """Up to its first value: "%report(" or "odsrtffile="."""
    found = OPENING.match(line.key)
    return found[0] if found else line.key


def _stands_for(echo: list[Line], source: list[Line]) -> bool:
    """Takes a step, and "%report(a)" beside "%report(b)". Leaves what SAS Studio adds."""
    openings = set(map(_opening, source))
    return any(STEP.match(line.key) or _opening(line) in openings for line in echo)


def _first_missing(lines: list[Line], others: list[Line]) -> Line | None:
    """Takes "set a.lb;" beside "set a.vs;". Leaves "x='µg';" beside "x='?g';", and a long line beside its start."""
    joined = "".join(other.key for other in others)
    starts = tuple(filter(None, map(_sure_start, others)))
    for line in lines:
        sure = UNSURE_REST.sub("", line.key)
        if sure not in joined and not line.key.startswith(starts):
            return line
    return None


def _sure_start(line: Line) -> str:
    """Blank if the whole line is sure."""
    sure = UNSURE_REST.sub("", line.key)
    may_be_truncated = len(line.text) >= FULL_WIDTH and not line.key.endswith(";")
    return sure if sure != line.key or may_be_truncated else ""


def _quoted(line: Line) -> str:
    return " ".join(line.text.split())[:LONGEST_QUOTED]
