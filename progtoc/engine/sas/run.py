"""Following SAS code from call to call, with the macro variables that the code itself sets."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from progtoc.engine.programs.facts import OUTPUT_FILE, Evidence, Facts, Lines, file_name, note
from progtoc.engine.sas.code import Code, Macro, Step, split_arguments
from progtoc.engine.sas.datasets import DATASET, datasets
from progtoc.engine.sas.files import FILEREF, LISTING, QUOTED, included, is_output, redirected, written
from submissions.engine.titles import read_title

VARIABLE = re.compile(r"&(\w+)\.?")
KEYWORD = re.compile(r"(\w+)\s*=(.*)", re.S)
QUOTING = re.compile(r"%(?:str|nrstr|quote|bquote|nrbquote|upcase|lowcase|trim|left|cmpres)\(([^()]*)\)", re.I)
GRAPHS = re.compile(r"proc\s+(sg\w+|gplot|gchart|boxplot|shewhart)\b", re.I)
DEEPEST, LONGEST_VALUE = 40, 2000
MOST_STEPS = 20_000  # past these, no macro is followed a second time


class Event(NamedTuple):
    # call, read, use, query, write, number, title or draw; file, or "unnamed" for one whose name only a run can tell;
    # "listing" for the fileref or unknown name that printed output goes to; "lost" for a %include that is not found
    kind: str
    name: str
    macro: Macro
    offset: int
    is_conditional: bool


class Run:
    """Its events leave out WORK, and whatever is read back after the code wrote it."""

    def __init__(
        self,
        macros: Mapping[str, Macro],
        table_variable: str,
        is_called: Callable[[Step], bool] = lambda step: True,
        code_at: Callable[[str], Code | None] | None = None,  # without it, %include is passed over
    ):
        self.macros = macros
        self.variable = table_variable.upper()
        self.is_called = is_called
        self.code_at = code_at
        self.filerefs: list[tuple[str, str]] = []  # each with every path that it was given
        self.included: dict[Lines, None] = {}
        self._including: list[Lines] = []
        self._values: dict[str, str] = {}
        self._written: set[str] = set()
        self._writing: set[str] = set()  # by the step under way, which may still read what was there before
        self._followed: set[str] = set()
        self._outcomes: dict[Hashable, dict[str, str]] = {}  # a macro does the same again with the same variables
        self._running: list[str] = []
        self._steps = 0
        self.place = 0  # the offset that the program's open code has reached

    def events(self, open_code: Macro, also: Iterable[str] = ()) -> Iterator[Event]:
        """`also` names macros that are known to have run, though no call may be in sight."""
        self._including = [open_code.lines]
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
            if len(self._running) == 1:
                self.place = step.offset
            if step.word == "%":
                if self.is_called(step):
                    yield from self._call(macro, step)
                continue
            if step.word == "%include":
                yield from self._include(macro, step)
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
        is_affordable = self._steps < MOST_STEPS or step.name not in self._followed
        if macro and not is_endless and is_affordable:
            hidden = {name: self._values.get(name, f"&{name}.") for name in given}
            self._values |= given
            self._steps += 1 + len(self._values) // 50  # each call keeps a copy of them
            state = step.name, frozenset(self._values.items())
            if state not in self._outcomes:
                yield from self._follow(macro)
                self._outcomes[state] = self._values
            self._values = self._outcomes[state] | hidden

    def _include(self, macro: Macro, step: Step) -> Iterator[Event]:
        is_own = macro.lines in self._including or macro.lines in self.included
        if self.code_at is None or (step.is_conditional and not is_own):  # a library's branch may be for others
            return
        for fileref, name in included(self._resolved(step.text)):
            path = self._path(fileref, name)
            if (code := self.code_at(path)) is None:
                yield Event("lost", path or fileref, macro, step.offset, step.is_conditional)
                continue
            lines = code.open_code.lines
            if lines not in self._including and (self._steps < MOST_STEPS or lines not in self.included):
                self.included[lines] = None
                self.macros = {**self.macros, **code.macros}
                self._including.append(lines)
                yield from self._follow(code.open_code)
                self._including.pop()

    def _path(self, fileref: str, name: str) -> str:
        """A fileref that no FILENAME in sight assigns is as unknown as a macro variable."""
        path = self._values.get(f"FILEREF {fileref}", f"&{fileref.lstrip('&')}") if fileref else ""
        return "/".join(filter(None, [path, name]))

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
            yield "title statement", text
            if label := _title_label(text):
                yield "title", label
        elif word == "filename":
            self._assign_fileref(text)
        elif word in ("ods", "file", "proc"):
            yield from self._files(word, text)
        if word == "proc" and GRAPHS.match(text):
            yield "draw", ""
        if "." in text and word not in ("title", "filename", "ods", "file"):
            yield from self._datasets(word, text)

    def _assign_fileref(self, statement: str) -> None:
        if named := FILEREF.match(statement):
            fileref = named[1].upper()
            path = named[2] or named[3] or ""  # blank for TEMP and other devices
            self._values[f"FILEREF {fileref}"] = path
            self.filerefs.append((fileref, path))

    def _files(self, word: str, text: str) -> Iterator[tuple[str, str]]:
        for fileref, member in redirected(text):
            yield "log", file_name(self._path(fileref, member))
        for fileref, member in written(word, text):
            path, is_listing = self._path(fileref, member), LISTING.match(text)
            name = " ".join(file_name(path).split())
            if is_unknown := re.search("[&%]", name):
                yield "unnamed", fileref if name == f"&{fileref}" else name
            elif is_output(path) or (is_listing and "." in name):
                yield "file", name
            if is_listing and (is_unknown or (fileref and not member)):
                yield "listing", name if member else fileref

    def _datasets(self, word: str, text: str) -> Iterator[tuple[str, str]]:
        for kind, name in datasets(word, text):
            if kind == "write":
                self._writing.add(name)
            if kind == "write" or name not in self._written:
                yield kind, name


def _title_label(statement: str) -> str:
    """Takes "Table 14.1", and leaves "Table 14.&n"."""
    strings = re.findall(rf"(=\s*)?{QUOTED}", statement)  # not an option's value, as in font="Arial"
    title = read_title([" ".join(double or single for equals, double, single in strings if not equals)])
    return title.label if title.number and not title.text.startswith("&") else ""


def _number(value: str) -> str:
    number = " ".join(re.sub("[\"']", "", value).split())
    return number if re.search(r"\d", number) and "&" not in number and len(number) < 60 else ""


def is_unresolved(event: Event) -> bool:
    """Whether a dataset's own name is unknown. Its libref may be."""
    return "&" in event.name and "&" in DATASET.sub(r"\2", event.name)


