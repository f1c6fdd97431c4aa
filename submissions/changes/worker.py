"""The Celery task of a survey: claim it, read the build's parts in a process of its own, store all or none.

A lost message and a dead worker are met as for builds, in the rounds of `builds.recovery`. Builds come first: a survey
gives up its place to one that has waited for GIVE_WAY_AFTER, and is sent again in the next round.
"""

import json
import logging
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, transaction
from django.db.models import F, QuerySet
from django.dispatch import receiver
from django.utils import timezone

from submissions import store
from submissions.builds import signals
from submissions.builds.celery import app
from submissions.builds.handover import JOB_FILE, OUTCOME_FILE
from submissions.builds.outages import DatabaseAway, drop_connection, patiently, stopping
from submissions.builds.recovery import send_again
from submissions.builds.watching import LatestProgress, kept_alive, run_watched, save_progress, scratch_folder
from submissions.changes import surveys
from submissions.changes.child import problem_of
from submissions.comparing.model import EDITION
from submissions.engine.findings import Refusal
from submissions.engine.runs import Use
from submissions.models import Build, Output, Part, Survey, Tick
from submissions.storable import storable, storable_json

log = logging.getLogger(__name__)
CHILD = "submissions.changes.child"
GIVE_WAY_AFTER = timedelta(seconds=3)
Status = Survey.Status


@receiver(signals.published)
def _follow_build(build: Build, **_: Any) -> None:
    surveys.ask_for(build)


@receiver(signals.recovering)
def _recover(silent_since: datetime, waiting_since: datetime, **_: Any) -> None:
    abandoned = Survey.objects.filter(status=Status.RUNNING, heard__lt=silent_since)
    problem = f"The worker stopped {settings.BUILD_ATTEMPTS} times while it read this build."
    abandoned.filter(attempt__gte=settings.BUILD_ATTEMPTS).update(status=Status.FAILED, problem=problem)
    abandoned.update(status=Status.QUEUED, percent=0)
    send_again(Survey.objects.filter(status=Status.QUEUED, heard__lt=waiting_since), surveys.send, "build")


@app.task(name=surveys.TASK)
def run_survey(build_id: int) -> None:
    try:
        if row := _claim(build_id):
            _attempt(build_id, row)
    except DatabaseAway:
        log.error("The survey of build %s is left for later: the database did not come back", build_id)
    finally:
        drop_connection()


def _claim(build_id: int) -> QuerySet[Survey] | None:
    """The survey's row, for as long as it is this attempt's to change. Of many deliveries, one gets it."""
    survey = patiently(Survey.objects.filter(build=build_id, status=Status.QUEUED).first)
    if survey is None or stopping.is_set():
        return None
    attempt = survey.attempt + 1
    queued = Survey.objects.filter(pk=survey.pk, status=Status.QUEUED, attempt=survey.attempt)
    if not patiently(lambda: queued.update(status=Status.RUNNING, attempt=attempt, heard=timezone.now())):
        return None
    return Survey.objects.filter(pk=survey.pk, status=Status.RUNNING, attempt=attempt)


def _attempt(build_id: int, row: QuerySet[Survey]) -> None:
    try:
        if _goes_on(row, LatestProgress()):
            with kept_alive(row), scratch_folder(build_id) as folder:
                _survey_in(folder, build_id, row)
    except DatabaseAway:
        raise
    except Refusal as refusal:
        _fail(row, str(refusal))
    except Exception as error:
        log.exception("The survey of build %s failed", build_id)
        _fail(row, problem_of(error))


def _survey_in(folder: Path, build_id: int, row: QuerySet[Survey]) -> None:
    to_read = Output.objects.filter(build=build_id).exclude(use=Use.PAGE)
    outputs = patiently(lambda: {output.path: output for output in to_read.all()})
    paths = {name: str(store.checked_path(output.sha256, name)) for name, output in outputs.items()}
    (folder / JOB_FILE).write_text(json.dumps(paths), encoding="utf-8", newline="\n")
    status = run_watched(CHILD, folder, partial(_goes_on, row))
    if status is None:
        return
    if status:
        _fail(row, f"The reading process ended unexpectedly (status {status}), as when memory or disk runs out.")
        return
    outcome = storable_json(json.loads((folder / OUTCOME_FILE).read_text(encoding="utf-8")))
    if "problem" in outcome:
        _fail(row, outcome["problem"])
    else:
        patiently(lambda: _store(row, build_id, [_as_row(part, outputs) for part in outcome["parts"]]))


def _goes_on(row: QuerySet[Survey], progress: LatestProgress) -> bool:
    if stopping.is_set() or _is_a_build_waiting():
        overdue = timezone.now() - timedelta(seconds=settings.SILENCE_SECONDS)  # so that the next round sends it
        patiently(lambda: row.update(status=Status.QUEUED, percent=0, attempt=F("attempt") - 1, heard=overdue))
        return False
    return save_progress(row, percent=progress.percent)


def _is_a_build_waiting() -> bool:
    try:
        return Build.objects.filter(status=Build.Status.QUEUED, created__lt=timezone.now() - GIVE_WAY_AFTER).exists()
    except (DatabaseError, InterfaceError):
        drop_connection()
        return False


def _as_row(part: dict[str, Any], outputs: dict[str, Output]) -> Part:
    output = outputs[part["file"]]
    names = ("key", "title", "group", "digest", "first_page", "page_digests", "ignored")
    return Part(build_id=output.build_id, output=output, **{name: part[name] for name in names})


def _store(row: QuerySet[Survey], build_id: int, parts: list[Part]) -> None:
    with transaction.atomic():
        is_still_ours = row.update(status=Status.DONE, edition=EDITION, percent=100)
        if is_still_ours:
            Part.objects.filter(build=build_id).delete()  # of another edition
            Part.objects.bulk_create(parts, batch_size=500)
            _renew_ticks(build_id, parts)


def _renew_ticks(build_id: int, parts: list[Part]) -> None:
    """What was read in this build is still read when other rules give it another digest."""
    digests = {part.key: part.digest for part in parts}
    ticks = list(Tick.objects.filter(build=build_id))
    for tick in ticks:
        tick.digest = digests.get(tick.key, tick.digest)
    Tick.objects.bulk_update(ticks, ["digest"], batch_size=500)


def _fail(row: QuerySet[Survey], problem: str) -> None:
    patiently(lambda: row.update(status=Status.FAILED, problem=storable(problem)))
