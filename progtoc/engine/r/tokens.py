"""From R's text to its tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

QUOTED = r""""(?:[^"\\{stop}]|\\.)*+"|'(?:[^'\\{stop}]|\\.)*+'"""
PATTERN = r"""[^\S\n]*+(?:\#[^\n]*+)?+(?:
    (?P<_END>\n)
  | (?P<RAW>[rR](?P<quote>["'])(?P<dashes>-{0,20})[(\[{](?P<raw>.{0,5000}?)[)\]}](?P=dashes)(?P=quote))
  | (?P<NUMBER>0[xX][0-9a-fA-F]+L?|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?[Li]?)
  | (?P<NAME>[\w.]++(?::::?(?:[\w.]++|`[^`\n]*+`))?|`[^`\n]*+`)
  | (?P<TEXT>QUOTED)
  | (?P<OPERATOR><<?-|->>?|:=|\|>|%[^%\n]*+%|[<>=!]=|&&?|\|\|?|\*\*|[<>*/^:])
  | (?P<OTHER>["'][^\n]*+|\S)
  | \Z)"""
TOKEN = re.compile(PATTERN.replace("QUOTED", QUOTED.format(stop="")), re.S | re.X)
TOKEN_IN_LINE = re.compile(PATTERN.replace("QUOTED", QUOTED.format(stop=r"\n")), re.S | re.X)
KINDS = {
    **{word: f"_{word.upper()}" for word in ("if", "else", "for", "in", "while", "repeat", "function")},
    **dict.fromkeys("+-!~?", "SIGN"),
    **dict.fromkeys("$@", "_DOLLAR"),
    "(": "ROUND",
    ")": "_ROUND_END",
    "[": "SQUARE",
    "]": "_SQUARE_END",
    "{": "_CURLY",
    "}": "_CURLY_END",
    "=": "EQUALS",
    ",": "_COMMA",
    ";": "_END",
    "\\": "_FUNCTION",
}
CLOSERS = {"ROUND": "_ROUND_END", "SQUARE": "_SQUARE_END", "_CURLY": "_CURLY_END"}
ESCAPE = re.compile(r"\\(?:u\{?([0-9a-cA-CefEF][0-9a-fA-F]{3})\}?|(.))", re.S)


class Word(NamedTuple):
    type: str  # a terminal of the grammar
    value: str
    offset: int


def words_of(text: str) -> list[Word]:
    """A quote that never closes would turn code into text to the file's end, so texts then end with their line."""
    words = []
    for word in _words(text, TOKEN):
        if word.type == "OTHER" and word.value[0] in "\"'":
            return list(_words(text, TOKEN_IN_LINE))
        words.append(word)
    return words


def _words(text: str, token: re.Pattern[str]) -> Iterator[Word]:
    for found in token.finditer(text.replace("\ufeff", " ").replace("\x1a", " ")):
        kind = found.lastgroup
        if kind is None:
            continue
        value, offset = found[kind], found.start(kind)
        if kind == "RAW":
            yield Word("TEXT", found["raw"], offset)
        elif kind == "TEXT":
            yield Word(kind, ESCAPE.sub(_unescaped, value[1:-1]), offset)
        else:
            yield Word(KINDS.get(value, kind), value, offset)


def _unescaped(escape: re.Match[str]) -> str:
    code, letter = escape.groups()
    return chr(int(code, 16)) if code else {"n": "\n", "t": "\t"}.get(letter, letter)


def never_closed(words: list[Word]) -> set[int]:
    """The offsets of the brackets that are still open at the end."""
    waiting: dict[str, list[int]] = {closer: [] for closer in CLOSERS.values()}
    for word in words:
        if word.type in CLOSERS:
            waiting[CLOSERS[word.type]].append(word.offset)
        elif word.type in waiting:
            del waiting[word.type][-1:]
    return {offset for offsets in waiting.values() for offset in offsets}
