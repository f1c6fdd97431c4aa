"""The Celery task of a build: claim a build, run it in a process of its own, publish all of it or nothing.

For what happens when a worker dies, see `recovery`.
"""

import logging
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from celery.signals import worker_shutting_down
from django.conf import settings
from django.db.models import F, QuerySet
from django.utils import timezone

from submissions import store
from submissions.builds.celery import TASK, app
from submissions.builds.handover import OUTPUTS_FOLDER, Order, Outcome
from submissions.builds.outages import DatabaseAway, drop_connection, patiently, stopping
from submissions.builds.publishing import publish_failure, publish_outcome, this_attempt
from submissions.builds.watching import (
    FIRST_STAGE,
    LatestProgress,
    kept_alive,
    run_watched,
    save_progress,
    scratch_folder,
)
from submissions.engine.findings import Refusal, by_severity
from submissions.engine.runs import Job, Source, StudyFiles, failure
from submissions.frozen import FrozenStudy
from submissions.models import Build

log = logging.getLogger(__name__)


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
    with kept_alive(this_attempt(build)):
        try:
            with scratch_folder(build.pk) as folder:
                _build_in(folder, build)
        except DatabaseAway:
            raise  # no fault of the build's, so it does not fail
        except Refusal as refusal:
            publish_failure(build, refusal.finding)
        except Exception as error:
            log.exception("Build %s failed", build.pk)
            publish_failure(build, failure(error))


def _build_in(folder: Path, build: Build) -> None:
    _order(build, folder).write(folder)
    outcome = _run_child(build, folder)
    if outcome is None:
        return
    known_at_start = [finding for study in build.frozen_studies for finding in study.findings]
    if known_at_start:
        outcome = replace(outcome, findings=tuple(by_severity([*outcome.findings, *known_at_start])))
    publish_outcome(build, outcome, folder / OUTPUTS_FOLDER)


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
        files.append((file.taken_for, Source(path, file.name, file.dataset, file.modified, file.folder)))
    return StudyFiles(study.details, files, study.study_id or "")


def _run_child(build: Build, folder: Path) -> Outcome | None:
    """None if the build was cancelled, or is no longer this worker's."""
    status = run_watched("submissions.builds.child", folder, partial(_goes_on, this_attempt(build)))
    if status is None:
        return None
    if status:
        message = f"The build's process ended unexpectedly (status {status}), as when memory or disk runs out."
        raise Refusal("build.died", message, remedy="Try again. If it happens again, tell the administrator.")
    return Outcome.read(folder)


def _goes_on(row: QuerySet[Build], progress: LatestProgress) -> bool:
    if stopping.is_set():
        patiently(lambda: row.update(status=Build.Status.QUEUED, stage="", percent=0, spared=F("spared") + 1))
        return False
    return save_progress(row, stage=progress.stage, percent=progress.percent)
