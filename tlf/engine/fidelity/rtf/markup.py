"""Streaming an RTF as runs of markup, and the text after each."""

import re
from collections.abc import Iterator
from typing import BinaryIO

CHUNK = 1 << 16  # bytes
DEEPEST = 500  # groups within groups
# Formatting is most of a table's bytes and repeats from row to row, so a run of it is taken whole.
RUN = re.compile(
    r"((?:\\[a-zA-Z]++(?:-?[0-9]++)?+ ?+|[{}\r\n]++|\\[^'\\{}])*+)"
    r"((?:[^\\{}]++|\\['\\{}])*+)"
)
WORD = re.compile(r"(\\\*[\r\n ]*)?\\([a-zA-Z]+)(-?[0-9]+)? ?|(\\.|[{}])", re.S)
ESCAPE = re.compile(r"\\'([0-9a-fA-F]{2})|\\'|\\(.)|[\r\n]")
BINARY = re.compile(r"\\bin([0-9]{1,10}) ?")
UP_TO_LAST_WORD = re.compile(r".*(?<!\\)(?<!\\\*)(?<![\r\n ])(?=\\[a-zA-Z])", re.S)
Word = tuple[str, int | None]  # a control word or symbol, or a brace, with its number
Run = tuple[str, str]  # markup, then text


def stretches(file: BinaryIO) -> Iterator[list[Run] | bytes]:
    r"""The file from its first brace, a stretch at a time. What follows a \bin comes as bytes."""
    text = file.read(CHUNK).decode("latin-1")
    text = text[max(text.find("{"), 0) :]
    while True:
        more = file.read(max(CHUNK, len(text))).decode("latin-1")
        whole = UP_TO_LAST_WORD.match(text)
        end = len(text) if not more else whole.end() if whole else 0
        text += more
        start = 0
        while binary := _next_binary(text, start, end):
            yield RUN.findall(text, start, binary.start())
            start = binary.end() + int(binary[1])
            while len(text) < start and (more := file.read(max(CHUNK, len(text))).decode("latin-1")):
                text += more
            yield text[binary.end() : start].encode("latin-1")
        yield RUN.findall(text, start, end)
        text = text[max(start, end) :]
        if not text and not more:
            return


def _next_binary(text: str, start: int, end: int) -> re.Match[str] | None:
    r"""Takes `\bin4`. Leaves `C:\\bin4`, which is text."""
    for found in BINARY.finditer(text, start, end):
        before = text[start : found.start()]
        if (len(before) - len(before.rstrip("\\"))) % 2 == 0:
            return found
    return None


def words_of(markup: str) -> Iterator[Word]:
    r"""`\*\panose` comes as `*panose`, and `\~` with its backslash."""
    for star, word, number, symbol in WORD.findall(markup):
        yield symbol or (f"*{word}" if star else word), int(number[:11]) if number else None


def unescaped(text: str) -> str:
    """A character for each byte that the text stands for."""
    return ESCAPE.sub(lambda escape: chr(int(escape[1], 16)) if escape[1] else escape[2] or "", text)
