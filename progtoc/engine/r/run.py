"""Following an R program's statements, as far as their values are literal. Nothing is ever run."""

from collections.abc import Callable, Mapping
from functools import partial

from progtoc.engine.programs.facts import Lines
from progtoc.engine.r.grammar import (
    ASSIGNMENTS,
    Argument,
    Block,
    Call,
    Choice,
    Constant,
    Function,
    Index,
    Loop,
    Name,
    Node,
    Operation,
    name_of,
)
from progtoc.engine.r.names import SDTM, WORDS
from progtoc.engine.r.parsing import Script
from progtoc.engine.r.sources import Sources
from progtoc.engine.r.state import MOST_STEPS, Leave, State
from progtoc.engine.r.texts import TEXT_FUNCTIONS
from progtoc.engine.r.values import (
    NULL,
    UNKNOWN,
    Arguments,
    Closure,
    Given,
    Scope,
    Symbol,
    Value,
    as_vector,
    items_of,
)
from progtoc.engine.r.vectors import VECTOR_FUNCTIONS, operate, part_of, with_names, with_part

CONSTANTS: dict[str, Value] = {"TRUE": True, "T": True, "FALSE": False, "F": False, "NULL": NULL}
PIPES = ("%>%", "|>", "%T>%", "%<>%", "%!>%")
PLAIN_FUNCTIONS = TEXT_FUNCTIONS | VECTOR_FUNCTIONS


Form = Callable[["Run", list[Argument]], Value]  # takes its arguments as they are written
Builtin = Callable[["Run", Arguments], Value]


