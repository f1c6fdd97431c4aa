"""R's grammar, and the tree that it builds."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Transformer, v_args

from progtoc.engine.r.tokens import Word

# Operators are one flat rule, which parses several times faster than a rule for each level. `_joined` ranks them.
GRAMMAR = """
start: [expression] (_END [expression])*
?expression: operand
    | expression (OPERATOR | SIGN | EQUALS) operand -> operation
?operand: term
    | SIGN operand -> signed
    | _FUNCTION ROUND arguments _ROUND_END expression -> function
    | _IF ROUND expression _ROUND_END expression [_ELSE expression] -> choice
    | _FOR ROUND NAME _IN expression _ROUND_END expression -> loop
    | _WHILE ROUND expression _ROUND_END expression -> while_loop
    | _REPEAT expression -> repeat
?term: NAME -> name
    | TEXT -> text
    | NUMBER -> number
    | ROUND expression _ROUND_END -> bracketed
    | _CURLY [expression] (_END [expression])* _CURLY_END -> block
    | term ROUND arguments _ROUND_END -> call
    | term SQUARE arguments _SQUARE_END -> index
    | term SQUARE SQUARE arguments _SQUARE_END _SQUARE_END -> element
    | term _DOLLAR (NAME | TEXT) -> member
arguments: [argument] (_COMMA [argument])*
?argument: expression | expression EQUALS -> left_blank
%declare NAME TEXT NUMBER OPERATOR SIGN EQUALS ROUND SQUARE _ROUND_END _SQUARE_END _CURLY _CURLY_END
%declare _END _COMMA _DOLLAR _FUNCTION _IF _ELSE _FOR _IN _WHILE _REPEAT
"""
LEVELS = ["?", "=", "<- <<- :=", "-> ->>", "~", "| ||", "& &&", "!", "== != < > <= >=", "+ -", "* /", "|>", ":", "^ **"]
RANKS = {operator: rank for rank, level in enumerate(LEVELS) for operator in level.split()}
ASSIGNMENTS = ("=", "<-", "<<-")


@dataclass(slots=True)
class Name:
    text: str
    package: str = ""
    offset: int = 0


@dataclass(slots=True)
class Constant:
    value: str | float


class Argument(NamedTuple):
    name: str
    node: "Node | None"


@dataclass(slots=True)
class Call:
    function: "Node"
    arguments: list[Argument]
    offset: int


@dataclass(slots=True)
class Operation:
    operator: str
    left: "Node | None"
    right: "Node"
    offset: int


@dataclass(slots=True)
class Index:
    whole: "Node"
    keys: list[Argument]
    takes_one: bool  # `[[` and `$`


@dataclass(slots=True)
class Block:
    statements: list["Node"]


@dataclass(slots=True)
class Function:
    parameters: dict[str, "Node | None"]  # with their defaults
    body: "Node"


@dataclass(slots=True)
class Choice:
    condition: "Node"
    then: "Node"
    otherwise: "Node | None"


@dataclass(slots=True)
class Loop:
    variable: str  # blank for `while` and `repeat`
    over: "Node"
    body: "Node"


Node = Name | Constant | Call | Operation | Index | Block | Function | Choice | Loop


def _rank(operator: str) -> int:
    return RANKS.get(operator, RANKS["|>"])  # any %operator% ranks as the pipe


def _joined(left: Node, operator: Word, right: Node) -> Node:
    """Hangs the operator below those on its left that bind less tightly."""
    rank = _rank(operator.value) + (operator.value in ASSIGNMENTS)  # these group from the right
    parent, operand = None, left
    for _ in range(2 * len(LEVELS)):
        if not isinstance(operand, Operation) or _rank(operand.operator) >= rank:
            break
        parent, operand = operand, operand.right
    operation = Operation(operator.value, operand, right, operator.offset)
    if parent is None:
        return operation
    parent.right = operation
    return left


def name_of(node: Node | None) -> str:
    """Of `x` or "x"."""
    if isinstance(node, Name):
        return node.text
    return node.value if isinstance(node, Constant) and isinstance(node.value, str) else ""


def _argument(node: Node | Argument | None) -> Argument:
    if isinstance(node, Operation) and node.operator == "=":
        return Argument(name_of(node.left), node.right)
    return node if isinstance(node, Argument) else Argument("", node)


@v_args(inline=True)
class _Tree(Transformer[Any, Node]):
    def block(self, *statements: Node | None) -> Node:
        return Block([statement for statement in statements if statement])

    start = block

    def operation(self, left: Node, operator: Word, right: Node) -> Node:
        return _joined(left, operator, right)

    def signed(self, sign: Word, operand: Node) -> Node:
        return Operation(sign.value, None, operand, sign.offset)

    def function(self, _: Word, parameters: list[Argument], body: Node) -> Node:
        return Function({name or name_of(node): node if name else None for name, node in parameters}, body)

    def choice(self, _: Word, condition: Node, then: Node, otherwise: Node | None) -> Node:
        return Choice(condition, then, otherwise)

    def loop(self, _: Word, variable: Word, over: Node, body: Node) -> Node:
        return Loop(variable.value, over, body)

    def while_loop(self, _: Word, condition: Node, body: Node) -> Node:
        return Loop("", condition, body)

    def repeat(self, body: Node) -> Node:
        return Loop("", Block([]), body)

    def name(self, word: Word) -> Node:
        package, _, text = word.value.rpartition("::")
        return Name(text.strip("`"), package.rstrip(":"), word.offset)

    def text(self, word: Word) -> Node:
        return Constant(word.value)

    def number(self, word: Word) -> Node:
        digits = word.value.rstrip("Li")[:30]
        return Constant(float(int(digits, 16)) if "x" in digits.lower() else float(digits.rstrip("eE+-")))

    def bracketed(self, _: Word, inner: Node) -> Node:
        return Block([inner])

    def call(self, function: Node, bracket: Word, arguments: list[Argument]) -> Node:
        return Call(function, arguments, bracket.offset)

    def index(self, whole: Node, _: Word, keys: list[Argument]) -> Node:
        return Index(whole, keys, takes_one=False)

    def element(self, whole: Node, _outer: Word, _inner: Word, keys: list[Argument]) -> Node:
        return Index(whole, keys, takes_one=True)

    def member(self, whole: Node, key: Word) -> Node:
        return Index(whole, [Argument("", Constant(key.value.strip("`")))], takes_one=True)

    def arguments(self, *nodes: Node | Argument | None) -> list[Argument]:
        return [] if nodes == (None,) else [_argument(node) for node in nodes]

    def left_blank(self, name: Node, _: Word) -> Argument:
        return Argument(name_of(name), None)


@cache
def parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", lexer="basic", transformer=_Tree())
