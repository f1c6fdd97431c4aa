"""What SAS code would do, whether it stands in a program or is echoed in a log."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files

from progtoc.engine.facts import TEMPORARY, file_name
from progtoc.engine.sas_statements import bare, statements, without_comments
from submissions.formats.titles import read_title

_NAMES = tomllib.loads((files("progtoc.engine") / "sas_names.toml").read_text(encoding="utf-8"))
BUILT_IN, WRAPPERS = set(_NAMES["built_in"].split()), tuple(_NAMES["wrappers"])
OUTPUT_FILE = re.compile(r"[^\\/\"']+\.(rtf|pdf|xlsx?|docx?|csv|png)", re.I)
MACRO_WORD = re.compile(r"%([A-Za-z_]\w*+)(?!:)")
# What may stand before a statement's own first word: macro logic, and macro calls without a semicolon.
LEAD = r"(?:\s++|%if\b.*?%then\b|if\b.*?\bthen\b|%?else\b|%(?!let\b)\w++(?:\s*+\((?:[^()]++|\([^()]*+\))*+\))?)*+"
FIRST_WORD = re.compile(
    rf"{LEAD}(%let|title|(?:data|set|merge|update|modify|create|select|insert|output|proc|ods|filename)\b)", re.I | re.S
)
VARIABLE = re.compile(r"&(\w+)\.?")
LET = re.compile(r"%let\s+(\w+)\s*=(.*)", re.I | re.S)
NAME = r"[A-Za-z_&][\w&.]*+"
OPTIONS = re.compile(r"\((?!\s*select\b)[^()]*\)", re.I)
FROM = re.compile(rf"\b(?:from|join)\s++((?:{NAME}(?:\s++as)?(?:\s++\w++)?\s*+,\s*+)*+{NAME})", re.I)
QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
GRAPHS = re.compile(r"proc\s+(sg\w+|gplot|gchart|boxplot|shewhart)\b", re.I)


@dataclass(frozen=True)
class Event:
    kind: str  # call, read, query, write, file, number, title, draw or unresolved
    name: str
    offset: int
    is_conditional: bool = False


class Code:
    """`events` holds the open code's under "", and each macro's under its name."""

    def __init__(self, text: str, table_variable: str):
        self.events: dict[str, list[Event]] = defaultdict(list)
        self.definitions: dict[str, int] = {}
        self.has_open_code = False
        self.values: dict[str, str] = {}
        self._parameters: dict[str, list[str]] = {}  # of each macro; they hide the variables of their names
        self._variable = table_variable.upper()
        self._parameter = re.compile(rf"[(,]\s*{re.escape(table_variable)}\s*=\s*([^,()]+)", re.I)
        self._macros, self._blocks = [""], [False]  # being defined; and whether each open %do is under an %if
        for offset, statement in statements(text):
            self.add(offset, statement)

    def add(self, offset: int, statement: str) -> None:
        code = bare(statement)
        is_conditional = self._blocks[-1]
        if "%" in code:
            is_conditional = self._macro_words(offset, code, statement)
        if (first := FIRST_WORD.match(code)) is None:
            return
        word, start = first[1].lower(), first.start(1)
        self.has_open_code |= len(self._macros) == 1 and word in ("data", "proc", "set")
        for kind, name, place in self._uses(word, code[start:], statement[start:]):
            self.events[self._macros[-1]].append(Event(kind, name, offset + start + place, is_conditional))

    def _macro_words(self, offset: int, code: str, statement: str) -> bool:
        is_conditional = self._blocks[-1]
        for found in MACRO_WORD.finditer(code):
            word = found[1].upper()
            if word in ("THEN", "ELSE"):
                is_conditional = True
            elif word == "DO":
                self._blocks.append(is_conditional)
            elif word == "MACRO" and (name := re.match(r"\s+(\w+)", code[found.end() :])):
                self.definitions.setdefault(name[1].upper(), offset + found.start())
                self._macros.append(name[1].upper())
                self._parameters[name[1].upper()] = re.findall(r"[(,]\s*(\w+)", code[found.end() :].upper())
                self._blocks.append(False)
                return False
            elif word in ("END", "MEND"):
                self._blocks = self._blocks[:-1] or [False]
                self._macros = self._macros[:-1] or [""] if word == "MEND" else self._macros
            elif word == "GOTO":
                break
            elif not is_built_in(word):
                self.has_open_code |= len(self._macros) == 1
                events = self.events[self._macros[-1]]
                events.append(Event("call", word, offset + found.start(), is_conditional))
                for given in (
                    self._parameter.finditer(without_comments(statement), found.end())
                    if self._parameter.search(code)
                    else ()
                ):
                    events += [
                        Event("number", number, offset + given.start(1), is_conditional)
                        for number in self._number(given[1])
                    ]
        return is_conditional

    def _number(self, text: str) -> list[str]:
        number = re.sub(r"""%\w+\(|["')]""", "", self.resolved(text)).strip()
        return (
            [" ".join(number.split())]
            if re.search(r"\d", number) and not re.search("[&%]", number) and len(number) < 60
            else []
        )

    def resolved(self, text: str) -> str:
        def value(found: re.Match[str]) -> str:
            name = found[1].upper()
            return found[0] if name in self._parameters.get(self._macros[-1], ()) else self.values.get(name, found[0])

        return VARIABLE.sub(value, text) if "&" in text else text

    def _uses(self, word: str, code: str, statement: str) -> Iterator[tuple[str, str, int]]:
        if word == "%let" and (let := LET.match(without_comments(statement))):
            if let[1].upper() == self._variable:
                yield from (("number", number, 0) for number in self._number(let[2]))
            self.values[let[1].upper()] = self.resolved(let[2].strip())[:500]
            return
        if word == "title":
            text = " ".join(a or b for a, b in re.findall(QUOTED, without_comments(statement)))
            if (title := read_title([self.resolved(text)])).number:
                yield "title", title.label, 0
        elif word == "filename" and (named := re.match(rf"filename\s+(\w+)\s+{QUOTED}", statement, re.I)):
            self.values[f"FILEREF {named[1].upper()}"] = named[2] or named[3] or ""
        elif word == "ods" or (word == "proc" and "outfile" in code.lower()):
            for a, b, fileref in re.findall(
                rf"\b(?:file|body|outfile)\s*=\s*(?:{QUOTED}|(\w+))", without_comments(statement), re.I
            ):
                name = file_name(self.resolved(a or b or self.values.get(f"FILEREF {fileref.upper()}", "")))
                if OUTPUT_FILE.fullmatch(name) and "&" not in name:
                    yield "file", name, 0
        if word == "proc" and GRAPHS.match(code):
            yield "draw", "", 0
        if "." in code:
            for kind, name, place in _datasets(word, code):
                library, _, member = self.resolved(name).upper().partition(".")
                if "&" in library + member and member and library not in TEMPORARY and "&" in member.lstrip("."):
                    yield "unresolved", name, place
                elif (
                    re.fullmatch(r"\w+", member := member.lstrip("."))
                    and library not in TEMPORARY
                    and member != "_ALL_"
                ):
                    yield kind, f"{library}.{member}", place


def _datasets(word: str, code: str) -> Iterator[tuple[str, str, int]]:
    """A query's datasets are those of which the log may have no note."""
    for _ in range(4):
        code = OPTIONS.sub(lambda found: " " * len(found[0]), code)
    if word in ("data", "set", "merge", "update", "modify"):
        listed = re.sub(r"\w+\s*=\s*\S+|/.*", lambda found: " " * len(found[0]), code, flags=re.S)
        yield from (
            ("write" if word == "data" else "read", each[0], each.start())
            for each in re.finditer(NAME, listed)
            if "." in each[0]
        )
    if word in ("create", "select", "insert", "update"):
        for found in FROM.finditer(code):
            yield from (
                ("query", each[0], found.start(1) + each.start())
                for each in re.finditer(NAME, found[1])
                if "." in each[0]
            )
        if made := re.match(rf"(?:create\s+(?:table|view)|insert\s+into)\s+({NAME})", code, re.I):
            yield "write", made[1], len(code) - 1
    elif word in ("proc", "output") and not re.match(r"proc\s+(contents|datasets|import)\b", code, re.I):
        for found in re.finditer(rf"\b(data|out|base)\s*=\s*({NAME})", code, re.I):
            is_read = found[1].lower() == "data" or (found[1].lower() == "base" and "compare" in code.lower())
            yield "query" if is_read else "write", found[2], found.start(2) if is_read else len(code) - 1


def is_built_in(macro: str) -> bool:
    return macro in BUILT_IN or macro.startswith(WRAPPERS)
