"""The one Celery task: claim a build, run it in a process of its own, publish all of it or nothing.

For what happens when a worker dies, see `recovery`.
"""

import logging
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from celery.signals import worker_shutting_down
from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.db.models import F, QuerySet
from django.utils import timezone

from submissions import store
from submissions.builds.celery import TASK, app
from submissions.builds.handover import OUTPUTS_FOLDER, Order, Outcome, ProgressReport
from submissions.builds.outages import DatabaseAway, drop_connection, patiently, stopping
from submissions.builds.publishing import publish_failure, publish_outcome, this_attempt
from submissions.engine import limits
from submissions.engine.findings import NOWHERE, Refusal, by_severity
from submissions.engine.operating_system import start_child
from submissions.engine.processes import kill_tree, memory_of
from submissions.engine.runs import Job, Source, StudyFiles, failure
from submissions.formats.archives import MB
from submissions.frozen import FrozenStudy
from submissions.models import Build

log = logging.getLogger(__name__)
BEAT_SECONDS = 0.4
FIRST_STAGE = "Starting"


@worker_shutting_down.connect
def _stop(**_: Any) -> None:
    stopping.set()


@app.task(name=TASK)
def run_build(build_id: int) -> None:
    try:
        if build := claim(build_id):
            _attempt(build)
    except DatabaseAway:
        log.error("Build %s is left for later: the database did not come back", build_id)
    finally:
        drop_connection()  # each of the pool's threads has its own


def claim(build_id: int) -> Build | None:
    """Of any number of deliveries of the message, one finds the build still queued."""
    queued = Build.objects.filter(pk=build_id, status=Build.Status.QUEUED)
    build = patiently(queued.select_related("deliverable").first)
    if build is None or stopping.is_set():
        return None
    row = queued.filter(attempt=build.attempt)
    build.attempt += 1
    tries: list[datetime] = []

    def take() -> bool:
        if tries and this_attempt(build).filter(worker=_name(), began__in=tries).exists():
            return True  # an earlier try worked, and only its answer was lost
        now = timezone.now()
        tries.append(now)
        running = {"status": Build.Status.RUNNING, "stage": FIRST_STAGE, "percent": 0}
        return bool(row.update(**running, attempt=build.attempt, worker=_name(), began=now, heard=now))

    return build if patiently(take) else None


def _name() -> str:
    """Which `module5 worker` gives this process."""
    return app.conf.get("module5_worker_name", "")


def _attempt(build: Build) -> None:
    done = threading.Event()
    threading.Thread(target=_keep_alive, args=(this_attempt(build), done), daemon=True).start()
    try:
        prefix = f"build-{build.pk}-"  # by which `upkeep.cleaning` knows that the folder is in use
        with tempfile.TemporaryDirectory(prefix=prefix, dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
            _build_in(Path(scratch), build)
    except DatabaseAway:
        raise  # no fault of the build's, so it does not fail
    except Refusal as refusal:
        publish_failure(build, refusal.finding)
    except Exception as error:
        log.exception("Build %s failed", build.pk)
        publish_failure(build, failure(error))
    finally:
        done.set()


def _build_in(folder: Path, build: Build) -> None:
    _order(build, folder).write(folder)
    outcome = _run_child(build, folder)
    if outcome is None:
        return
    known_at_start = [finding for study in build.frozen_studies for finding in study.findings]
    if known_at_start:
        outcome = replace(outcome, findings=tuple(by_severity([*outcome.findings, *known_at_start])))
    publish_outcome(build, outcome, folder / OUTPUTS_FOLDER)


def _keep_alive(row: QuerySet[Build], done: threading.Event) -> None:
    """Fetching and storing large files takes a while too, and must not look like a dead worker."""
    while not done.wait(settings.SILENCE_SECONDS / 6):
        with suppress(Exception):  # the next beat may get through
            row.update(heard=timezone.now())
        drop_connection()


def _order(build: Build, folder: Path) -> Order:
    options = dict(build.options)
    chosen_date = options.pop("date", "")
    job = Job(
        studies=[_fetched(study) for study in build.frozen_studies],
        options=options,
        date=chosen_date or timezone.localdate(build.created).isoformat(),
        out=folder / OUTPUTS_FOLDER,
        cache=settings.CACHE,
    )
    return Order(build.deliverable.kind, job)


def _fetched(study: FrozenStudy) -> StudyFiles:
    """With each file on this machine, and checked against its hash."""
    files = []
    for file in study.files:
        path = store.checked_path(file.sha256, file.name)
        files.append((file.taken_for, Source(path, file.name, file.dataset, file.modified)))
    return StudyFiles(study.details, files, study.study_id or "")


@dataclass
class _Progress:
    """The latest that the child has reported."""

    stage: str = FIRST_STAGE
    percent: int = 0

    def follow(self, lines: IO[bytes]) -> None:
        for line in lines:
            if report := ProgressReport.from_line(line):
                self.stage = report.stage
                with suppress(ValueError):  # a share of nothing is NaN
                    percent = min(int(report.done * 100), 99)  # 100 is for a build that is published
                    self.percent = max(self.percent, percent)


def _run_child(build: Build, folder: Path) -> Outcome | None:
    """None if the build was cancelled, or is no longer this worker's."""
    command = [sys.executable, "-P", "-m", "submissions.builds.child", str(folder)]
    progress = _Progress()
    # Ctrl-C reaches the worker alone, so that the build goes back to the queue.
    with start_child(command, stdout=subprocess.PIPE) as child:
        reader = threading.Thread(target=progress.follow, args=(child.stdout,), daemon=True)
        reader.start()
        try:
            if not _watch_to_its_end(child, build, progress):
                return None
        finally:
            if child.poll() is None:
                kill_tree(child.pid)
            reader.join(5)
    if child.returncode:
        message = (
            f"The build's process ended unexpectedly (status {child.returncode}), as when memory or disk runs out."
        )
        raise Refusal("build.died", message, remedy="Try again. If it happens again, tell the administrator.")
    return Outcome.read(folder)


def _watch_to_its_end(child: subprocess.Popen[bytes], build: Build, progress: _Progress) -> bool:
    """Save its progress, and hold it to the limits. False as soon as the build is no longer this worker's."""
    row = this_attempt(build)
    began = time.monotonic()
    while child.poll() is None:
        if stopping.is_set():
            patiently(lambda: row.update(status=Build.Status.QUEUED, stage="", percent=0, spared=F("spared") + 1))
            return False
        limits.enforce("BUILD_MINUTES", (time.monotonic() - began) / 60, NOWHERE)
        limits.enforce("BUILD_MEMORY_MB", memory_of(child.pid) / MB, NOWHERE)
        if not _save_progress(row, progress):
            return False
        with suppress(subprocess.TimeoutExpired):
            child.wait(BEAT_SECONDS)
    return True


def _save_progress(row: QuerySet[Build], progress: _Progress) -> bool:
    """False if the build is no longer this worker's. If the database cannot say, the build goes on."""
    try:
        saved = row.values("stage", "percent").first()
        latest = {"stage": progress.stage, "percent": progress.percent}
        if saved and saved != latest:  # reading alone never waits for SQLite's lock
            row.update(**latest)
    except (DatabaseError, InterfaceError):
        drop_connection()
        return True
    return saved is not None