class Run(State):
    def __init__(
        self,
        lines: Lines,
        table_variable: str,
        sources: Sources,
        forms: Mapping[str, Form],
        builtins: Mapping[str, Builtin],
    ):
        super().__init__(lines, table_variable)
        self.sources, self.forms, self.builtins = sources, forms, builtins
        self.open_files: list[Lines] = []

    def read_file(self, lines: Lines, script: Script) -> None:
        for offset in script.errors:
            self.entries.unresolved("a syntax error", lines.evidence(offset))
        for offset, what in script.unread:
            self.entries.unresolved(what, lines.evidence(offset))
        self.open_files.append(lines)
        for offset, statement in script.statements:
            if self.steps > MOST_STEPS:
                self.entries.unresolved("all that follows, which is too long to follow", lines.evidence(offset))
                break
            with self.inside(self.scope, lines):
                self.offset = offset
                self.bounded(partial(self.value, statement))
        self.open_files.pop()

    def value(self, node: Node | None) -> Value:
        self.spend(1)
        match node:
            case Constant():
                return node.value
            case Name():
                return self.look_up(node)
            case Call():
                return self._call(node)
            case Operation():
                return self._operation(node)
            case Block():
                return [NULL, *map(self.value, node.statements)][-1]
            case Index():
                return self._index(node)
            case Function():
                return Closure(node, self.scope, self.lines)
            case Choice():
                return self._choice(node)
            case Loop():
                self._loop(node)
        return NULL

    def look_up(self, name: Name) -> Value:
        if name.package:
            self.entries.facts.packages.setdefault(name.package, "")
        elif holder := self.scope.holder_of(name.text):
            return holder.variables[name.text]
        elif name.text in CONSTANTS:
            return CONSTANTS[name.text]
        elif name.text in ("next", "break"):
            raise Leave(name.text)
        elif self.is_among_columns and SDTM.fullmatch(name.text):
            return UNKNOWN
        symbol = Symbol(name.text, name.package)
        self.offset = name.offset or self.offset
        self.entries.mention(symbol)
        return symbol

    def _index(self, node: Index) -> Value:
        with self.inside(self.scope, self.lines):
            self.is_among_columns = False  # `dm$AGE` is of a dataset, wherever it stands
            whole = self.value(node.whole)
        keys = [self.value(key.node) for key in node.keys]
        if isinstance(whole, Symbol):
            return self.entries.part_of_unset(whole, keys, node.takes_one)
        return part_of(whole, keys, node.takes_one)

    def _operation(self, node: Operation) -> Value:
        sign = node.operator
        if sign in ASSIGNMENTS:
            return self.assign(node.left, self.value(node.right), sign == "<<-")
        if sign in ("->", "->>"):
            return self.assign(node.right, self.value(node.left), sign == "->>")
        if node.left is None and sign == "~":
            return Closure(Function({"...": None}, node.right), self.scope, self.lines)
        if node.left is None:
            operand = self.value(node.right)
            return not operand if sign == "!" and isinstance(operand, bool) else UNKNOWN
        return self._chain(node)

    def _chain(self, last: Operation) -> Value:
        """From the left and with no recursion, since a pipe may have hundreds of steps."""
        links = [last]
        while isinstance(first := links[-1].left, Operation) and first.left:
            links.append(first)
        value, written = self.value(first), first
        for link in reversed(links):
            if link.operator in PIPES:
                piped = self._pipe(Given("", value, written), link)
                value = value if link.operator == "%T>%" else piped
            else:
                value = operate(link.operator, value, self.value(link.right))
            written = None
        return self.assign(first, value) if links[-1].operator == "%<>%" else value

    def _pipe(self, piped: Given, link: Operation) -> Value:
        step = link.right
        holder = "_" if link.operator == "|>" else "."
        with self.inside(Scope(self.scope, {holder: piped.value}), self.lines):
            if isinstance(step, Name):
                step = Call(step, [], step.offset)
            if not isinstance(step, Call):
                result = self.value(step)
                return self.apply(result, Arguments([piped])) if isinstance(result, Closure) else result
            is_placed = any(isinstance(node, Name) and node.text == holder for _, node in step.arguments)
            return self._call(step, None if is_placed else piped)

    def assign(self, target: Node | None, value: Value, is_outer: bool = False) -> Value:
        if name := name_of(target):
            self.entries.titles.label(name, value)
            outer = self.scope.parent and self.scope.parent.holder_of(name)
            scope = (outer or self.globals) if is_outer else self.scope
            scope.variables[name] = value
        elif isinstance(target, Index):
            keys = [self.value(key.node) for key in target.keys]
            key = keys[0] if len(keys) == 1 else UNKNOWN
            self.entries.titles.label(key if isinstance(key, str) else "", value)
            self.assign(target.whole, with_part(self.value(target.whole), key, value), is_outer)
        elif isinstance(target, Call) and target.arguments:
            setter, whole = name_of(target.function), target.arguments[0].node
            self.entries.titles.set_by(setter, value)
            if setter == "names":
                self.assign(whole, with_names(self.value(whole), value), is_outer)
        return value

    def _choice(self, node: Choice) -> Value:
        condition = self.value(node.condition)
        if isinstance(condition, bool):
            return self.value(node.then if condition else node.otherwise)
        return self.any_of([partial(self.value, node.then), partial(self.value, node.otherwise)])

    def _loop(self, node: Loop) -> None:
        over = self.value(node.over)
        over = UNKNOWN if isinstance(over, Symbol) else over
        for item in items_of(over) if node.variable and over != UNKNOWN else ():
            if self.is_hurried:
                break
            self.assign(Name(node.variable), UNKNOWN if isinstance(item, Symbol) else item)
            try:
                self.value(node.body)
            except Leave as leave:
                if leave.word == "break":
                    return
                if leave.word != "next":
                    raise
        if self.is_hurried or not node.variable or over == UNKNOWN:
            self.scope.variables[node.variable] = UNKNOWN
            for _ in range(2):  # the second turn sees that a counter has changed
                self.any_of([partial(self.value, node.body), lambda: NULL])

    def function_named(self, name: str, package: str = "") -> Value:
        """As in R, a variable that is no function does not hide one."""
        if package:
            self.entries.facts.packages.setdefault(package, "")
            return Symbol(name, package)
        for scope in self.scope.outwards():
            found = scope.variables.get(name)
            if isinstance(found, Closure) or (isinstance(found, Symbol) and not self.is_familiar(name)):
                return found
        return Symbol(name)

    def is_familiar(self, function: str) -> bool:
        return function in PLAIN_FUNCTIONS or function in self.builtins or function in self.forms

    def _call(self, node: Call, piped: Given | None = None) -> Value:
        head = node.function
        function = self.function_named(head.text, head.package) if isinstance(head, Name) else self.value(head)
        self.offset = node.offset
        if isinstance(function, Symbol) and function.name in self.forms:
            first = [Argument("", Name("_" if "_" in self.scope.variables else "."))] if piped else []
            return self.forms[function.name](self, first + node.arguments)
        if isinstance(head, Index) and head.keys and not isinstance(function, Closure):
            function = Symbol(f"${name_of(head.keys[0].node)}")  # a method, as in workbook$save()
        if isinstance(function, Symbol) and function.name in WORDS["take_columns"]:
            arguments = self._data_and_columns(node.arguments, 0 if piped or function.name == "aes" else 1)
        else:
            arguments = self.arguments(node.arguments)
        if piped:
            arguments.insert(0, piped)
        self.offset = node.offset
        return self.apply(function, arguments)

    def _data_and_columns(self, written: list[Argument], first_column: int) -> Arguments:
        data = self.arguments(written[:first_column])
        with self.inside(self.scope, self.lines):
            self.is_among_columns = True
            return Arguments(data + self.arguments(written[first_column:]))

    def arguments(self, written: list[Argument]) -> Arguments:
        arguments = Arguments()
        for name, node in written:
            value = self.value(node)
            if isinstance(node, Name) and node.text == "...":
                arguments += [Given(*pair) for pair in as_vector(value).pairs()]
            elif node:
                arguments.append(Given(name, value, node))
                self.entries.titles.label(name, value)
        return arguments

    def apply(self, function: Value, arguments: Arguments) -> Value:
        self.spend(1 + sum(len(items_of(given.value)) for given in arguments) // 4)
        if isinstance(function, Closure):
            return self.enter(function, arguments)
        name = function.name if isinstance(function, Symbol) else "a function"
        if name in PLAIN_FUNCTIONS:
            return PLAIN_FUNCTIONS[name](arguments)
        if name in self.builtins:
            return self.builtins[name](self, arguments)
        for given in arguments:
            if isinstance(given.value, Closure):  # it may be called, with anything
                self.any_of([partial(self.apply_to_unknown, given.value), lambda: NULL])
        return self.entries.call(name, arguments)
