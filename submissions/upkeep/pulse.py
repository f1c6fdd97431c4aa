"""A worker's signs of life: to the `serve` that supervises it, and through the database to everyone else."""

import logging
import os
import time
from contextlib import suppress
from typing import Any

from django.conf import settings

from submissions.builds.celery import broker_answers
from submissions.builds.outages import drop_connection, stopping
from submissions.builds.presence import report_alive, report_gone
from submissions.engine.parts import Part
from submissions.home import heartbeat
from submissions.upkeep.machine import machine_parts

log = logging.getLogger(__name__)
STANDARD_OUTPUT = 1
LOOK_AT_MACHINE_SECONDS = 60


class Pulse:
    """A process can live on while Celery's loop, which takes the messages, is stuck. That must not pass for life."""

    def __init__(self, name: str):
        self._name = name
        self._consumer: Any = None
        self._loop_turned = time.monotonic()

    def follow(self, sender: Any, **_: Any) -> None:
        """For Celery's `worker_ready`."""
        self._consumer = sender

    def _note_turn(self) -> None:
        self._loop_turned = time.monotonic()

    def _is_sound(self) -> bool:
        if self._consumer:
            self._consumer.call_soon(self._note_turn)
        if time.monotonic() - self._loop_turned < settings.SILENCE_SECONDS:
            return True
        if broker_answers():
            return False
        self._note_turn()  # the loop rests while the broker is away, and a new worker would do no better
        return True

    def keep_telling_parent(self) -> None:
        """Apart from the database, whose outage is no reason for a restart."""
        with suppress(OSError):  # the parent has ended
            while not stopping.is_set():
                if self._is_sound():
                    os.write(STANDARD_OUTPUT, b"\n")
                stopping.wait(settings.SILENCE_SECONDS / 12)

    def keep_telling_database(self) -> None:
        parts: list[Part] = []
        next_look = time.monotonic()
        while not stopping.is_set():
            try:
                if time.monotonic() >= next_look:
                    next_look += LOOK_AT_MACHINE_SECONDS
                    parts = machine_parts()
                if self._is_sound():
                    report_alive(self._name, parts)
                    heartbeat().touch()
            except Exception as error:
                log.warning("The worker could not say that it is alive (%s), and will try again", type(error).__name__)
            drop_connection()
            stopping.wait(settings.SILENCE_SECONDS / 6)
        with suppress(Exception):  # its silence will say the same
            report_gone(self._name)
