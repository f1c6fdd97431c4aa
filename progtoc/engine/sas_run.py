"""Following SAS code from call to call, with the macro variables that the code itself sets."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from progtoc.engine.facts import OUTPUT_FILE, Evidence, Facts, Lines, file_name, note
from progtoc.engine.sas_code import Code, Macro, Step, split_arguments
from progtoc.engine.sas_uses import DATASET, datasets
from submissions.formats.titles import read_title

VARIABLE = re.compile(r"&(\w+)\.?")
KEYWORD = re.compile(r"(\w+)\s*=(.*)", re.S)
QUOTING = re.compile(r"%(?:str|nrstr|quote|bquote|nrbquote|upcase|lowcase|trim|left|cmpres)\(([^()]*)\)", re.I)
QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
FILEREF = re.compile(rf"filename\s+(\w+)\s+{QUOTED}", re.I)
FILE_OPTION = re.compile(rf"\b(?:file|body|outfile)\s*=\s*(?:{QUOTED}|(\w+))", re.I)
GRAPHS = re.compile(r"proc\s+(sg\w+|gplot|gchart|boxplot|shewhart)\b", re.I)
DEEPEST, LONGEST_VALUE = 40, 2000
MOST_STEPS = 20_000  # past these, no macro is followed a second time


class Event(NamedTuple):
    kind: str  # call, read, use, query, write, file, number, title or draw
    name: str
    macro: Macro
    offset: int
    is_conditional: bool


class Run:
    """Its events leave out WORK, and whatever is read back after the code wrote it."""

    def __init__(
        self, macros: Mapping[str, Macro], table_variable: str, is_called: Callable[[Step], bool] = lambda step: True
    ):
        self.macros, self.variable, self.is_called = macros, table_variable.upper(), is_called
        self._values: dict[str, str] = {}
        self._written: set[str] = set()
        self._writing: set[str] = set()  # by the step under way, which may still read what was there before
        self._followed: set[str] = set()
        self._outcomes: dict[Hashable, dict[str, str]] = {}  # a macro does the same again with the same variables
        self._running: list[str] = []
        self._steps = 0

    def events(self, open_code: Macro, also: Iterable[str] = ()) -> Iterator[Event]:
        """`also` names macros that are known to have run, though no call may be in sight."""
        yield from self._follow(open_code)
        for name in also:
            if name in self.macros and name not in self._followed:
                self._values = {}
                yield from self._follow(self.macros[name])

    def _follow(self, macro: Macro) -> Iterator[Event]:
        self._followed.add(macro.name)
        self._running.append(macro.name)
        self._steps += len(macro.steps)
        for step in macro.steps:
            if step.word == "%":
                yield from self._call(macro, step) if self.is_called(step) else ()
                continue
            for kind, name in self._let(step) if step.word == "%let" else self._statement(step):
                # A statement may be long, so point at the line with the name.
                place = max(step.text.upper().find(name), 0) if kind in ("read", "use", "query") else 0
                yield Event(kind, name, macro, step.offset + place, step.is_conditional)
        self._running.pop()

    def _call(self, caller: Macro, step: Step) -> Iterator[Event]:
        yield Event("call", step.name, caller, step.offset, step.is_conditional)
        macro = self.macros.get(step.name)
        if macro is None and self.variable not in step.text.upper():
            return
        given = self._bound(macro.parameters if macro else "", step.text)
        if number := _number(given.get(self.variable, "")):
            yield Event("number", number, caller, step.offset, step.is_conditional)
        is_endless = step.name in self._running or len(self._running) > DEEPEST
        if macro and not is_endless and (self._steps < MOST_STEPS or step.name not in self._followed):
            hidden = {name: self._values.get(name, f"&{name}.") for name in given}
            self._values |= given
            self._steps += 1 + len(self._values) // 50  # each call keeps a copy of them
            state = step.name, frozenset(self._values.items())
            if state not in self._outcomes:
                yield from self._follow(macro)
                self._outcomes[state] = self._values
            self._values = self._outcomes[state] | hidden

    def _bound(self, parameters: str, arguments: str) -> dict[str, str]:
        values = {}
        for parameter in split_arguments(parameters) if parameters else ():
            name, _, default = parameter.partition("=")
            values[name.strip().upper()] = default
        positions = iter(list(values))
        for argument in split_arguments(arguments) if arguments else ():
            if keyword := KEYWORD.match(argument):
                values[keyword[1].upper()] = keyword[2]
            elif name := next(positions, ""):
                values[name] = argument
        return {name: self._value(name, text) for name, text in values.items()}

    def _resolved(self, text: str) -> str:
        return VARIABLE.sub(lambda found: self._values.get(found[1].upper(), found[0]), text) if "&" in text else text

    def _value(self, name: str, text: str) -> str:
        """What only SAS could work out stays a reference to the variable."""
        value = self._resolved(QUOTING.sub(r"\1", text) if "%" in text else text).strip()
        if "%" in value:  # a computed folder does not hide the file's name
            value = f"&{name}./{file_name(value)}" if OUTPUT_FILE.fullmatch(file_name(value)) else f"&{name}."
        return value if len(value) < LONGEST_VALUE else f"&{name}."

    def _let(self, step: Step) -> Iterator[tuple[str, str]]:
        value = self._value(step.name, step.text)
        if step.name == self.variable and (number := _number(value)):
            yield "number", number
        # A blank one is mostly filled in later, from data.
        self._values[step.name] = value if value and not step.is_conditional else f"&{step.name}."

    def _statement(self, step: Step) -> Iterator[tuple[str, str]]:
        word, text = step.word, self._resolved(step.text)
        if word in ("data", "proc", "create", "select", "insert"):
            self._written |= self._writing
            self._writing = set()
        if word == "title":
            title = read_title([" ".join(a or b for a, b in re.findall(QUOTED, text))])
            if title.number and not title.text.startswith("&"):  # as in "Table 14.&n"
                yield "title", title.label
        elif word == "filename":
            if named := FILEREF.match(text):
                self._values[f"FILEREF {named[1].upper()}"] = named[2] or named[3] or ""
        elif word == "ods" or (word == "proc" and "outfile" in text.lower()):
            for a, b, fileref in FILE_OPTION.findall(text):
                name = file_name(a or b or self._values.get(f"FILEREF {fileref.upper()}", ""))
                if OUTPUT_FILE.fullmatch(name) and not re.search("[&%]", name):
                    yield "file", " ".join(name.split())
        if word == "proc" and GRAPHS.match(text):
            yield "draw", ""
        if "." in text and word not in ("title", "filename", "ods"):
            yield from self._datasets(word, text)

    def _datasets(self, word: str, text: str) -> Iterator[tuple[str, str]]:
        for kind, name in datasets(word, text):
            if kind == "write":
                self._writing.add(name)
            if kind == "write" or name not in self._written:
                yield kind, name


def _number(value: str) -> str:
    number = " ".join(re.sub("[\"']", "", value).split())
    return number if re.search(r"\d", number) and "&" not in number and len(number) < 60 else ""


def is_unresolved(event: Event) -> bool:
    """Whether a dataset's own name is unknown. Its libref may be."""
    return "&" in event.name and "&" in DATASET.sub(r"\2", event.name)


def record(facts: Facts, event: Event, evidence: Evidence) -> None:
    kinds = {"call": facts.macros, "write": facts.writes, "file": facts.files}
    kinds |= {"number": facts.numbers, "title": facts.titles}
    if event.kind == "draw":
        facts.draws = True
    elif event.kind not in ("title", "number") and is_unresolved(event):
        note(facts.unresolved, event.name, evidence)
    else:
        note(kinds.get(event.kind, facts.reads), event.name, evidence)


def read_sas_source(lines: Lines, table_variable: str, library: Mapping[str, Macro]) -> Facts:
    code, facts = Code(lines), Facts()
    for event in Run({**library, **code.macros}, table_variable).events(code.open_code):
        # A library's macro has branches for other programs.
        if event.macro.lines is lines or not (event.is_conditional or event.kind == "call"):
            record(facts, event, event.macro.lines.evidence(event.offset))
    facts.defined = set(code.macros)
    return facts
