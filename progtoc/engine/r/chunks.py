"""The header and the code chunks of an R Markdown or Quarto document."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from progtoc.engine.r.grammar import Argument, Call, Constant, Name, Node
from progtoc.engine.r.parsing import parse
from progtoc.engine.r.values import UNKNOWN

HEADER = re.compile(r"\s*+---[ \t]*\n(.*?\n)(?:---|\.\.\.)[ \t]*$", re.S | re.M)
# Takes ```{r setup, echo=FALSE}; leaves ```r, ```{.r} and ```{{r}}, which only show code.
OPENING = re.compile(r"^(?P<indent>[\t >]*+)(?P<fence>`{3,}+)[ \t]*+\{(?P<engine>\w++)(?P<options>.*)\}[ \t]*$", re.M)
LABEL = re.compile(r"[ ,]*+([^=,]*+)(?:,|$)")
OPTION_LINES = re.compile(r"(?:\n[ \t]*#\|.*)*")
TRUTHS = {"TRUE": True, "T": True, "true": True, "yes": True, "FALSE": False, "F": False, "false": False, "no": False}


@dataclass
class Chunk:
    offset: int  # of its opening fence
    end: int
    engine: str
    label: str
    options: dict[str, Node]
    code_offset: int
    code: str

    def truth_of(self, option: str) -> bool | None:
        return truth_of(self.options.get(option))


def truth_of(node: Node | None) -> bool | None:
    return TRUTHS.get(node.text) if isinstance(node, Name) else None


def header_of(text: str) -> dict[str, Any] | None:
    """None if it is damaged."""
    found = HEADER.match(text)
    return _mapping(found[1]) if found else {}


def _mapping(text: str) -> dict[str, Any] | None:
    """BaseLoader leaves every value a text. One that `!r` or `!expr` computes is not known."""
    text = re.sub(r"(?m)(?<=:)[ \t]+!(?:r|expr)\s.*", f" {UNKNOWN}", text)
    try:
        loaded = yaml.load(text, yaml.BaseLoader)  # noqa: S506
    except (yaml.YAMLError, RecursionError):
        return None
    return loaded if isinstance(loaded, dict) else {}


def chunks_of(text: str) -> Iterator[Chunk]:
    """As in knitr, a chunk with no closing fence ends where the next opens."""
    position = 0
    while opening := OPENING.search(text, position):
        fence = re.compile(rf"^[\t >]*+{opening['fence']}(?:[ \t]*$|(?=\{{\w.*\}}))", re.M)
        closing = fence.search(text, opening.end())
        position = closing.start() if closing else len(text)
        code = text[opening.end() : position]
        if ">" in opening["indent"]:
            code = re.sub(r"(?m)^[\t >]+", lambda quote: " " * len(quote[0]), code)
        label = LABEL.match(opening["options"])
        options = _r_options(opening["options"][label.end() if label else 0 :].lstrip(" ,")) | _comment_options(code)
        named = options.get("label")
        name = str(named.value) if isinstance(named, Constant) else label[1].strip("'\" ") if label else ""
        yield Chunk(opening.start(), position, opening["engine"].lower(), name, options, opening.end(), code)


def _r_options(text: str) -> dict[str, Node]:
    calls = parse(f"list({text})").calls()
    return {name: node for call in calls for name, node in call.arguments if name and node}


def _comment_options(code: str) -> dict[str, Node]:
    """`#| fig-cap: Age` or `#| fig.cap = "Age"`, under the names that knitr gives them."""
    lines = OPTION_LINES.match(code)
    text = re.sub(r"\n[ \t]*#\| ?", "\n", lines[0] if lines else "")
    if not re.match(r"\s*[\w.-]+:", text):
        return _r_options(text)
    return {name.replace("-", "."): node_of(value) for name, value in (_mapping(text) or {}).items()}


def node_of(value: Any) -> Node:
    """A YAML value as R code."""
    if isinstance(value, list):
        items = [Argument("", Constant(item)) for item in value if isinstance(item, str)]
        return Call(Name("c"), items, 0)
    if not isinstance(value, str):
        return Constant(UNKNOWN)
    truth = TRUTHS.get(value, TRUTHS.get(value.lower()))
    return Constant(value) if truth is None else Name(str(truth).upper())
