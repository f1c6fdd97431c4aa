"""SAS code as the steps that matter here, whether it stands in a program or is echoed in a log."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from importlib.resources import files
from typing import NamedTuple

from progtoc.engine.programs.facts import Lines
from progtoc.engine.sas.statements import (
    HASH_CALL,
    OUT_WORDS,
    PLAIN_WORDS,
    RUNS_TEXT,
    TELLING_WORDS,
    bare,
    statements,
    without_comments,
)

_NAMES = tomllib.loads((files("progtoc.engine") / "data/sas_names.toml").read_text(encoding="utf-8"))
BUILT_IN, WRAPPERS = set(_NAMES["built_in"].split()), tuple(_NAMES["wrappers"])
MACRO_WORD = re.compile(r"%([A-Za-z_]\w*+)(?!:)")
BRACKETED = r"\((?:[^()]++|\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\))*+\)"
ARGUMENTS = re.compile(rf"\s*+({BRACKETED})")
ARGUMENT = re.compile(rf"[(,]((?:[^(),]++|{BRACKETED})*+)")
NAME_AFTER = re.compile(r"\s++(\w+)")
# What may stand before a statement's own first word: macro logic, and macro calls without a semicolon.
LEAD = rf"(?:\s++|%if\b.*?%then\b|if\b.*?\bthen\b|%?else\b|%(?!(?:let|put|if)\b)\w++(?:\s*+{BRACKETED})?)*+"
WORDS = f"{TELLING_WORDS}|{OUT_WORDS}|{PLAIN_WORDS}|declare|dcl|copy|append|change"
# The "set" of "%if &a %then set b", but not that of the assignment "set = 1".
FIRST_WORD = re.compile(rf"{LEAD}({HASH_CALL}|{RUNS_TEXT}|%let|title(?!\w*+\s*+=)|(?:{WORDS})\b(?!\s*+=))", re.I | re.S)
LEANED_ON = re.compile(r"proc\s+(?:copy|datasets|cport|cimport)\b", re.I)
# The "sdtm.lb&i" of "set %do i = 1 %to 3; sdtm.lb&i %end;"
LIST_PART = re.compile(r".*?(?=%end\b)", re.I | re.S)
# The N of "CALL SYMPUT('N', x)", of "INTO :N" and of "INTO :M, :N".
FILLED = [re.compile(rf"{lead}\s*+(\w+)") for lead in (r"""SYMPUTX?\s*+\(\s*+["']""", r"INTO\s*+:", r",\s*+:")]
# The "select * from a.b" of "select * from a.b %if &c %then where c;", which runs whatever the %if says.
CERTAIN_HEAD = re.compile(r"(?:(?:create|select|insert)\b[^%]*?\bfrom|set|merge)\s[^%]*?[\w.)](?=\s+%if\b)", re.I)
UNREAD = "(&)"
NEAR = 10  # steps between PROC COPY and its SELECT
LET = re.compile(r"%let\s+(\w+)\s*=(.*)", re.I | re.S)


class Guard(NamedTuple):
    offset: int  # of an %if
    is_met: bool  # or the step is in its %else


Guards = tuple[Guard, ...]
UNKNOWN = Guard(-1, False)


@dataclass
class _Block:
    guards: Guards
    loop_start: int | None = None  # the place of its %do among the steps
    list_word: str = ""  # the SET or MERGE whose list it goes on with


class Step(NamedTuple):
    word: str  # a statement's first, a macro word such as "%do", or "%" for a macro call
    name: str  # of the macro that it calls, or the variable that it sets
    text: str  # the statement, the call's arguments or the variable's value
    offset: int
    is_conditional: bool = False
    guards: Guards = ()


@dataclass
class Macro:
    name: str
    lines: Lines
    offset: int = 0
    parameters: str = ""
    steps: list[Step] = field(default_factory=list)
    loop_ends: dict[int, int] = field(default_factory=dict)  # places among the steps, by that of each loop's %do
    filled: frozenset[str] = frozenset()  # the variables that its file sets from data
    end: int = 0  # the offset of its %mend, if that is in sight

    @cached_property
    def filled_within(self) -> frozenset[str]:
        """Its parameters are its own, so what the rest of its file fills leaves them as they are."""
        body = self.lines.text[self.offset : self.end]
        return self.filled & _filled_in(body) if body and self.filled else self.filled


