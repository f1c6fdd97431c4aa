"""Which workers are alive. Each says so in the database, which is all that machines are sure to share."""

import socket
import uuid
from collections.abc import Sequence
from dataclasses import asdict
from datetime import timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.db.models.functions import Now

from submissions.engine.parts import Part
from submissions.models import Worker

FORGOTTEN_AFTER = timedelta(days=1)


def new_worker_name() -> str:
    return uuid.uuid4().hex


def report_alive(name: str, parts: Sequence[Part] = ()) -> None:
    """By the database's clock, since those of two machines may differ."""
    report = {"heard": Now(), "machine": socket.gethostname(), "parts": [asdict(part) for part in parts]}
    if not Worker.objects.filter(name=name).update(**report):
        Worker.objects.filter(heard__lt=Now() - FORGOTTEN_AFTER).delete()
        Worker.objects.create(name=name, **report)


def report_gone(name: str) -> None:
    Worker.objects.filter(name=name).delete()


def living_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(heard__gte=Now() - timedelta(seconds=settings.SILENCE_SECONDS))
