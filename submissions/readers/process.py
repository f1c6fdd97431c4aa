"""One reader, as the web process sees it."""

import logging
import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from typing import IO, cast

import psutil

from submissions.engine.findings import Location, Refusal
from submissions.engine.limits import limit, past_limit
from submissions.engine.operating_system import start_child
from submissions.engine.processes import kill_tree
from submissions.engine.runs import Progress
from submissions.readers.messages import Answer, Ready, receive, send

log = logging.getLogger(__name__)

MEMORY_LIMIT = "READER_MEMORY_MB"
ENVIRONMENT = {
    "DJANGO_SETTINGS_MODULE": "submissions.settings",
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # Arrow's own allocator keeps what it has freed
}


class Stopped(Refusal):
    """The reader went past a limit, or crashed."""


class Reader:
    """Its process starts with the first call. One thread calls at a time, while the pool's watcher may stop it."""

    def __init__(self, time_limit: str) -> None:
        self.time_limit = time_limit
        self.key = ""
        self.is_busy = False
        self.since = time.monotonic()  # when it last became busy or idle
        self.has_started = False
        self.has_ended = False
        self._limit_passed = ""
        self._popen: subprocess.Popen[bytes] | None = None
        self._process: psutil.Process | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.since

    @property
    def megabytes(self) -> float:
        with suppress(psutil.Error):
            return self._process.memory_info().rss / 1e6 if self._process else 0
        return 0

    @property
    def is_alive(self) -> bool:
        return not self.has_ended and (self._popen is None or self._popen.poll() is None)

    def call(self, pickled_call: bytes, progress: Progress, at: Location) -> Answer:
        popen = self._popen or self._start()
        try:
            return self._converse(popen, pickled_call, progress)
        except _Silence:
            self.stop()
            raise self._why_it_stopped(popen, at) from None
        except BaseException:
            self.stop()  # or the next caller would get the rest of this answer
            raise

    def enforce_limits(self) -> None:
        if self.seconds > limit(self.time_limit):
            self._limit_passed = self.time_limit
        elif self.megabytes > limit(MEMORY_LIMIT):
            self._limit_passed = MEMORY_LIMIT
        if self._limit_passed:
            self._kill()

    def stop(self) -> None:
        self._kill()
        if self._popen:
            for pipe in filter(None, [self._popen.stdin, self._popen.stdout]):
                with suppress(OSError):
                    pipe.close()
            self._popen.wait()  # Windows lets nobody remove a file until its reader has gone

    def _kill(self) -> None:
        self.has_ended = True
        if self._popen and self._popen.poll() is None:
            kill_tree(self._popen.pid)

    def _start(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", "submissions.readers", str(os.getpid())]
        self._popen = start_child(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | ENVIRONMENT)
        return self._popen

    def _converse(self, popen: subprocess.Popen[bytes], pickled_call: bytes, progress: Progress) -> Answer:
        try:
            send(cast(IO[bytes], popen.stdin), pickled_call)
        except OSError:
            raise _Silence from None
        while True:
            try:
                message = pickle.loads(receive(cast(IO[bytes], popen.stdout)))
            except EOFError:
                raise _Silence from None
            if isinstance(message, Answer):
                return message
            if isinstance(message, Ready):
                self._note_start(message)
            else:
                progress(message.stage, message.done)

    def _note_start(self, ready: Ready) -> None:
        self.has_started = True
        self.since = time.monotonic()
        with suppress(psutil.NoSuchProcess):
            self._process = psutil.Process(ready.pid)

    def _why_it_stopped(self, popen: subprocess.Popen[bytes], at: Location) -> Refusal:
        if self._limit_passed:
            log.warning("A reader was stopped at MODULE5_MAX_%s", self._limit_passed)
            finding = past_limit(self._limit_passed, at).finding
            return Stopped(finding.code, finding.message, at, finding.remedy)
        doing = "reading" if self.has_started else "starting"
        log.error("The reader with process id %s ended with status %s while %s", popen.pid, popen.returncode, doing)
        if not self.has_started:
            message = "Module5 could not start the process that reads files."
            return Refusal("reader.unavailable", message, at, "Try again. If it happens again, tell the administrator.")
        remedy = "Save the file anew from the program that made it, and try again. If that fails, report it."
        return Stopped("reader.crashed", "Reading this ended in a crash. It may be damaged.", at, remedy)


class _Silence(Exception):
    """The reader's end of a pipe has closed."""