def _rest_of_list(list_word: str, statement: str) -> Step | None:
    """Takes "lib.a&i %end" as more of an open SET or MERGE statement. Leaves it where none is open."""
    if list_word and (names := LIST_PART.match(statement)):
        return Step(list_word, "", f"{list_word} {names[0]}", 0)
    return None


class Code:
    def __init__(self, lines: Lines):
        self.open_code = Macro("", lines, filled=_filled_in(lines.text))
        self.macros: dict[str, Macro] = {}
        self._defining = [self.open_code]
        self._blocks = [_Block(())]  # each open %do and %macro
        self._last_branch: Guards = ()  # that an %else would follow
        self._procedure = ""  # the open PROC COPY or PROC DATASETS, whose later statements lean on it
        for offset, statement in statements(lines.text):
            self.add(offset, statement)

    @property
    def has_open_code(self) -> bool:
        return any(step.word in ("%", "%xpt", "data", "proc", "set") for step in self.open_code.steps)

    def add(self, offset: int, statement: str) -> None:
        step, words = _parsed(statement)
        block = self._blocks[-1]
        step = step or _rest_of_list(block.list_word, statement)
        before = [word for word in words if not step or word.offset < step.offset or step.word == "%let"]
        guards = self._macro_words(offset, before, block.guards)
        after = words[len(before) :]
        if step and (step := self._in_procedure(step)):
            if any(word.word in ("%if", "%else") for word in after):
                self._append_in_parts(step, offset, guards)
            else:
                self._append(step, offset, guards)
        if after:
            self._macro_words(offset, after, guards)
            if step and step.word in ("set", "merge") and self._blocks[-1] is not block:
                self._blocks[-1].list_word = step.word

    def _append(self, step: Step, offset: int, guards: Guards) -> None:
        self._defining[-1].steps.append(
            Step(step.word, step.name, step.text, offset + step.offset, bool(guards), guards)
        )

    def _append_in_parts(self, step: Step, offset: int, guards: Guards) -> None:
        if head := CERTAIN_HEAD.match(step.text):
            self._append(step._replace(text=head[0]), offset, guards)
        self._append(step, offset, (*guards, UNKNOWN))

    def _in_procedure(self, step: Step) -> Step | None:
        """A SELECT, COPY, APPEND or CHANGE statement is joined to the PROC statement that it belongs to."""
        if step.word in ("proc", "data"):
            self._procedure = step.text if LEANED_ON.match(step.text) else ""
        elif step.word in ("copy", "append", "change"):
            if not self._procedure:
                return None
            self._procedure = f"{self._procedure.partition(';')[0]}; {step.text}"
            return step._replace(word="proc", text=self._procedure)
        elif step.word == "select" and self._procedure:
            steps = self._defining[-1].steps
            for place in range(max(len(steps) - NEAR, 0), len(steps)):
                if steps[place].text is self._procedure:  # it takes only what is selected
                    steps[place] = steps[place]._replace(text="proc")
            return step._replace(word="proc", text=f"{self._procedure}; {step.text}")
        elif step.word == "modify" and self._procedure:
            return None
        return step

    def _macro_words(self, offset: int, words: Sequence[Step], guards: Guards) -> Guards:
        """Returns the conditions under which the rest of the statement stands."""
        for step in words:
            if step.word == "%if":
                self._append(step, offset, guards)
                guards = self._last_branch = (*guards, Guard(offset + step.offset, True))
            elif step.word == "%else":
                guards = self._last_branch = _otherwise(self._last_branch)
            elif step.word == "%do":
                self._blocks.append(_Block(guards, len(self._defining[-1].steps) if step.text else None))
                if step.text:
                    self._append(step, offset, guards)
            elif step.word == "%macro":
                macro = Macro(step.name, self.open_code.lines, offset + step.offset, step.text)
                macro.filled = self.open_code.filled
                self._defining.append(self.macros.setdefault(step.name, macro))
                self._blocks.append(_Block(()))
                return ()
            elif step.word in ("%end", "%mend"):
                guards = self._close(step.word, offset + step.offset)
            else:
                self._append(step, offset, guards)
        return guards

    def _close(self, word: str, offset: int) -> Guards:
        block = self._blocks.pop()
        self._blocks = self._blocks or [_Block(())]
        self._last_branch = block.guards
        macro = self._defining[-1]
        if word == "%mend" and len(self._defining) > 1:
            self._defining.pop().end = offset
        elif block.loop_start == len(macro.steps) - 1:  # a loop with nothing that matters here
            macro.steps.pop()
        elif block.loop_start is not None:
            macro.loop_ends[block.loop_start] = len(macro.steps)
        return self._blocks[-1].guards


