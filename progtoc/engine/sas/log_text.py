"""A SAS log without its page headers and earlier runs, and its wrapped messages joined again."""

import re
from bisect import bisect_right
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from progtoc.engine.programs.facts import LONGEST_QUOTE, Evidence, Lines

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
NOT_CODE = re.compile(r"\n(?:[0-9]++[ !] *+[!+]*+|[^\n]*+)")
GOES_ON = re.compile(r"!(?<=[ \d]!)[+ ]?(\S[^\n]*+)")  # an echoed line's next part, after its number
WRAPPED = re.compile(r"\n([^\n]{40,256}+)(?<![:;.])(?<![:;.] )(?=\n(?:\d++ *+![+ ]| {6,9}+)(\S++))")
MESSAGE_LINE = re.compile(r"\n((?:NOTE|MPRINT|      )[^\n]*+|\d[^\n]*+(?=\n\d++ *+!))")
REDIRECTED = "\nNOTE: PROCEDURE PRINTTO used"
SAMPLE = 100_000  # characters that show how a log is wrapped
NARROWEST = 60  # SAS's least line size is 64


class _IndexedLines(Lines):
    """A log's offsets come in no order, so its line ends are found once."""

    @cached_property
    def line_ends(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.frombuffer(self.text.encode("latin-1", "replace"), np.uint8) == ord("\n"))

    def number(self, offset: int) -> int:
        return int(self.line_ends.searchsorted(offset)) + 1


class LogText(_IndexedLines):
    """`text` begins with a line end, so that a pattern finds a line's start by one."""

    def __init__(self, file: str, text: str):
        text = "\n" + text + "\n"
        if "\n NOTE: " in text[:SAMPLE] and "\nNOTE: " not in text:  # as copied from SAS Studio's window
            text = text.replace("\n ", "\n")
        parts = []
        end = length = 0
        self._cuts = [0]  # where each header stood, in the text that is left
        self._lines_cut = [0]  # how many lines are gone by then
        for start in _header_starts(text):
            if start >= end and (header := HEADER.match(text, start)):
                parts.append(text[end:start])
                length += start - end
                end = header.end()
                self._cuts.append(length)
                self._lines_cut.append(self._lines_cut[-1] + header[0].count("\n"))
        whole = "".join([*parts, text[end:]])
        self.is_paged = len(self._cuts) > 1 and self._cuts[1] == 1  # from its first line
        self._start = _last_run(whole)
        self._lines_before = whole.count("\n", 0, self._start) - 1
        self.has_earlier_runs = bool(ECHO.search(whole, 0, self._start))
        self.run_at = _time_of(text[max(end - 300, 0) : end])
        super().__init__(file, whole[self._start :])

    def number(self, offset: int) -> int:
        last_cut = bisect_right(self._cuts, offset + self._start) - 1
        return super().number(offset) + self._lines_before + self._lines_cut[last_cut]

    def message(self, found: re.Match[str]) -> Evidence:
        """Of a match that begins with its line end."""
        return Evidence(self.file, self.number(found.start() + 1), self.unwrapped(found[0][1:])[:LONGEST_QUOTE])

    @cached_property
    def _line_size(self) -> int:
        return max(map(len, MESSAGE_LINE.findall(self.text, 0, SAMPLE)), default=0)

    @cached_property
    def _cuts_anywhere(self) -> bool:
        """Whether every wrapped line is full, and none ends early to keep a word whole."""
        full, size = set(), self._line_size
        for found in WRAPPED.finditer(self.text, 0, SAMPLE):
            line, word = found.groups()
            if size - len(word) <= len(line) < size - 1:
                return False
            if len(line) == size and " " in line[-20:]:
                full.add(line[-20:])
        return len(full) > 2

    def is_cut(self, line: str, rest: str, longest: int) -> bool:
        """SAS wraps at a space, and cuts a word only where it fills the line. `rest` is the next line's text."""
        if len(line) < max(longest, NARROWEST) or line[-1] == " ":
            return False
        *before, word = line.split() or [""]
        if not before:
            return True
        if len(line) < self._line_size:
            return False
        is_too_long = len(word) + len(rest.partition(" ")[0]) > len(line) - 12 and len(word) > 32
        return "/" in word or "\\" in word or is_too_long or self._cuts_anywhere

    def unwrapped(self, message: str) -> str:
        lines = message.split("\n")
        if len(lines) == 1:
            return message.strip()
        longest = max(map(len, lines[:-1]))
        indent = 0 if message.startswith("M") else message.find(":") + 2  # MPRINT and MLOGIC do not indent
        joined = lines[0].strip()
        for line, following in pairwise(lines):
            is_cut = following[indent : indent + 1] != " " and self.is_cut(line, following.lstrip(), longest)
            joined += ("" if is_cut else " ") + following.strip()
        return joined


class Echo(_IndexedLines):
    """The program as the log echoes it, each line where it stands. Its evidence is the log's."""

    def __init__(self, log: LogText):
        self._log = log
        super().__init__(log.file, NOT_CODE.sub("\n", _words_joined(log)))

    def evidence(self, offset: int) -> Evidence:
        index = self.number(offset) - 1
        return self._log.evidence(int(self._log.line_ends[index - 1]) + 1 if index else 0)


def _words_joined(log: LogText) -> str:
    """The rest of an echoed line that was cut in a word is moved up, and leaves a blank line."""
    text = log.text
    parts = []
    end = blanks = 0
    for found in GOES_ON.finditer(text):
        start = text.rfind("\n", 0, found.start())
        number = text[start : found.start()].strip()
        line = text[text.rfind("\n", 0, start) + 1 : start]
        if number.isdigit() and line.startswith(number) and log.is_cut(line, found[1], 0):
            if start > end:
                parts += ["\n" * blanks, text[end:start]]
                blanks = 0
            parts.append(found[1])
            end, blanks = found.end(), blanks + 1
    return "".join([*parts, "\n" * blanks, text[end:]])


def _time_of(header: str) -> float | None:
    """The end of the day in the last page header: "10:15 Monday, May 6, 2024" or "Monday, 6 May 2024"."""
    for date in re.findall(DATE, header)[-1:]:
        day = " ".join(date.partition("day,")[2].replace(",", " ").split()[:3])
        for form in "%B %d %Y", "%d %B %Y":
            with suppress(ValueError):
                return datetime.strptime(day, form).replace(hour=23, minute=59, tzinfo=UTC).timestamp()
    return None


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
    while session > 0 and "Remote signon" in text[max(session - 400, 0) : session]:  # a server's, within the run
        session = text.rfind("\nNOTE: Copyright", 0, session)
    if session > 0 and ECHO.search(text, 0, session):
        return session
    if (first := ECHO.search(text)) is None:
        return 0
    if REDIRECTED in text[: first.start()]:  # PROC PRINTTO appends, and the line numbers go on
        for found in reversed(list(re.finditer(REDIRECTED, text))):
            following = ECHO.search(text, found.end(), found.end() + 2000)
            if following and following[0].split()[1:] == first[0].split()[1:]:
                return found.start()
    again = text.rfind(first[0] + "\n")
    return again if again > first.start() else 0
