"""What is known of an R value without running anything."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from progtoc.engine.programs.facts import Lines, file_name
from progtoc.engine.r.grammar import Function, Node

UNKNOWN = "\ufffc"  # a whole value, or the part of a text, that only a run can tell
LONGEST_TEXT = 1000
MOST_ITEMS = 300


@dataclass(frozen=True, eq=False)
class Vector:
    """A vector, a list, or a data frame as the list of its columns."""

    items: tuple["Value", ...] = ()
    names: tuple[str, ...] = ()  # none, or one for each item

    def pairs(self) -> list[tuple[str, "Value"]]:
        return list(zip(self.names or [""] * len(self.items), self.items, strict=True))


@dataclass(frozen=True)
class Symbol:
    """A name that the program does not set: a package's function or dataset, or a column."""

    name: str
    package: str = ""


@dataclass(eq=False)
class Scope:
    parent: "Scope | None" = None
    variables: dict[str, "Value"] = field(default_factory=dict)
    written_as: dict[str, Node | None] = field(default_factory=dict)  # the arguments that the caller gave

    def outwards(self) -> Iterator["Scope"]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def holder_of(self, name: str) -> "Scope | None":
        return next((scope for scope in self.outwards() if name in scope.variables), None)


@dataclass(frozen=True, eq=False)
class Closure:
    function: Function
    scope: Scope
    lines: Lines


Value = str | float | bool | Vector | Symbol | Closure
NULL = Vector()
LIBRARY = Symbol("a library")  # of datasets, each of which is read when it is named


@dataclass(frozen=True)
class Given:
    """One argument of a call."""

    name: str
    value: Value
    node: Node | None = None


class Arguments(list[Given]):
    def named(self, *names: str) -> Value | None:
        return next((given.value for given in self if given.name in names), None)

    def unnamed(self) -> list[Value]:
        return [given.value for given in self if not given.name]

    def matched(self, parameters: Sequence[str]) -> tuple[dict[str, Given], "Arguments"]:
        """By name, then by position as far as `...`; and those that are left."""
        found = {given.name: given for given in self if given.name in parameters}
        positional = parameters[: parameters.index("...")] if "..." in parameters else parameters
        free = [name for name in positional if name not in found]
        rest = Arguments()
        for given in self:
            if not given.name and free:
                found[free.pop(0)] = given
            elif given.name not in parameters:
                rest.append(given)
        return found, rest

    def take(self, *parameters: str) -> list[Value]:
        """The value of each parameter; NULL where it is not given."""
        found, _ = self.matched(parameters)
        return [found[name].value if name in found else NULL for name in parameters]


def vector(pairs: Iterable[tuple[str, Value]]) -> Value:
    listed = list(pairs)
    if len(listed) > MOST_ITEMS:
        return UNKNOWN
    names = tuple(name for name, _ in listed)
    return Vector(tuple(item for _, item in listed), names if any(names) else ())


def simplest(items: Sequence[Value]) -> Value:
    return items[0] if len(items) == 1 else vector(("", item) for item in items)


def as_vector(value: Value) -> Vector:
    return value if isinstance(value, Vector) else Vector((value,))


def items_of(value: Value) -> tuple[Value, ...]:
    return as_vector(value).items


def text_of(value: Value) -> str:
    if isinstance(value, Vector) and len(value.items) == 1:
        value = value.items[0]
    if isinstance(value, str):
        return value if len(value) <= LONGEST_TEXT else UNKNOWN
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.15g}" if isinstance(value, float) else UNKNOWN


def texts_of(value: Value) -> list[str]:
    return [text_of(item) for item in items_of(value)]


def is_known(value: Value) -> bool:
    return not any(UNKNOWN in text for text in texts_of(value))


def has_known_length(value: Value) -> bool:
    """An unknown value may be a vector of any length, and so may one that holds it."""
    items = items_of(value)
    if len(items) == 1:
        return is_known(value)
    return not any(isinstance(item, Symbol) or item == UNKNOWN for item in items)


def either(one: Value, other: Value) -> Value:
    """What two branches agree on: "a/dm.xpt" or "b/dm.xpt" is dm.xpt in an unknown folder."""
    if one is other or one == other or isinstance(one, Closure):
        return one
    if isinstance(one, Vector) and isinstance(other, Vector):
        return _either_vector(one, other)
    if isinstance(one, str) and isinstance(other, str) and file_name(one) == file_name(other):
        return f"{UNKNOWN}/{file_name(one)}"
    return UNKNOWN


def _either_vector(one: Vector, other: Vector) -> Value:
    """Item by item if they have one shape. Otherwise c("ae", "dm") or c("dm") is "dm" and something unknown."""
    if one.names == other.names and len(one.items) == len(other.items):
        pairs = zip(one.items, other.items, strict=True)
        return Vector(tuple(a if a is b else either(text_of(a), text_of(b)) for a, b in pairs), one.names)
    shared = [item for item in one.items if item in other.items]
    return UNKNOWN if one.names or other.names else simplest([*shared, UNKNOWN])