def _otherwise(branch: Guards) -> Guards:
    """An %else belongs to the nearest %if that has none yet."""
    while branch and not branch[-1].is_met:
        branch = branch[:-1]
    return (*branch[:-1], Guard(branch[-1].offset, False)) if branch else (UNKNOWN,)


def _filled_in(code: str) -> frozenset[str]:
    text = code.upper()
    return frozenset(name for pattern in FILLED for name in pattern.findall(text))


@lru_cache(maxsize=5000)  # a study's logs echo the same included files
def _parsed(statement: str) -> tuple[Step | None, tuple[Step, ...]]:
    """The statement's step if it has one, and what its macro words do."""
    code = bare(statement)
    words = tuple(_words(code, statement)) if "%" in code else ()
    if (first := FIRST_WORD.match(code)) is None:
        return None, words
    word, name, text = first[1].lower().split()[0].partition("=")[0], "", without_comments(statement)[first.start(1) :]
    if word == "%let" and (let := LET.match(text)):
        name, text = let[1].upper(), let[2]
    return Step("hash" if first[1].endswith("(") else word, name, text, first.start(1)), words


def _words(code: str, statement: str) -> Iterator[Step]:
    """`code` is the statement without its comments and strings."""
    condition_start = 0
    for found in MACRO_WORD.finditer(code):
        word, start = found[1].upper(), found.start()
        if word == "IF":
            condition_start = found.end()
        elif word == "THEN":
            yield Step("%if", "", without_comments(statement[condition_start:start]), start)
        elif word in ("ELSE", "END", "MEND", "RETURN"):
            yield Step(f"%{word.lower()}", "", "", start)
        elif word in ("DO", "LOCAL", "INCLUDE", "INC"):
            rest = without_comments(statement[found.end() :]).strip()
            yield Step("%include" if word == "INC" else f"%{word.lower()}", "", rest, start)
        elif word == "MACRO" and (named := NAME_AFTER.match(code, found.end())):
            yield Step("%macro", named[1].upper(), _arguments(code, statement, named.end()), start)
            return
        elif word == "GOTO":
            yield Step("%goto", "", "", start)
            return
        elif word in ("XPT2LOC", "LOC2XPT"):
            yield Step("%xpt", word, _arguments(code, statement, found.end()), start)
        elif not is_built_in(word):
            yield Step("%", word, _arguments(code, statement, found.end()), start)


def _arguments(code: str, statement: str, start: int) -> str:
    found = ARGUMENTS.match(code, start)
    return without_comments(statement[found.start(1) : found.end()]) if found else _unread(code, start)


def _unread(code: str, start: int) -> str:
    """Arguments whose closing bracket is not in sight are unknown, and not blank."""
    return UNREAD if code[start : start + 80].lstrip().startswith("(") else ""


@lru_cache(maxsize=5000)
def split_arguments(text: str) -> tuple[str, ...]:
    return tuple(text[found.start(1) : found.end()].strip() for found in ARGUMENT.finditer(bare(text)))


def is_built_in(macro: str) -> bool:
    return macro in BUILT_IN or macro.startswith(WRAPPERS)
