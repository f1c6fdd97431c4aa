"""Taking up builds whose worker or message was lost. Every worker does this now and then."""

import logging
import shutil
import threading
import time
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from submissions.builds.control import send
from submissions.builds.publishing import publish, this_attempt
from submissions.formats.findings import Refusal
from submissions.home import heartbeat
from submissions.models import Build

log = logging.getLogger(__name__)
DAY = 86_400
CACHE_DAYS = 30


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


def clean_up() -> None:
    """Remove what a killed process left in the scratch folder, and cached files long unused."""
    entries = list(Path(settings.SCRATCH).iterdir())  # listed first: a build that starts later is not among them
    running = tuple(
        f"build-{pk}-" for pk in Build.objects.filter(status=Build.Status.RUNNING).values_list("pk", flat=True)
    )
    for entry in entries:
        if not entry.name.startswith(running):
            _remove_if_older(entry, settings.SILENCE_SECONDS if entry.name.startswith("build-") else DAY)
    for entry in Path(settings.CACHE).glob("*/*"):
        _remove_if_older(entry, CACHE_DAYS * DAY)


def clean_up_at_start() -> None:
    """What takes too long to look for every few seconds."""
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    for entry in Path(settings.HOME).glob("files/*/*.partial"):
        _remove_if_older(entry, DAY)


def _remove_if_older(entry: Path, seconds: float) -> None:
    try:
        if time.time() - entry.stat().st_mtime > seconds:
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
    except OSError:
        pass  # its owner or another worker has just removed it


def keep_recovering(stopping: threading.Event) -> None:
    is_first = True
    while not stopping.wait(0 if is_first else settings.SILENCE_SECONDS / 4):
        try:
            recover(everything_queued=is_first)
            heartbeat().touch()
            clean_up()
            if is_first:
                clean_up_at_start()
        except Exception:
            log.exception("Looking for lost builds failed, and will be tried again")
        is_first = False
        connection.close()
