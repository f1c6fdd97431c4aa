"""How a worker runs a child: in a scratch folder, under the limits of a build, and saying that it is alive."""

import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.db.models import QuerySet
from django.utils import timezone

from submissions.builds.handover import ProgressReport
from submissions.builds.outages import drop_connection
from submissions.engine import limits
from submissions.engine.findings import NOWHERE
from submissions.engine.operating_system import start_child
from submissions.engine.processes import kill_tree, memory_of
from submissions.formats.archives import MB

BEAT_SECONDS = 0.4
FIRST_STAGE = "Starting"


@dataclass
class LatestProgress:
    """The latest that the child has reported."""

    stage: str = FIRST_STAGE
    percent: int = 0

    def follow(self, lines: IO[bytes]) -> None:
        for line in lines:
            if report := ProgressReport.from_line(line):
                self.stage = report.stage
                with suppress(ValueError):  # a share of nothing is NaN
                    percent = min(int(report.done * 100), 99)  # 100 is for work that is published
                    self.percent = max(self.percent, percent)


@contextmanager
def scratch_folder(build_id: int) -> Iterator[Path]:
    prefix = f"build-{build_id}-"  # by which `upkeep.cleaning` knows that the folder is in use
    with tempfile.TemporaryDirectory(prefix=prefix, dir=settings.SCRATCH, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@contextmanager
def kept_alive(row: QuerySet[Any]) -> Iterator[None]:
    """Fetching and storing large files takes a while too, and must not look like a dead worker."""
    done = threading.Event()

    def beat() -> None:
        while not done.wait(settings.SILENCE_SECONDS / 6):
            with suppress(Exception):  # the next beat may get through
                row.update(heard=timezone.now())
            drop_connection()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def run_watched(module: str, folder: Path, goes_on: Callable[[LatestProgress], bool]) -> int | None:
    """The child's exit status, or None if it was stopped because `goes_on`, which is asked at every beat, said no."""
    command = [sys.executable, "-P", "-m", module, str(folder)]
    progress = LatestProgress()
    began = time.monotonic()
    # Ctrl-C reaches the worker alone, so that the work goes back to the queue.
    with start_child(command, stdout=subprocess.PIPE) as child:
        reader = threading.Thread(target=progress.follow, args=(child.stdout,), daemon=True)
        reader.start()
        try:
            while child.poll() is None:
                if not goes_on(progress):
                    return None
                limits.enforce("BUILD_MINUTES", (time.monotonic() - began) / 60, NOWHERE)
                limits.enforce("BUILD_MEMORY_MB", memory_of(child.pid) / MB, NOWHERE)
                with suppress(subprocess.TimeoutExpired):
                    child.wait(BEAT_SECONDS)
        finally:
            if child.poll() is None:
                kill_tree(child.pid)
            reader.join(5)
    return child.returncode


def save_progress(row: QuerySet[Any], **latest: object) -> bool:
    """False if the row is no longer this worker's. If the database cannot say, the work goes on."""
    try:
        saved = row.values(*latest).first()
        if saved and saved != latest:  # reading alone never waits for SQLite's lock
            row.update(**latest)
    except (DatabaseError, InterfaceError):
        drop_connection()
        return True
    return saved is not None
