"""Reading users' files outside the web process, under limits of time and memory."""

import logging
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from submissions.engine.findings import NOWHERE, Location, Refusal
from submissions.engine.runs import Progress, Source, quiet
from submissions.readers.child import LIMIT_PREFIX, is_reader
from submissions.readers.child import report as report
from submissions.readers.messages import Answer, Call, pack
from submissions.readers.process import Reader, Stopped

log = logging.getLogger(__name__)
T = TypeVar("T")

READERS_IN_LANE = 2
WATCH_SECONDS = 0.05
IDLE_SECONDS = 120
LARGE_MB = 300  # a reader of this size keeps its caches only for the next few clicks
LARGE_IDLE_SECONDS = 15
WORTH_ANOTHER_TRY = ("reader.crashed", "reader.unavailable")


class Lane:
    """A few readers, and the callers who wait for them in order of arrival."""

    could_not_start = False  # the last reader of any lane: all start alike, so one that works clears it

    def __init__(self, time_limit: str, most_callers: int, patience: float, keeps_large: bool = False) -> None:
        self.time_limit = time_limit
        self.most_callers = most_callers  # each holds a thread of the web server, so any further one is refused
        self.patience = patience  # seconds that one call may hold up the others before a further reader starts
        self.keeps_large = keeps_large  # its first reader lives as long as a small one, whatever its size
        self.readers: list[Reader] = []
        self._waiting: deque[object] = deque()
        self._changed = threading.Condition()
        self._is_watched = False

    def has_idle_reader(self) -> bool:
        with self._changed:
            return any(not reader.is_busy for reader in self.readers)

    @contextmanager
    def reader(self, key: str, at: Location) -> Iterator[Reader]:
        reader = self._wait_for_reader(key, at)
        try:
            yield reader
        finally:
            with self._changed:
                Lane.could_not_start = not reader.has_started
                reader.is_busy = False
                reader.since = time.monotonic()
                self._changed.notify_all()

    def _wait_for_reader(self, key: str, at: Location) -> Reader:
        turn = object()
        with self._changed:
            if len(self._waiting) + sum(reader.is_busy for reader in self.readers) >= self.most_callers:
                raise Refusal("reader.busy", "Module5 is reading too many files just now.", at, "Try again shortly.")
            self._waiting.append(turn)
            try:
                while self._waiting[0] is not turn or not (reader := self._free_reader(key)):
                    self._changed.wait(self.patience / 4)
            finally:
                self._waiting.remove(turn)
                self._changed.notify_all()
            reader.key = key or reader.key
            reader.is_busy = True
            reader.since = time.monotonic()
            if not self._is_watched:
                self._is_watched = True
                threading.Thread(target=self._watch, daemon=True).start()
            return reader

    def _free_reader(self, key: str) -> Reader | None:
        self._retire()
        if idle := [reader for reader in self.readers if not reader.is_busy]:
            return next((reader for reader in idle if key and reader.key == key), idle[0])
        are_all_held_up = all(reader.has_started and reader.seconds > self.patience for reader in self.readers)
        if are_all_held_up and len(self.readers) < READERS_IN_LANE:
            self.readers.append(Reader(self.time_limit))
            return self.readers[-1]
        return None

    def _retire(self) -> None:
        for reader in [reader for reader in self.readers if not reader.is_busy and self._is_spent(reader)]:
            self.readers.remove(reader)
            reader.stop()

    def _is_spent(self, reader: Reader) -> bool:
        """Only by ending does a process give all its memory back."""
        is_costly = reader is not self.readers[0] or (reader.megabytes > LARGE_MB and not self.keeps_large)
        return not reader.is_alive or reader.seconds > (LARGE_IDLE_SECONDS if is_costly else IDLE_SECONDS)

    def _watch(self) -> None:
        while True:
            with self._changed:
                self._retire()
                if not self.readers:
                    self._is_watched = False
                    return
                busy = [reader for reader in self.readers if reader.is_busy]
                for reader in busy:
                    reader.enforce_limits()
                if not busy:
                    self._changed.wait(1)
            time.sleep(WATCH_SECONDS)


FOR_PAGES = Lane("PREVIEW_SECONDS", most_callers=12, patience=2)
FOR_SLOW_WORK = Lane("READING_SECONDS", most_callers=32, patience=15)
# A long check would otherwise hold the uploads' reader, and a second one would load the same large libraries.
FOR_CHECKS = Lane("READING_SECONDS", most_callers=8, patience=15)
# Someone who pages through a large dataset stops to read, and should not wait for it to be opened again.
FOR_DATASETS = Lane("PREVIEW_SECONDS", most_callers=4, patience=2, keeps_large=True)


def read_apart(
    function: Callable[..., T],
    *arguments: Any,
    is_slow: bool = False,
    key: str = "",
    progress: Progress = quiet,
    at: Location | None = None,
    lane: Lane | None = None,
) -> T:
    """What a module-level function returns or raises, when it is run in a reader. It cannot use the database.

    Slow work has readers of its own. Calls with one `key` prefer one reader, and so share its caches. What the function
    tells `report` reaches `progress`. A refusal for a limit names `at`, or else the first `Source` of the arguments.
    """
    if is_reader():
        return function(*arguments)
    at = at or _first_file(arguments)
    limits = {name: os.environ[name] for name in os.environ if name.startswith(LIMIT_PREFIX)}
    pickled_call = pack(Call(function, arguments, limits))
    readers = lane or (FOR_SLOW_WORK if is_slow else FOR_PAGES)

    def ask() -> Answer:
        with readers.reader(key, at) as reader:
            return reader.call(pickled_call, progress, at)

    try:
        answer = ask()
    except Refusal as refusal:
        if refusal.finding.code not in WORTH_ANOTHER_TRY:
            raise
        # The system may have ended the reader for reasons of its own. Only a second death is held against the file.
        log.warning("%s.%s is tried again in a new reader", function.__module__, function.__qualname__)
        answer = ask()
    if isinstance(answer.error, MemoryError):
        raise Stopped("input.too-large", "There is not enough memory to read this.", at, "Make it smaller.")
    if answer.error:
        raise answer.error
    return answer.result


def warm_lane() -> Lane:
    """For quick work that may follow an upload, whose reader has the large libraries loaded already."""
    return FOR_SLOW_WORK if FOR_SLOW_WORK.has_idle_reader() and not FOR_PAGES.readers else FOR_PAGES


def trouble() -> str:
    """Blank when all is well."""
    if Lane.could_not_start:
        return "The process that reads files could not be started. The server's log says why."
    return ""


def _first_file(arguments: Iterable[Any]) -> Location:
    return next((argument.location for argument in arguments if isinstance(argument, Source)), NOWHERE)
