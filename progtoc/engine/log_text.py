"""A SAS log without its page headers and earlier runs, and its wrapped messages joined again."""

import re
from bisect import bisect_right
from functools import cached_property

from progtoc.engine.facts import LONGEST_QUOTE, Evidence
from progtoc.engine.sas_source import Lines

DATE = (
    r"(?:\d\d:\d\d +)?[A-Z][a-z]+day, +(?:[A-Z][a-z]+ +\d\d?,|\d\d? [A-Z][a-z]+,?) \d{4}(?: +\d\d:\d\d:\d\d(?: "
    r"[AP]M)?)?"
)
# In a narrow log, the date has a line of its own. One blank line belongs to the header.
HEADER = re.compile(
    rf"(?:\f\n?\d* [^\n]*|\f|\d+ +(?:The SAS System[^\n;]*|[^\n;*=]*?  {DATE} *))\n(?: +{DATE} *\n)?(?: *\n)?|\f"
)
HEADER_SIGNS = "\f", "The SAS System", "day, "
ECHO = re.compile(r"\n\d+ +[^\s!][^\n]*")
NARROWEST = 60  # SAS's least line size is 64


class LogText(Lines):
    """`text` begins with a line end, so that a pattern finds a line's start by one."""

    def __init__(self, file: str, text: str):
        text = "\n" + text + "\n"
        parts, end = [], 0
        self._cuts, self._lines_cut, length = [0], [0], 0
        for start in _header_starts(text):
            if start >= end and (header := HEADER.match(text, start)):
                parts.append(text[end:start])
                length, end = length + start - end, header.end()
                self._cuts.append(length)
                self._lines_cut.append(self._lines_cut[-1] + header[0].count("\n"))
        whole = "".join([*parts, text[end:]])
        self._start = _last_run(whole)
        self._lines_before = whole.count("\n", 0, self._start) - 1
        self.has_earlier_runs = bool(ECHO.search(whole, 0, self._start))
        super().__init__(file, whole[self._start :])

    def number(self, offset: int) -> int:
        return (
            super().number(offset)
            + self._lines_before
            + self._lines_cut[bisect_right(self._cuts, offset + self._start) - 1]
        )

    def message(self, found: re.Match[str]) -> Evidence:
        """Of a match that begins with its line end."""
        return Evidence(self.file, self.number(found.start() + 1), self.unwrapped(found[0][1:])[:LONGEST_QUOTE])

    @cached_property
    def _line_size(self) -> int:
        return max(map(len, re.findall(r"\n((?:NOTE|MPRINT|      )[^\n]*)", self.text[:200_000])), default=0)

    def unwrapped(self, message: str) -> str:
        """SAS wraps at a space, and cuts a word only where it fills the line."""
        *lines, last = message.split("\n")
        longest = max(map(len, lines), default=0)
        joined = []
        for line in lines:
            *before, word = line.lstrip().split(" ")
            is_path = "/" in word or "\\" in word
            is_cut = len(line) == longest >= NARROWEST and (not before or (is_path and len(line) >= self._line_size))
            joined.append(line.strip() + ("" if is_cut else " "))
        return "".join(joined) + last.strip()


def _header_starts(text: str) -> list[int]:
    starts = set()
    for sign in HEADER_SIGNS:
        place = text.find(sign)
        while place >= 0:
            starts.add(place if sign == "\f" else text.rfind("\n", max(place - 300, 0), place) + 1)
            place = text.find(sign, place + 1)
    return sorted(starts)


def _last_run(text: str) -> int:
    """A run begins with SAS's copyright note or, in a session's log, with the same first line again."""
    session = text.rfind("\nNOTE: Copyright")
    if session > 0 and ECHO.search(text, 0, session):
        return session
    first = ECHO.search(text)
    again = text.rfind(first[0] + "\n") if first else 0
    return again if first and again > first.start() else 0
