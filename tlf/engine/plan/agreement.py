"""Whether two numbers, or two titles, say the same."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from submissions.engine.titles import KINDS, POPULATION, Title

# Where a population may begin at a title's end: “Deaths (Safety Set)”, “Deaths; Safety Set”, “Deaths - Safety Set”.
BREAK = re.compile(r"[(\[;,:]|\s[–—-]")
SIGNS = str.maketrans({"≥": ">=", "≤": "<=", "&": "and"})


class NumberKey(NamedTuple):
    kind: str  # its first letter, if it is given
    parts: tuple[int | str, ...]


@lru_cache(maxsize=50_000)
def number_key(text: str) -> NumberKey:
    """`Table 14.1.02` and `t_14_1_2` agree: a kind's first letter, and the numbers and words after it."""
    words = re.findall(r"[0-9]{1,18}|[^\W\d_]+", text.casefold())
    parts = tuple(int(word) if word.isdecimal() else word for word in words)
    if len(words) > 1 and (words[0] in KINDS or words[0] in ("t", "l", "f", "g")):
        letter = words[0][0]
        return NumberKey("f" if letter == "g" else letter, parts[1:])  # a graph is a figure
    return NumberKey("", parts)


def same_number(one: str, other: str) -> bool:
    """Takes `14.1` for `Table 14.1`. Leaves `Figure 14.1`."""
    first, second = number_key(one), number_key(other)
    kinds_agree = first.kind == second.kind or not first.kind or not second.kind
    return bool(first.parts) and first.parts == second.parts and kinds_agree


def is_printed(title: str, printed: Title) -> bool:
    """Takes “DEATHS, by arm (Safety Set)” for the lines “Deaths” and “by Arm”. Leaves “Deaths by Site”."""
    if title == printed.text:
        return True
    wanted = {_letters(title), _letters(_without_population(title))}
    return any(_letters(text) in wanted for text in _as_printed(printed, wanted))


def _as_printed(printed: Title, wanted: set[str]) -> Iterator[str]:
    """The texts that a title may be taken from. A run of lines counts only if it begins as a wanted title does."""
    yield _without_population(printed.text)
    yield f"{printed.label} {printed.text}"
    yield f"{printed.text} {printed.population}"
    lines = printed.lines
    for start, line in enumerate(lines):
        if any(title.startswith(_letters(BREAK.split(line)[0])) for title in wanted):
            for end in range(start + 1, len(lines) + 1):
                yield _without_population(" ".join(lines[start:end]))


def _without_population(title: str) -> str:
    for mark in reversed(list(BREAK.finditer(title))):
        if POPULATION.fullmatch(title[mark.end() :].strip(" .)]")):
            return title[: mark.start()]
    return title


def _letters(text: str) -> str:
    """With the signs that change a meaning, and the point of 2.5."""
    plain = unicodedata.normalize("NFKC", text).casefold().translate(SIGNS)
    return "".join(re.findall(r"[^\W_]+|[<>=]|(?<=\d)\.(?=\d)", plain))
