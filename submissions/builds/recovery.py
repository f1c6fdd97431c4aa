"""What happens when a worker dies, or the broker loses a message.

A worker writes the time into `Build.heard` for as long as it has the build. If it dies:

1. The build's process ends with it (`child`). Nothing is published.
2. `serve` sees its own worker end, and queues the build at once. Otherwise any worker does, after SILENCE_SECONDS.
3. After BUILD_ATTEMPTS deaths in silence the build fails with `build.worker-lost`: it may be what brings the machine
   down. A death that `serve` outlived is seldom the build's doing, so the first DEATHS_EXCUSED of those do not count.
4. `upkeep.cleaning` removes the scratch folder that was left.

A worker that was only slow finds that the row is no longer its own (`publishing.this_attempt`), and gives up.
One that is stopped in order queues its build itself, and that attempt does not count. If only the build's process
dies, its worker fails the build with `build.died`. Both of these are in `worker`.
"""

import logging
import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import F, QuerySet
from django.utils import timezone

from submissions.builds import signals
from submissions.builds.celery import send
from submissions.builds.outages import drop_connection
from submissions.builds.presence import report_gone
from submissions.builds.publishing import publish_failure, this_attempt
from submissions.engine.findings import Refusal
from submissions.models import Build

log = logging.getLogger(__name__)
DEATHS_EXCUSED = 12


def recover(everything_queued: bool = False) -> None:
    """`everything_queued` sends even the builds that have not waited long, as a worker does when it starts."""
    now = timezone.now()
    long_ago = now - timedelta(seconds=settings.SILENCE_SECONDS)
    _take_from_dead_workers(silent_since=long_ago)
    waiting_since = now if everything_queued else long_ago
    send_again(Build.objects.filter(status=Build.Status.QUEUED, heard__lt=waiting_since), send)
    signals.recovering.send(Build, silent_since=long_ago, waiting_since=waiting_since)


def take_from_ended_worker(name: str) -> None:
    """For the process that saw it end."""
    report_gone(name)
    running = Build.objects.filter(status=Build.Status.RUNNING, worker=name)
    build_ids = list(running.values_list("pk", flat=True))
    running.filter(spared__lt=DEATHS_EXCUSED).update(spared=F("spared") + 1)
    _queue_or_fail(running)
    for build_id in build_ids:
        send(build_id)


def _take_from_dead_workers(silent_since: datetime) -> None:
    _queue_or_fail(Build.objects.filter(status=Build.Status.RUNNING, heard__lt=silent_since))


def _queue_or_fail(abandoned: QuerySet[Build]) -> None:
    for build in abandoned:
        deaths = build.attempt - build.spared
        if deaths >= settings.BUILD_ATTEMPTS:
            message = f"The worker stopped during this build {build.attempt} times."
            remedy = "Have the administrator look at the worker's memory and log, then try again."
            publish_failure(build, Refusal("build.worker-lost", message, remedy=remedy).finding)
        else:
            if_still_abandoned = abandoned & this_attempt(build)
            if if_still_abandoned.update(status=Build.Status.QUEUED, stage="", percent=0):
                log.warning("Build %s lost its worker in attempt %s, and is queued again", build.pk, build.attempt)


def send_again(waiting: QuerySet[Any], send_one: Callable[[int], None], id_field: str = "pk") -> None:
    """`waiting` are the queued rows that have not been heard of for too long. `send_one` is given their `id_field`."""
    for build_id in waiting.order_by("id").values_list(id_field, flat=True):
        is_ours_to_send = waiting.filter(**{id_field: build_id}).update(heard=timezone.now())  # others are looking too
        if is_ours_to_send:
            send_one(build_id)


def keep_recovering(stopping: threading.Event) -> None:
    """Every worker runs this in a thread.

    An outage silences the living too. So silence counts only in a round that follows soon on one that could write.
    """
    pause = settings.SILENCE_SECONDS / 4
    is_first = True
    last_wrote = time.time()  # not the monotonic clock, which may stand still while a laptop sleeps
    while not stopping.is_set():
        try:
            _wait_until_writable()
            was_cut_off = time.time() - last_wrote > 2 * pause
            last_wrote = time.time()
            if not was_cut_off:
                recover(everything_queued=is_first)
                is_first = False
        except Exception:
            log.exception("Looking for lost builds failed, and will be tried again")
            last_wrote = 0
        drop_connection()
        stopping.wait(pause)


def _wait_until_writable() -> None:
    """It changes no row. A locked SQLite can be read, though no worker can report to it."""
    Build.objects.filter(pk=0).update(percent=0)
