"""SAS code as the steps that matter here, whether it stands in a program or is echoed in a log."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from progtoc.engine.programs.facts import Lines
from progtoc.engine.sas.statements import TELLING_WORDS, bare, statements, without_comments

_NAMES = tomllib.loads((files("progtoc.engine") / "data/sas_names.toml").read_text(encoding="utf-8"))
BUILT_IN, WRAPPERS = set(_NAMES["built_in"].split()), tuple(_NAMES["wrappers"])
MACRO_WORD = re.compile(r"%([A-Za-z_]\w*+)(?!:)")
BRACKETED = r"\((?:[^()]++|\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\))*+\)"
ARGUMENTS = re.compile(rf"\s*+({BRACKETED})")
ARGUMENT = re.compile(rf"[(,]((?:[^(),]++|{BRACKETED})*+)")
NAME_AFTER = re.compile(r"\s++(\w+)")
# What may stand before a statement's own first word: macro logic, and macro calls without a semicolon.
LEAD = rf"(?:\s++|%if\b.*?%then\b|if\b.*?\bthen\b|%?else\b|%(?!(?:let|put|if)\b)\w++(?:\s*+{BRACKETED})?)*+"
FIRST_WORD = re.compile(rf"{LEAD}(%let|title|(?:{TELLING_WORDS}|proc|ods|file(?:name)?|declare|dcl)\b)", re.I | re.S)
LET = re.compile(r"%let\s+(\w+)\s*=(.*)", re.I | re.S)


class Step(NamedTuple):
    word: str  # a statement's first, a macro word such as "%do", or "%" for a macro call
    name: str  # of the macro that it calls, or the variable that it sets
    text: str  # the statement, the call's arguments or the variable's value
    offset: int
    is_conditional: bool = False


@dataclass
class Macro:
    name: str
    lines: Lines
    offset: int = 0
    parameters: str = ""
    steps: list[Step] = field(default_factory=list)


class Code:
    def __init__(self, lines: Lines):
        self.open_code = Macro("", lines)
        self.macros: dict[str, Macro] = {}
        self._defining = [self.open_code]
        self._blocks = [False]  # whether each open %do is under an %if
        for offset, statement in statements(lines.text):
            self.add(offset, statement)

    @property
    def has_open_code(self) -> bool:
        return any(step.word in ("%", "data", "proc", "set") for step in self.open_code.steps)

    def add(self, offset: int, statement: str) -> None:
        step, words = _parsed(statement)
        is_conditional = self._macro_words(offset, words) if words else self._blocks[-1]
        if step:
            self._defining[-1].steps.append(Step(step.word, step.name, step.text, offset + step.offset, is_conditional))

    def _macro_words(self, offset: int, words: tuple[Step, ...]) -> bool:
        """Returns whether the statement stands under an %if."""
        is_conditional = self._blocks[-1]
        for word, name, text, start, _ in words:
            if word == "%then":
                is_conditional = True
            elif word == "%do":
                self._blocks.append(is_conditional)
            elif word == "%macro":
                macro = Macro(name, self.open_code.lines, offset + start, text)
                self._defining.append(self.macros.setdefault(name, macro))
                self._blocks.append(False)
                return False
            elif word in ("%end", "%mend"):
                self._blocks = self._blocks[:-1] or [False]
                if word == "%mend" and len(self._defining) > 1:
                    self._defining.pop()
            else:
                self._defining[-1].steps.append(Step(word, name, text, offset + start, is_conditional))
        return is_conditional


@lru_cache(maxsize=5000)  # a study's logs echo the same included files
def _parsed(statement: str) -> tuple[Step | None, tuple[Step, ...]]:
    """The statement's step if it has one, and what its macro words do."""
    code = bare(statement)
    words = tuple(_words(code, statement)) if "%" in code else ()
    if (first := FIRST_WORD.match(code)) is None:
        return None, words
    word, name, text = first[1].lower(), "", without_comments(statement)[first.start(1) :]
    if word == "%let" and (let := LET.match(text)):
        name, text = let[1].upper(), let[2]
    return Step(word, name, text, first.start(1)), words


def _words(code: str, statement: str) -> Iterator[Step]:
    """`code` is the statement without its comments and strings."""
    for found in MACRO_WORD.finditer(code):
        word, start = found[1].upper(), found.start()
        if word in ("THEN", "ELSE"):
            yield Step("%then", "", "", start)
        elif word in ("DO", "END", "MEND"):
            yield Step(f"%{word.lower()}", "", "", start)
            if word == "DO" and (counter := NAME_AFTER.match(code, found.end())):  # it has no one value
                yield Step("%let", counter[1].upper(), "", start)
        elif word == "MACRO" and (named := NAME_AFTER.match(code, found.end())):
            yield Step("%macro", named[1].upper(), _arguments(code, statement, named.end()), start)
            return
        elif word in ("INCLUDE", "INC"):
            yield Step("%include", "", without_comments(statement[found.end() :]), start)
        elif word == "GOTO":
            return
        elif not is_built_in(word):
            yield Step("%", word, _arguments(code, statement, found.end()), start)


def _arguments(code: str, statement: str, start: int) -> str:
    found = ARGUMENTS.match(code, start)
    return without_comments(statement[found.start(1) : found.end()]) if found else ""


@lru_cache(maxsize=5000)
def split_arguments(text: str) -> tuple[str, ...]:
    return tuple(text[found.start(1) : found.end()].strip() for found in ARGUMENT.finditer(bare(text)))


def is_built_in(macro: str) -> bool:
    return macro in BUILT_IN or macro.startswith(WRAPPERS)
