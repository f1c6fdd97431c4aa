"""Where the reading of an R program stands: its scope, branch and open calls, and the steps that it has left."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce

from progtoc.engine.programs.facts import Evidence, Lines
from progtoc.engine.r.entries import Entries
from progtoc.engine.r.grammar import Function, Node
from progtoc.engine.r.values import NULL, UNKNOWN, Arguments, Closure, Given, Scope, Value, either, vector

STEPS_IN_FULL = 20_000  # of one statement; beyond them a loop is read once, with its variable unknown
MOST_STEPS_IN_STATEMENT = 60_000
MOST_STEPS = 300_000
DEEPEST_CALL = 12


class TooLong(Exception):
    pass


class Leave(Exception):
    """By return, next, break or stop."""

    def __init__(self, word: str, value: Value = NULL):
        self.word, self.value = word, value


class State(ABC):
    def __init__(self, lines: Lines, table_variable: str):
        self.entries = Entries(table_variable, self.here)
        self.scope = self.globals = Scope()
        self.lines, self.offset = lines, 0
        self.open_calls: list[Function] = []
        self.caller: Evidence | None = None  # the outermost call of a function of the program's
        self.early_returns: list[Value] = []  # under conditions that may hold
        self.is_among_columns = False  # as in mutate(), where `se` is no dataset
        self.steps = self.statement_start = 0

    @abstractmethod
    def value(self, node: Node | None) -> Value: ...

    def here(self) -> Evidence:
        return self.caller or self.lines.evidence(self.offset)

    def bounded(self, statement: Callable[[], Value]) -> None:
        self.statement_start, start = self.steps, (self.lines, self.offset)
        try:
            with suppress(Leave):
                statement()
        except (TooLong, RecursionError):
            self.entries.unresolved("a statement too long to follow", Lines.evidence(*start))

    @contextmanager
    def inside(self, scope: Scope, lines: Lines) -> Iterator[None]:
        before = self.scope, self.lines, self.offset, self.caller, self.is_among_columns
        self.scope, self.lines = scope, lines
        try:
            yield
        finally:
            self.scope, self.lines, self.offset, self.caller, self.is_among_columns = before

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps - self.statement_start > MOST_STEPS_IN_STATEMENT:
            raise TooLong

    @property
    def is_hurried(self) -> bool:
        return self.steps - self.statement_start > STEPS_IN_FULL

    def any_of(self, branches: Sequence[Callable[[], Value]]) -> Value:
        """Each branch counts. Afterwards a variable holds what the branches agree on."""
        scope, before = self.scope, self.scope.variables
        values, outcomes = [], []
        for branch in branches:
            self.spend(len(before) // 20)
            scope.variables = dict(before)
            try:
                values.append(branch())
                outcomes.append(scope.variables)
            except Leave as leave:
                if leave.word == "return":
                    self.early_returns.append(leave.value)
        scope.variables = dict(outcomes[0]) if outcomes else before
        for outcome in outcomes[1:]:
            for name, value in outcome.items():
                scope.variables[name] = either(value, scope.variables.get(name, value))
        return reduce(either, values) if values else UNKNOWN

    def apply_to_unknown(self, closure: Closure) -> Value:
        required = [name for name, default in closure.function.parameters.items() if default is None]
        return self.enter(closure, Arguments(Given(name.replace("...", ""), UNKNOWN) for name in required))

    def enter(self, closure: Closure, arguments: Arguments) -> Value:
        function = closure.function
        if sum(open_call is function for open_call in self.open_calls) > 1:
            return UNKNOWN  # a recursion shows nothing new
        if len(self.open_calls) >= DEEPEST_CALL:
            self.entries.unresolved("calls too deep to follow")
            return UNKNOWN
        caller, outer_returns = self.here(), self.early_returns
        self.early_returns = returns = []
        self.open_calls.append(function)
        try:
            with self.inside(Scope(closure.scope), closure.lines):
                self.caller = caller
                self._bind(function, arguments)
                returns.append(self.value(function.body))
        except Leave as leave:
            if leave.word == "return":
                returns.append(leave.value)
        finally:
            self.open_calls.pop()
            self.early_returns = outer_returns
        return reduce(either, returns) if returns else UNKNOWN

    def _bind(self, function: Function, arguments: Arguments) -> None:
        found, rest = arguments.matched(list(function.parameters))
        variables = self.scope.variables
        variables |= dict.fromkeys(function.parameters, UNKNOWN)
        for name, given in found.items():
            variables[name] = given.value
            self.entries.titles.label(name, given.value)
            self.scope.written_as[name] = given.node
        for name, default in function.parameters.items():
            if default and name not in found:
                variables[name] = self.value(default)
        if "..." in function.parameters:
            variables["..."] = vector((given.name, given.value) for given in rest)
        if list(function.parameters) == ["..."]:  # as a formula names them
            values = [given.value for given in rest]
            for names in ((".x", ".y"), (".",), ("..1", "..2", "..3", "..4")):
                variables |= zip(names, values, strict=False)
