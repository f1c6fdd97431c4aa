"""Following SAS code from call to call, through the loops and branches that the code itself settles."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from progtoc.engine.programs.facts import PICTURE, Evidence, Facts, Lines, note
from progtoc.engine.sas.code import Code, Macro, Step, is_built_in
from progtoc.engine.sas.datasets import DATASET
from progtoc.engine.sas.expressions import unmasked
from progtoc.engine.sas.files import FILE_LIBREF, included
from progtoc.engine.sas.logic import Scope
from progtoc.engine.sas.uses import Use, Uses
from progtoc.engine.sas.variables import Variables

DEEPEST = 40
MOST_STEPS = 20_000  # past these, no macro is followed a second time, and no loop turns
READS = "read", "use", "query", "copy", "import", "guessed read"
WRITES = "write", "export", "guessed write"
POSITIONS = "(_1, _2, _3, _4, _5, _6)"  # the parameters of a macro whose source is not here


class Event(NamedTuple):
    kind: str  # as a Use's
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
        code_at: Callable[[str], Code | None] | None = None,  # without it, the code is a log's, which has its notes
        is_printed: Callable[[Macro], bool] = lambda macro: False,  # MPRINT shows its statements, and each turn
    ):
        self.macros = macros
        self.is_printed = is_printed
        self.variable = table_variable.upper()
        self.is_called = is_called
        self.code_at = code_at
        self.included: dict[Lines, None] = {}
        self.place = 0  # the offset that the program's open code has reached
        self._variables = Variables()
        self._uses = Uses(self._variables)
        self.filerefs = self._uses.filerefs
        self._including: list[Lines] = []
        self._followed: set[str] = set()
        self._outcomes: dict[Hashable, dict[str, str]] = {}  # a macro does the same again with the same variables
        self._running: list[str] = []
        self._steps = 0

    def events(self, open_code: Macro, also: Iterable[str] = ()) -> Iterator[Event]:
        """`also` names macros that are known to have run, though no call may be in sight."""
        self._including = [open_code.lines]
        yield from self._follow(open_code)
        for name in also:
            if name in self.macros and name not in self._followed:
                self._variables.values = {}
                yield from self._follow(self.macros[name])

    def _follow(self, macro: Macro, parameters: Iterable[str] = ()) -> Iterator[Event]:
        self._followed.add(macro.name)
        self._running.append(macro.name)
        scope = Scope(macro, self._variables, parameters)
        yield from self._stretch(scope, 0, len(macro.steps))
        scope.close()
        self._running.pop()

    def _stretch(self, scope: Scope, place: int, end: int) -> Iterator[Event]:
        macro = scope.macro
        self._steps += end - place
        is_printed = self.is_printed(macro)
        while place < end and not scope.has_returned:
            written, start = macro.steps[place], place + 1
            place = macro.loop_ends.get(place, start) if written.word == "%do" else start
            is_told = is_printed and written.word[0] != "%" and written.word not in ("filename", "libname")
            if is_told or (step := scope.reached(written)) is None:
                continue
            if len(self._running) == 1:
                self.place = step.offset
            if step.word == "%do":
                for _ in scope.turns(step, range(start, place), lambda: not is_printed and self._steps < MOST_STEPS):
                    yield from self._stretch(scope, start, place)
            elif step.word in ("%if", "%local", "%return", "%goto"):
                scope.obey(step)
            else:
                yield from self._step(scope, step)

    def _step(self, scope: Scope, step: Step) -> Iterator[Event]:
        macro = scope.macro
        if step.word == "%":
            if self.is_called(step):
                yield from self._call(macro, step)
                scope.distrust()
        elif step.word == "%include":
            yield from self._include(macro, step)
        else:
            for kind, name in self._uses_of(scope, step):
                # A statement may be long, so point at the line with the name.
                place = max(step.text.upper().find(name), 0) if kind in READS else 0
                if kind != "call" or not is_built_in(name):
                    yield Event(kind, name, macro, step.offset + place, step.is_conditional)

    def _uses_of(self, scope: Scope, step: Step) -> Iterable[Use]:
        if step.word == "%let":
            value = scope.let(step)
            return [Use("number", number)] if step.name == self.variable and (number := _number(value)) else []
        if step.word == "%xpt":
            return self._uses.of_transport_macro(step.name, step.text)
        is_generating = step.word in ("call", "rc")
        return self._uses.of_statement(step.word, step.text if is_generating else self._variables.resolved(step.text))

    def _call(self, caller: Macro, step: Step) -> Iterator[Event]:
        yield Event("call", step.name, caller, step.offset, step.is_conditional)
        macro = self.macros.get(step.name)
        if macro is None and self.code_at is None and self.variable not in step.text.upper():
            return
        given = self._variables.bound(macro.parameters if macro else POSITIONS, step.text)
        if number := _number(given.get(self.variable, "")):
            yield Event("number", number, caller, step.offset, step.is_conditional)
        if macro is None and self.code_at:
            yield from self._call_unknown(caller, step, given)
        is_endless = step.name in self._running or len(self._running) > DEEPEST
        if macro is None or is_endless:
            return
        is_affordable = self._steps < MOST_STEPS or step.name not in self._followed
        if is_affordable:
            yield from self._enter(macro, step.name, given)
        else:
            yield Event("unnamed", f"what later calls of %{step.name} use", caller, step.offset, step.is_conditional)

    def _call_unknown(self, caller: Macro, step: Step, given: dict[str, str]) -> Iterator[Event]:
        """Without the macro's source, only its arguments tell what it uses."""
        arguments = {name: unmasked(text) for name, text in given.items()}
        uses = [*self._uses.of_unknown_macro(arguments), *self._uses.of_bare_names(arguments, caller.lines.file)]
        for kind, name in uses:
            yield Event(kind, name, caller, step.offset, step.is_conditional)

    def _enter(self, macro: Macro, called_as: str, given: dict[str, str]) -> Iterator[Event]:
        """Its parameters hide the caller's variables of the same names, until it returns."""
        variables = self._variables
        hidden = {name: variables.values.get(name, f"&{name}.") for name in given}
        variables.values |= given
        self._steps += 1 + len(variables.values) // 50  # each call keeps a copy of them
        state = called_as, frozenset(variables.values.items())
        if state not in self._outcomes:
            yield from self._follow(macro, given)
            self._outcomes[state] = variables.values
        variables.values = self._outcomes[state] | hidden

    def _include(self, macro: Macro, step: Step) -> Iterator[Event]:
        is_programs_code = macro.lines in self._including or macro.lines in self.included
        # A library's branch may be for other programs.
        if self.code_at is None or (step.is_conditional and not is_programs_code):
            return
        for fileref, name in included(self._variables.resolved(step.text)):
            path = self._variables.path(fileref, name)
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


