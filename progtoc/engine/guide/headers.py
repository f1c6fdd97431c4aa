"""The comments at the head of a program or macro, and what stands under their labels."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from submissions.engine.text import tidy

SAS_COMMENT = re.compile(r"/\*(.*?)(?:\*/|\Z)|%?\*([^;]*+);", re.S)
R_COMMENT = re.compile(r"#+'?([^\n]*)")
# What may stand before a header: "options mprint;" or "library(dplyr)".
SAS_PREAMBLE = re.compile(r"(?:options?|dm|%global)\b[^;]*+;|;", re.I)
R_PREAMBLE = re.compile(r"(?:library|require|suppress\w+|rm|options)\([^\n#]*")
SPACE = re.compile(r"[\s\ufeff]*+")
LEFT_EDGE = re.compile(r"\s*(?:[*#|!/]+|[+=~-]{2,}|[+=~](?=\s))?(?:\s*[*#|]+)?")
RIGHT_EDGE = re.compile(r"(?<![\s*#|])(?:\s*[*#|]+|\s+(?:[!+/]|[=~-]{2,}))[\s*#|;]*$")
# Takes "Created by : DM", "Date.....: May" and "@param x"; leaves "see https://example.org" and "in C:\macros".
LABELLED = re.compile(
    r"[@\\](?P<tag>[a-zA-Z]+)\b:?|(?P<words>[^\W\d_][\w/()#.'-]*+(?: [\w/()#&.'-]++){0,3})[ .]*+:(?![/\\:])-?"
)
# Labels that headers also write with no colon: alone on a line, or before a dash or a gap.
BARE_LABEL = re.compile(
    r"(?P<words>(?:(?:macro|program|short|brief|input|output) )?(?:purpose|description|function|summary|objective"
    r"|abstract|overview|name|author|date|version|parameters?|arguments?|usage|inputs?|outputs?|returns?|notes?"
    r"|examples?|history))(?:$|\s+[-=]\s|\s{2,}|\.{2,})",
    re.I,
)
LONGEST_LINE = 1000


class Line(NamedTuple):
    indent: int
    text: str  # without the box around it; blank for a rule


class Entry(NamedTuple):
    label: str  # in lower case, a tag with its @; blank for prose
    text: str


def header_at(code: str, start: int, language: str) -> list[Entry]:
    """From the comments that follow `start`, up to the first statement that does any work."""
    comment, preamble = (R_COMMENT, R_PREAMBLE) if language == "R" else (SAS_COMMENT, SAS_PREAMBLE)
    lines: list[Line] = []
    position = start
    while space := SPACE.match(code, position):
        position = space.end()
        if space[0].count("\n") > 1:
            lines.append(Line(0, ""))
        if found := comment.match(code, position):
            start = found.start(found.lastindex or 0)
            opener = code[max(start - 40, 0) : start].rpartition("\n")[2]  # its first line keeps its column
            text = " " * len(opener.expandtabs()) + "".join(found.groups(""))
            lines += map(_unboxed, text.split("\n"))
        elif not (found := preamble.match(code, position)):
            break
        position = found.end()
    return list(_entries(lines))


def _unboxed(line: str) -> Line:
    line = line[:LONGEST_LINE].replace("\N{NO-BREAK SPACE}", " ").expandtabs()
    edge = LEFT_EDGE.match(line)
    inside = line[edge.end() :].lstrip() if edge else line
    if not re.search(r"[^\W_]", inside):
        return Line(0, "")
    return Line(len(line) - len(inside), RIGHT_EDGE.sub("", inside).rstrip())


def _entries(lines: list[Line]) -> Iterator[Entry]:
    """An entry runs to a blank line, or to the next label that is not indented under its own."""
    label, indent = "", 0
    texts: list[str] = []
    for line in lines:
        found = LABELLED.match(line.text) or BARE_LABEL.match(line.text)
        is_nested = bool(label) and line.indent > indent + 3
        if found and not is_nested:
            if texts:
                yield Entry(label, tidy(" ".join(texts)))
            tag = found.groupdict().get("tag")
            label = (f"@{tag}" if tag else found["words"]).lower().strip(". ")
            indent = line.indent
            rest = line.text[found.end() :].strip()
            texts = [rest] if rest else []
        elif line.text:
            texts.append(line.text.removeprefix(":"))
        elif texts:
            yield Entry(label, tidy(" ".join(texts)))
            label, texts = "", []
    if texts:
        yield Entry(label, tidy(" ".join(texts)))


def under_label(header: list[Entry], label: str) -> list[str]:
    """`label` is a pattern. A template's unfilled "<purpose>" or "N/A" is left out."""
    texts = [entry.text for entry in header if re.fullmatch(label, entry.label)]
    return [text for text in texts if not re.fullmatch(r"<.*>|\[.*\]|(n/?a|none|tb[dc]|todo|x*)\W*", text, re.I)]
