"""A title that stands over several outputs, such as "Figure 1 and Table 7"."""

import re
from collections.abc import Sequence

from submissions.engine.titles import NUMBERED

JOINT = re.compile(r"(?:,?\s*and|[,&/+])\s+", re.I)


def numbered_lines(line: str) -> list[str]:
    """The line, once for each of its outputs. "Figure 1 and Table 7 show the counts" is a sentence, and stays whole."""
    labels, rest = [], line.strip()
    while numbered := NUMBERED.match(rest):
        labels.append(rest[: numbered.end("number")])
        rest = numbered["title"]
        joint = JOINT.match(rest)
        if joint is None or not NUMBERED.match(rest, joint.end()):
            break
        rest = rest[joint.end() :]
    if len(labels) < 2 or rest[:1].islower():
        return [line]
    return [f"{label} {rest}".strip() for label in labels]


def heads_of(lines: Sequence[str]) -> list[list[str]]:
    """A title's lines, once for each output that its first numbered line names."""
    for place, line in enumerate(lines):
        if NUMBERED.match(line.strip()):
            return [[*lines[:place], single, *lines[place + 1 :]] for single in numbered_lines(line)]
    return [list(lines)]
