"""Keeping the worker of `module5 serve` alive."""

import logging
import subprocess
import sys
import threading
import time
from typing import IO, Self

from django.conf import settings

from submissions.builds.outages import drop_connection
from submissions.builds.presence import new_worker_name
from submissions.builds.recovery import take_from_ended_worker
from submissions.engine.operating_system import start_child
from submissions.engine.processes import kill_tree, stop_child

log = logging.getLogger(__name__)
WATCH_SECONDS = 0.1
START_SECONDS = 60  # beside the usual silence, for the imports on a slow or busy machine
STOP_SECONDS = 10
STEADY_SECONDS = 5  # a worker that lasts this long is not one that cannot start
FIRST_PAUSE_SECONDS = 0.25
LONGEST_PAUSE_SECONDS = 30


def next_pause(last_pause: float, seconds_lived: float) -> float:
    if seconds_lived >= STEADY_SECONDS or not last_pause:
        return FIRST_PAUSE_SECONDS
    return min(2 * last_pause, LONGEST_PAUSE_SECONDS)


class Supervisor:
    """Runs a worker for the length of a `with` block, and another whenever that one dies or hangs."""

    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_a_worker, daemon=True)
        self._worker: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        try:
            self._thread.join(STOP_SECONDS + 2)
        except KeyboardInterrupt:  # a second Ctrl-C will not wait
            if self._worker and self._worker.poll() is None:
                kill_tree(self._worker.pid)

    def _keep_a_worker(self) -> None:
        pause = 0.0
        while not self._stopping.wait(pause):
            name = new_worker_name()
            began = time.monotonic()
            try:
                ending = self._run_worker(name)
            except (OSError, RuntimeError) as error:  # no memory, descriptor or thread is left
                ending = f"could not be started ({error})"
            pause = next_pause(pause, seconds_lived=time.monotonic() - began)
            if not self._stopping.is_set():
                log.error("The worker %s. Another starts in %g s", ending, pause)
            _free_builds_of(name)

    def _run_worker(self, name: str) -> str:
        """Returns how it ended."""
        command = [sys.executable, "-P", "-m", "submissions", "worker", "--with-parent", "--name", name]
        worker = self._worker = start_child(command, stdout=subprocess.PIPE)
        try:
            if self._hangs(worker):
                kill_tree(worker.pid)
                return "gave no sign of life, and was ended"
        finally:
            stop_child(worker, STOP_SECONDS)
        return f"ended with status {worker.returncode}"

    def _hangs(self, worker: subprocess.Popen[bytes]) -> bool:
        """False once it ends or is to stop. Silence is counted in turns, or a laptop's sleep would pass for a hang."""
        pulse = threading.Event()
        threading.Thread(target=_listen, args=(worker.stdout, pulse), daemon=True).start()
        seconds_left = START_SECONDS + settings.SILENCE_SECONDS
        while worker.poll() is None and not self._stopping.wait(WATCH_SECONDS):
            seconds_left -= WATCH_SECONDS
            if pulse.is_set():
                pulse.clear()
                seconds_left = settings.SILENCE_SECONDS
            if seconds_left < 0:
                return True
        return False


def _listen(output: IO[bytes], pulse: threading.Event) -> None:
    with output:
        for _line in output:
            pulse.set()


def _free_builds_of(name: str) -> None:
    try:
        take_from_ended_worker(name)
    except Exception:
        log.exception("The ended worker's builds could not be queued now. Their silence will free them")
    drop_connection()