def _number(value: str) -> str:
    number = " ".join(re.sub("[\"']", "", unmasked(value)).split())
    return number if re.search(r"\d", number) and "&" not in number and len(number) < 60 else ""


def is_unresolved(event: Event) -> bool:
    """Whether a dataset's own name is unknown. Its libref may be."""
    return "&" in event.name and "&" in DATASET.sub(r"\2", event.name)


def _shown(name: str) -> str:
    return re.sub(r"&ALL$|(?<=\w)&$", "*", name.removeprefix(f"{FILE_LIBREF}."))


def record(facts: Facts, event: Event, evidence: Evidence) -> None:
    kinds = {"call": facts.macros, "write": facts.writes, "export": facts.writes, "maybe": facts.uncertain}
    kinds |= {"file": facts.files, "image": facts.files, "guessed write": facts.writes}
    kinds |= {"metadata": facts.metadata, "scratch": facts.scratch, "embedded": facts.embedded}
    kinds |= {"other file": facts.other_files, "other output": facts.other_written, "guessed file": facts.files}
    kinds |= {"number": facts.numbers, "title": facts.titles, "unnamed": facts.unresolved, "lost": facts.not_included}
    if event.kind == "draw":
        facts.draws = True
    elif event.kind == "title statement":
        facts.title_statements.append(Evidence(evidence.file, evidence.line, event.name))
    elif event.kind not in ("title", "number", "lost", "metadata", "scratch", "other file") and is_unresolved(event):
        note(facts.unresolved, _shown(event.name), evidence)
    else:
        found = kinds.get(event.kind, facts.reads)
        _mark(facts, event, is_first=event.name not in found)
        note(found, event.name, evidence)


def _mark(facts: Facts, event: Event, is_first: bool) -> None:
    """A guess stops being one when a statement of the same kind shows the dataset too."""
    if event.kind == "file":
        facts.guessed.discard(event.name)
    if event.kind in ("file", "image") and PICTURE.search(event.name):
        facts.lone_pictures.add(event.name)
    elif event.kind.startswith("guessed"):
        if is_first:
            facts.guessed.add(event.name)
    elif event.kind in WRITES or (event.kind in READS and event.name not in facts.writes):
        facts.guessed.discard(event.name)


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
        is_programs_code = not event.macro.name or event.macro.lines is lines or event.macro.lines not in shared
        is_certain = not event.is_conditional and event.kind != "call"
        if event.kind not in ("listing", "log") and (is_programs_code or is_certain):
            record(facts, event, event.macro.lines.evidence(event.offset))
        elif event.kind in (*READS, *WRITES, "file", "guessed file", "image", "unnamed"):
            note(facts.uncertain, event.name, event.macro.lines.evidence(event.offset))
    facts.defined, facts.included = set(code.macros), list(run.included)
    return facts
