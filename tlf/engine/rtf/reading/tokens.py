"""Splitting RTF into braces, text and runs of control words, a part of the file at a time."""

import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

PART = 1 << 20  # bytes
# Formatting is most of a table's bytes, and repeats. So a run of control words is one token, which is understood once.
# A \u stands alone, since it changes how the next token is read.
TOKEN = re.compile(
    r"(?:\\(?!u-?[0-9])[a-zA-Z]++(?:-?[0-9]++)?+ ?+[\r\n]*+|\\\*\s*+)++|[{}]|[^\\{}]++"
    r"|\\u-?[0-9]+ ?|(?:\\'[0-9a-fA-F]{2})+|\\.",
    re.S,
)
WORD = re.compile(r"(?P<star>\\\*\s*)?\\(?P<name>[a-zA-Z]+)(?P<number>-?[0-9]+)?")
# Takes `\bin12 `. Leaves `C:\\bin12`, whose backslash is text.
BINARY = re.compile(rb"(?<!\\)(?:\\\\)*(?P<word>\\bin(?P<length>[0-9]{1,10}) ?)")
LONGEST_NUMBER = 11  # characters


class Word(NamedTuple):
    name: str
    number: int | None
    is_starred: bool = False

    @property
    def written(self) -> str:
        return f"\\{self.name}{'' if self.number is None else self.number} "


def words_of(token: str) -> Iterator[Word]:
    for found in WORD.finditer(token):
        number = int(found["number"][:LONGEST_NUMBER]) if found["number"] else None
        yield Word(found["name"], number, bool(found["star"]))


def is_control(token: str) -> bool:
    r"""Takes `\b\i ` and `\*\bkmkstart `. Leaves `\~`, `\'b5` and text."""
    return token[0] == "\\" and (token[1] == "*" or (token[1].isascii() and token[1].isalpha()))


def token_parts(file: BinaryIO) -> Iterator[list[str]]:
    """The tokens of each part. A byte is one character, and binary data has become hexadecimal."""
    rest = b""
    while part := file.read(PART):
        content = _without_binary(rest + part, file)
        end = _last_boundary(content)
        rest = content[end:]
        yield TOKEN.findall(content[:end].decode("latin-1"))
    yield TOKEN.findall(rest.decode("latin-1"))


def _last_boundary(content: bytes) -> int:
    """A token ends after any brace and before any row, and none that matters goes on past a line's end."""
    row = content.rfind(b"\\trowd")
    is_row = row > 0 and content[row - 1 : row] != b"\\"
    after_brace = max(content.rfind(b"}"), content.rfind(b"{")) + 1
    return max(after_brace, row if is_row else 0) or content.rfind(b"\n") + 1


def _without_binary(content: bytes, file: BinaryIO) -> bytes:
    if b"\\bin" not in content:
        return content
    pieces, position = [], 0
    while found := BINARY.search(content, position):
        if found.end() == len(content) and (more := file.read(PART)):  # its length may go on
            content += more
            continue
        end = found.end() + int(found["length"])
        while len(content) < end and (more := file.read(PART)):
            content += more
        pieces += [content[position : found.start("word")], b" ", content[found.end() : end].hex().encode()]
        position = end
    return b"".join([*pieces, content[position:]])
