"""SAS code as the steps that matter here, whether it stands in a program or is echoed in a log."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from progtoc.engine.facts import Lines
from progtoc.engine.sas_statements import TELLING_WORDS, bare, statements, without_comments

_NAMES = tomllib.loads((files("progtoc.engine") / "sas_names.toml").read_text(encoding="utf-8"))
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
    word: str  # a statement's first, or "%" for a macro call
    name: str  # of the macro that it calls, or the variable that it sets
    text: str  # the statement, the call's arguments or the variable's value
    offset: int
    is_conditional: bool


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
        code, step = _parsed(statement)
        is_conditional = self._macro_words(offset, code, statement) if "%" in code else self._blocks[-1]
        if step:
            self._defining[-1].steps.append(Step(step.word, step.name, step.text, offset + step.offset, is_conditional))

    def _macro_words(self, offset: int, code: str, statement: str) -> bool:
        """Returns whether the statement stands under an %if."""
        is_conditional = self._blocks[-1]
        for found in MACRO_WORD.finditer(code):
            word, place = found[1].upper(), offset + found.start()
            if word in ("THEN", "ELSE"):
                is_conditional = True
            elif word == "DO":
                self._blocks.append(is_conditional)
                if counter := NAME_AFTER.match(code, found.end()):  # it has no one value
                    self._defining[-1].steps.append(Step("%let", counter[1].upper(), "", place, is_conditional))
            elif word == "MACRO" and (named := NAME_AFTER.match(code, found.end())):
                name = named[1].upper()
                macro = Macro(name, self.open_code.lines, place, _arguments(code, statement, named.end()))
                self._defining.append(self.macros.setdefault(name, macro))
                self._blocks.append(False)
                return False
            elif word in ("END", "MEND"):
                self._blocks = self._blocks[:-1] or [False]
                if word == "MEND" and len(self._defining) > 1:
                    self._defining.pop()
            elif word in ("INCLUDE", "INC"):
                files = without_comments(statement[found.end() :])
                self._defining[-1].steps.append(Step("%include", "", files, place, is_conditional))
            elif word == "GOTO":
                break
            elif not is_built_in(word):
                arguments = _arguments(code, statement, found.end())
                self._defining[-1].steps.append(Step("%", word, arguments, place, is_conditional))
        return is_conditional


@lru_cache(maxsize=5000)  # a study's logs echo the same included files
def _parsed(statement: str) -> tuple[str, Step | None]:
    """The statement without its comments and strings, and its step if it has one."""
    code = bare(statement)
    if (first := FIRST_WORD.match(code)) is None:
        return code, None
    word, name, text = first[1].lower(), "", without_comments(statement)[first.start(1) :]
    if word == "%let" and (let := LET.match(text)):
        name, text = let[1].upper(), let[2]
    return code, Step(word, name, text, first.start(1), False)


def _arguments(code: str, statement: str, start: int) -> str:
    found = ARGUMENTS.match(code, start)
    return without_comments(statement[found.start(1) : found.end()]) if found else ""


@lru_cache(maxsize=5000)
def split_arguments(text: str) -> tuple[str, ...]:
    return tuple(text[found.start(1) : found.end()].strip() for found in ARGUMENT.finditer(bare(text)))


def is_built_in(macro: str) -> bool:
    return macro in BUILT_IN or macro.startswith(WRAPPERS)
