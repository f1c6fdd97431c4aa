"""From a condition's text to its tree."""

import io
import re
from functools import lru_cache

from lark import Lark, Token, Tree, UnexpectedInput

from submissions.engine import limits
from submissions.engine.findings import NOWHERE, Refusal

LONGEST = 32_767  # what a cell in Excel holds
# What may close each opening quote. The first is the straight one.
CLOSERS = {'"': '"', "'": "'", **dict.fromkeys("“”„", '"“”'), **dict.fromkeys("‘’", "'‘’")}
GRAMMAR = r"""
?start: either
?either: both (_OR both)*
?both: negation (_AND negation)*
?negation: test | NOT negation -> negated
?test: sum
     | sum (COMPARE sum)+ -> compare
     | sum [NOT] _IN "(" member (","? member)* ")" -> among
     | sum _NOTIN "(" member (","? member)* ")" -> not_among
     | sum [NOT] _BETWEEN sum _AND sum -> between
     | sum [NOT] _CONTAINS sum -> contains
     | sum [NOT] _LIKE TEXT -> like
     | sum _IS [NOT] _MISSING -> is_missing
?member: literal | signed | signed ":" signed -> span
?signed: number | MINUS number -> negative
?sum: product ((PLUS | MINUS) product)*
?product: factor (TIMES factor)*
?factor: literal | number | MINUS factor -> negative
       | NAME -> variable
       | NAME "(" sum ("," sum)* ")" -> call
       | "(" either ")"
?literal: TEXT -> text | MOMENT -> moment | "." -> nothing
number: NUMBER

_OR.2: /or\b|\||!(?!=)/i
_AND.2: /and\b|&/i
NOT.2: /not\b|[\^~¬](?!=)/i
_IN.2: /in\b/i
_NOTIN.2: /notin\b/i
_BETWEEN.2: /between\b/i
_CONTAINS.2: /contains\b|\?/i
_LIKE.2: /like\b/i
_IS.2: /is\b/i
_MISSING.2: /(missing|null)\b/i
COMPARE.2: /([\^~¬!]=|<>|<=|>=|==?|<|>|(eq|ne|lt|le|gt|ge)\b):?/i
MOMENT.3: /('[^']*'|"[^"]*")(dt|d|t)\b/i
TEXT: /'([^']|'')*'|"([^"]|"")*"/
NUMBER.1: /(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/i
NAME: /[a-z_][a-z0-9_]*(\.[a-z_][a-z0-9_]*){0,2}/i
PLUS: "+"
MINUS: "-"
TIMES: /[*\/]/
%ignore /\s+/
%ignore /\/\*.*?\*\//s
"""

_made_parser: Lark | None = None


def _parser() -> Lark:
    global _made_parser
    _made_parser = _made_parser or Lark(GRAMMAR, parser="lalr", maybe_placeholders=True)
    return _made_parser


def saved_parser() -> bytes:
    """For another process, which loads it in a tenth of the time that making it takes."""
    saved = io.BytesIO()
    _parser().save(saved)
    return saved.getvalue()


def use_saved_parser(saved: bytes) -> None:
    global _made_parser
    _made_parser = Lark.load(io.BytesIO(saved))


@lru_cache(maxsize=256)  # a build asks about each rule's condition several times
def _tree_of(text: str) -> Tree[Token]:
    return _parser().parse(text)


def straighten(text: str) -> str:
    """Word and Excel curl the quotes that people type; those inside a quoted value are its own."""
    straight, closers = [], ""
    for char in text:
        if not closers and char in CLOSERS:
            closers = CLOSERS[char]
            straight.append(closers[0])
        elif char in closers:
            straight.append(closers[0])
            closers = ""
        else:
            straight.append(char)
    return "".join(straight)


def bare(condition: str) -> str:
    """Without the `where` and the semicolon that a program has around it."""
    return re.sub(r"(?i)^where(?=[\s(])", "", straighten(condition).strip().removesuffix(";"))


def parse(condition: str) -> Tree[Token]:
    if len(condition) > LONGEST:
        message = f"The condition has more than {LONGEST:,} characters."
        raise Refusal("condition.syntax", message, remedy="Derive a flag in the dataset, and test that.")
    condition = condition.encode(errors="replace").decode()  # half a surrogate pair is no character
    text = bare(condition)
    try:
        tree = _tree_of(text)
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        rest = text[error.pos_in_stream or 0 :]
        fault = "ends too early" if at_end else f"cannot be read from “{rest[:30]}” on"
        if rest[:1] in ("'", '"') and rest.count(rest[0]) % 2:
            fault = "has a quote that is not closed"
        raise Refusal(
            "condition.syntax",
            f"The condition {fault}: {condition.strip()[:200]}",
            remedy='Write it as a SAS WHERE clause, such as AESER="Y" and AESEV in ("MODERATE", "SEVERE").',
        ) from error
    limits.enforce("CONDITION_DEPTH", _depth(tree), NOWHERE)
    return tree


def _depth(tree: Tree[Token]) -> int:
    level, depth = [tree], 0
    while level:
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
        depth += 1
    return depth


def variables_in(condition: str) -> list[str]:
    return list(dict.fromkeys(str(node.children[0]).upper() for node in parse(condition).find_data("variable")))
