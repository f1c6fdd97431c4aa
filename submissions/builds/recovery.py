"""What happens when a worker dies, or the broker loses a message.

A worker writes the time into `Build.heard` for as long as it has the build. If it dies:

1. The build's process ends with it (`child`). Nothing is published.
2. After SILENCE_SECONDS any worker, or the same one restarted, queues the build and sends it again.
3. After BUILD_ATTEMPTS such deaths the build fails with `build.worker-lost`, since it may be their cause.
4. `upkeep.cleaning` removes the scratch folder that was left.

A worker that was only slow finds that the row is no longer its own (`publishing.this_attempt`), and gives up.
One that is stopped in order queues its build itself, and that attempt does not count. If only the build's process
dies, its worker fails the build with `build.died`. Both of these are in `worker`.
"""

import logging
import threading
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.utils import timezone

from submissions.builds.control import send
from submissions.builds.publishing import publish_failure, this_attempt
from submissions.engine.findings import Refusal
from submissions.home import heartbeat
from submissions.models import Build

log = logging.getLogger(__name__)


def recover(everything_queued: bool = False) -> None:
    """`everything_queued` sends even the builds that have not waited long, as a worker does when it starts."""
    now = timezone.now()
    long_ago = now - timedelta(seconds=settings.SILENCE_SECONDS)
    _take_from_dead_workers(silent_since=long_ago)
    _send_again(waiting_since=now if everything_queued else long_ago, now=now)


def _take_from_dead_workers(silent_since: datetime) -> None:
    for build in Build.objects.filter(status=Build.Status.RUNNING, heard__lt=silent_since):
        deaths = build.attempt - build.spared
        if deaths >= settings.BUILD_ATTEMPTS:
            message = f"The worker stopped during this build {settings.BUILD_ATTEMPTS} times."
            remedy = "Have the administrator look at the worker's memory and log, then try again."
            publish_failure(build, Refusal("build.worker-lost", message, remedy=remedy).finding)
        else:
            if_still_silent = this_attempt(build).filter(heard__lt=silent_since)
            if_still_silent.update(status=Build.Status.QUEUED, stage="", percent=0)


def _send_again(waiting_since: datetime, now: datetime) -> None:
    waiting = Build.objects.filter(status=Build.Status.QUEUED, heard__lt=waiting_since)
    for build_id in waiting.order_by("id").values_list("pk", flat=True):
        is_ours_to_send = waiting.filter(pk=build_id).update(heard=now)  # other workers are looking too
        if is_ours_to_send:
            send(build_id)


def keep_recovering(stopping: threading.Event) -> None:
    """Every worker runs this in a thread."""
    is_first = True
    while not stopping.wait(0 if is_first else settings.SILENCE_SECONDS / 4):
        try:
            recover(everything_queued=is_first)
            heartbeat().touch()
        except Exception:
            log.exception("Looking for lost builds failed, and will be tried again")
        is_first = False
        connection.close()
