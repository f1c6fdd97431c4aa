"""A reader's own side: it answers one call after another, until its input closes."""

import os
import pickle
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import IO

import psutil

from submissions.engine.findings import Refusal
from submissions.engine.processes import kill_tree
from submissions.readers.messages import Answer, Ready, Report, pack, receive, send

LIMIT_PREFIX = "MODULE5_MAX_"
REPORT_SECONDS = 0.2

_answers: IO[bytes] | None = None
_reported = 0.0
_stage = ""


def is_reader() -> bool:
    return _answers is not None


def report(stage: str, done: float) -> None:
    """A `Progress` for a function that runs in a reader. It reaches the `progress` given to `read_apart`."""
    global _reported, _stage
    if _answers and (stage != _stage or time.monotonic() - _reported > REPORT_SECONDS):
        _reported, _stage = time.monotonic(), stage
        send(_answers, pack(Report(stage, done)))


def main() -> None:
    global _answers
    calls, _answers = _private_pipes()
    threading.Thread(target=_end_with, args=(int(sys.argv[1]),), daemon=True).start()
    _start_django()
    with suppress(EOFError, BrokenPipeError):
        send(_answers, pack(Ready(os.getpid())))
        while True:
            send(_answers, _answer(receive(calls)))


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """A library that prints, or a program that reads its input, must not get between the two processes."""
    calls = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return calls, answers


def _end_with(parent_pid: int) -> None:
    """For a busy reader. It looks now and then: on Windows, a thread that waits on a pipe hangs NumPy's import."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    kill_tree(os.getpid())


def _start_django() -> None:
    import django
    from django.conf import settings

    settings.DATABASES = {}  # so that a query fails
    settings.INSTALLED_APPS = [app for app in settings.INSTALLED_APPS if app != "ninja"]  # large, and of no use here
    django.setup()


def _answer(pickled_call: bytes) -> bytes:
    global _reported
    _reported = 0.0
    try:
        call = pickle.loads(pickled_call)
        _set_limits(call.limits)
        return pack(Answer(call.function(*call.arguments)))
    except Refusal as refusal:
        return pack(Answer(error=refusal))
    except Exception as error:
        # The message may quote the study's data, so the log gets the place only.
        print(type(error).__name__, "in a reader\n", *traceback.format_tb(error.__traceback__), file=sys.stderr)
        return pack(Answer(error=_portable(error)))


def _set_limits(limits: dict[str, str]) -> None:
    for name in [name for name in os.environ if name.startswith(LIMIT_PREFIX)]:
        del os.environ[name]
    os.environ.update(limits)


def _portable(error: Exception) -> Exception:
    """Unpickling a library's own exception would load that library into the web process."""
    if type(error).__module__.partition(".")[0] in ("builtins", "django", "submissions"):
        with suppress(Exception):
            return pickle.loads(pickle.dumps(error))
    return RuntimeError(f"{type(error).__name__}: {error}")
