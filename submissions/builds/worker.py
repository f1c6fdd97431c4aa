"""The one Celery task: claim a build, run it in a process of its own, publish all of it or nothing."""

import json
import logging
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from celery.signals import worker_shutting_down
from django.conf import settings
from django.db import connection
from django.db.models import F, QuerySet
from django.utils import timezone

from submissions import store
from submissions.builds.celery import app
from submissions.builds.control import TASK
from submissions.builds.publishing import publish, this_attempt
from submissions.engine import limits
from submissions.engine.findings import NOWHERE, Finding, Refusal, by_severity
from submissions.engine.processes import kill_tree, memory_of
from submissions.engine.runs import failure
from submissions.formats.archives import MB
from submissions.kinds.declarations import kinds
from submissions.models import Build

log = logging.getLogger(__name__)
BEAT_SECONDS = 0.4
stopping = threading.Event()


@worker_shutting_down.connect
def _stop(**_: Any) -> None:
    stopping.set()


@app.task(name=TASK)
def run_build(build_id: int) -> None:
    try:
        if build := claim(build_id):
            _attempt(build)
    finally:
        if not connection.in_atomic_block:
            connection.close()  # each of the pool's threads has its own


def claim(build_id: int) -> Build | None:
    """Of any number of deliveries of the message, one finds the build still queued."""
    now = timezone.now()
    build = Build.objects.filter(pk=build_id, status=Build.Status.QUEUED).first()
    if build is None or stopping.is_set():
        return None
    row = Build.objects.filter(pk=build_id, status=Build.Status.QUEUED, attempt=build.attempt)
    build.attempt += 1
    changes = {"status": Build.Status.RUNNING, "stage": "Starting", "percent": 0, "began": now, "heard": now}
    return build if row.update(attempt=build.attempt, **changes) else None


def _attempt(build: Build) -> None:
    done = threading.Event()
    threading.Thread(target=_keep_alive, args=(this_attempt(build), done), daemon=True).start()
    try:
        with tempfile.TemporaryDirectory(
            prefix=f"build-{build.pk}-", dir=settings.SCRATCH, ignore_cleanup_errors=True
        ) as scratch:
            folder = Path(scratch)
            _write_job(build, folder)
            if result := _supervise(build, folder):
                at_start = [finding for study in build.inputs for finding in study.get("findings", [])]
                findings = list(map(Finding.from_dict, [*result["findings"], *at_start]))
                publish(
                    build,
                    by_severity(findings) if at_start else findings,
                    result["outputs"],
                    folder / "out",
                    result["built"],
                )
    except Refusal as refusal:
        publish(build, [refusal.finding])
    except Exception as error:
        log.exception("Build %s failed", build.pk)
        publish(build, [failure(error)])
    finally:
        done.set()


def _keep_alive(row: QuerySet[Build], done: threading.Event) -> None:
    """Fetching and storing large files takes a while too, and must not look like a dead worker."""
    while not done.wait(settings.SILENCE_SECONDS / 6):
        with suppress(Exception):  # the next beat may get through
            row.update(heard=timezone.now())
        connection.close()


def _write_job(build: Build, folder: Path) -> None:
    inputs = [study | {"files": list(map(_with_path, study["files"]))} for study in build.inputs]
    if kinds()[build.deliverable.kind].prints_folder:
        for study in inputs:
            study["details"] = study["details"] | {"study_id": study.get("study_id", "")}
    options = dict(build.options)
    date = options.pop("date", "") or timezone.localdate(build.created).isoformat()
    job = {"kind": build.deliverable.kind, "inputs": inputs, "options": options, "date": date}
    (folder / "job.json").write_text(json.dumps(job | {"cache": str(settings.CACHE)}))


def _with_path(file: dict[str, Any]) -> dict[str, Any]:
    return file | {"path": str(store.checked_path(file["sha256"], file["name"]))}


def _supervise(build: Build, folder: Path) -> dict[str, Any] | None:
    """The child's result; None if the build was cancelled, or is no longer this worker's."""
    command = [sys.executable, "-P", "-m", "submissions.builds.child", str(folder)]
    latest, began, row = {"stage": "Starting", "percent": 0}, time.monotonic(), this_attempt(build)
    # In a session of its own, so that Ctrl-C reaches the worker alone and the build goes back to the queue.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as child:
        reader = threading.Thread(target=_follow, args=(child.stdout, latest), daemon=True)
        reader.start()
        try:
            while child.poll() is None:
                if stopping.is_set():
                    row.update(status=Build.Status.QUEUED, stage="", percent=0, spared=F("spared") + 1)
                if not row.update(**latest):
                    return None
                limits.enforce("BUILD_MINUTES", (time.monotonic() - began) / 60, NOWHERE)
                limits.enforce("BUILD_MEMORY_MB", memory_of(child.pid) / MB, NOWHERE)
                with suppress(subprocess.TimeoutExpired):
                    child.wait(BEAT_SECONDS)
        finally:
            if child.poll() is None:
                kill_tree(child.pid)
            reader.join(5)
    if child.returncode:
        message = (
            f"The build's process ended unexpectedly (status {child.returncode}), as when memory or disk runs out."
        )
        raise Refusal("build.died", message, remedy="Try again. If it happens again, tell the administrator.")
    return dict(json.loads((folder / "result.json").read_text()))


def _follow(lines: IO[bytes], latest: dict[str, Any]) -> None:
    for line in lines:
        with suppress(ValueError, TypeError):  # a library may print too
            stage, done = json.loads(line)
            latest.update(stage=stage.replace("\x00", ""), percent=max(latest["percent"], min(int(done * 100), 99)))