def record(facts: Facts, event: Event, evidence: Evidence) -> None:
    kinds = {"call": facts.macros, "write": facts.writes, "file": facts.files}
    kinds |= {"number": facts.numbers, "title": facts.titles, "unnamed": facts.unresolved, "lost": facts.not_included}
    if event.kind == "draw":
        facts.draws = True
    elif event.kind == "title statement":
        facts.title_statements.append(Evidence(evidence.file, evidence.line, event.name))
    elif event.kind not in ("title", "number", "lost") and is_unresolved(event):
        note(facts.unresolved, event.name, evidence)
    else:
        note(kinds.get(event.kind, facts.reads), event.name, evidence)


def read_sas_source(
    lines: Lines,
    table_variable: str,
    library: Mapping[str, Macro],
    code_at: Callable[[str], Code | None] = lambda path: None,
    only: Sequence[range] | None = None,  # the numbers of the lines that count
) -> Facts:
    code, facts = Code(lines), Facts()
    run = Run({**library, **code.macros}, table_variable, code_at=code_at)
    shared = {macro.lines for macro in library.values()}
    for event in run.events(code.open_code):
        if only is not None and not any(lines.number(run.place) in numbers for numbers in only):
            continue
        # A library's macro has branches for other programs.
        is_own = not event.macro.name or event.macro.lines is lines or event.macro.lines not in shared
        is_certain = not event.is_conditional and event.kind != "call"
        if event.kind not in ("listing", "log") and (is_own or is_certain):
            record(facts, event, event.macro.lines.evidence(event.offset))
    facts.defined, facts.included = set(code.macros), list(run.included)
    return facts
