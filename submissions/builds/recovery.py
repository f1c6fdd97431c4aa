"""Taking up builds whose worker or message was lost. Every worker does this now and then."""

import logging
import threading
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.utils import timezone

from submissions.builds.control import send
from submissions.builds.publishing import publish, this_attempt
from submissions.engine.findings import Refusal
from submissions.home import heartbeat
from submissions.models import Build

log = logging.getLogger(__name__)


def recover(everything_queued: bool = False) -> None:
    now = timezone.now()
    silent = now - timedelta(seconds=settings.SILENCE_SECONDS)
    for build in Build.objects.filter(status=Build.Status.RUNNING, heard__lt=silent):
        if build.attempt - build.spared >= settings.BUILD_ATTEMPTS:
            message = f"The worker stopped during this build {settings.BUILD_ATTEMPTS} times."
            remedy = "Have the administrator look at the worker's memory and log, then try again."
            publish(build, [Refusal("build.worker-lost", message, remedy=remedy).finding])
        else:
            this_attempt(build).filter(heard__lt=silent).update(status=Build.Status.QUEUED, stage="", percent=0)
    waiting = Build.objects.filter(status=Build.Status.QUEUED, heard__lt=now if everything_queued else silent)
    for build_id in waiting.order_by("id").values_list("pk", flat=True):
        if waiting.filter(pk=build_id).update(heard=now):
            send(build_id)


def keep_recovering(stopping: threading.Event) -> None:
    is_first = True
    while not stopping.wait(0 if is_first else settings.SILENCE_SECONDS / 4):
        try:
            recover(everything_queued=is_first)
            heartbeat().touch()
        except Exception:
            log.exception("Looking for lost builds failed, and will be tried again")
        is_first = False
        connection.close()
