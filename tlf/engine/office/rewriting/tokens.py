"""Splitting RTF into its control words, braces and text."""

import re
from collections.abc import Iterator

from submissions.engine.findings import Location
from tlf.engine.fidelity.rtf.markup import DEEPEST
from tlf.engine.word.damage import cut_off

# Borders and padding are most of a table's bytes and none of its words, so a run of them is one token.
TOKEN = re.compile(
    r"(?P<layout>(?:\\(?:cl[a-zA-Z]+|brdr[a-z]+|cellx|s[ab]|cf|q[lcr]|intbl)(?![a-zA-Z])-?\d* ?[\r\n]*)+)"
    r"|\\(?P<word>[a-zA-Z]{1,32})(?P<number>-?\d{1,10})? ?|(?P<bytes>(?:\\'[0-9a-fA-F]{2})+)|\\(?P<symbol>.)"
    r"|(?P<brace>[{}])|(?P<text>[^\\{}]+)",
    re.S,
)
Token = tuple[str, str, int | None, str]  # its kind, its value, a word's number, and how it was written


def is_rtf(data: bytes) -> bool:
    return data[:1024].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{\\rtf")


def tokens(data: bytes, at: Location) -> Iterator[Token]:
    text, depth = data.decode("latin-1"), 0
    position = max(text.find("{"), 0)
    while found := TOKEN.match(text, position):
        position, kind = found.end(), found.lastgroup or ""
        if kind == "brace":
            depth = max(depth + (1 if found[0] == "{" else -1), 0)
            if depth > DEEPEST:
                break
            yield found[0], "", None, found[0]
        elif kind in ("word", "number"):
            number = int(found["number"]) if found["number"] else None
            skipped = max(number or 0, 0) if found["word"] == "bin" else 0
            position += skipped
            yield "word", found["word"], number, text[found.start() : position]
        else:
            yield kind, found[kind], None, found[0]
    if depth:
        raise cut_off(at)
