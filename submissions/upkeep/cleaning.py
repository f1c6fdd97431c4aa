"""Removing what is of no more use."""

import logging
import shutil
import threading
import time
from pathlib import Path

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from submissions.models import Build, Survey

log = logging.getLogger(__name__)
DAY = 86_400
CACHE_DAYS = 30


def keep_cleaning(stopping: threading.Event) -> None:
    """The server does this as well as the workers, since it may have a disk of its own."""
    is_first = True
    while not stopping.wait(0 if is_first else settings.SILENCE_SECONDS / 4):
        try:
            _clean_up()
            if is_first:
                _clean_up_at_start()
        except Exception:
            log.exception("Cleaning up failed, and will be tried again")
        is_first = False
        connection.close()


def _clean_up() -> None:
    """Remove what a killed process left in the scratch folder, and cached files long unused."""
    entries = list(Path(settings.SCRATCH).iterdir())  # listed first: a build that starts later is not among them
    running = Build.objects.filter(status=Build.Status.RUNNING).values_list("pk", flat=True)
    surveyed = Survey.objects.filter(status=Survey.Status.RUNNING).values_list("build", flat=True)
    prefixes_in_use = tuple(f"build-{pk}-" for pk in [*running, *surveyed])
    for entry in entries:
        if not entry.name.startswith(prefixes_in_use):
            _remove_if_older(entry, settings.SILENCE_SECONDS if entry.name.startswith("build-") else DAY)
    for entry in Path(settings.CACHE).glob("*/*"):
        _remove_if_older(entry, CACHE_DAYS * DAY)


def _clean_up_at_start() -> None:
    """What takes too long to look for every few seconds."""
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    for entry in [*Path(settings.HOME).glob("files/*/*.partial"), *Path(settings.HOME).glob("queue/*.partial")]:
        _remove_if_older(entry, DAY)


def _remove_if_older(entry: Path, seconds: float) -> None:
    try:
        if time.time() - entry.stat().st_mtime <= seconds:
            return
        if entry.is_dir():
            shutil.rmtree(entry)
        else:
            entry.unlink()
    except OSError:
        pass  # its owner or another worker has just removed it
