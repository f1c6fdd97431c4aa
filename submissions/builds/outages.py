"""Outlasting a database that is locked or restarting."""

import logging
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from django.db import InterfaceError, OperationalError, connection

from submissions.engine.runs import failure

log = logging.getLogger(__name__)
OUTAGE = (OperationalError, InterfaceError)
PATIENCE_SECONDS = 15 * 60
PAUSE_SECONDS = 0.5
stopping = threading.Event()  # this worker has been asked to stop
Answer = TypeVar("Answer")


class DatabaseAway(Exception):
    """The outage has outlasted the worker's patience, or the worker."""


def patiently(step: Callable[[], Answer]) -> Answer:
    """The step must be safe to repeat even after it has worked: a connection can break just after its commit."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    is_logged = False
    while True:
        try:
            return step()
        except OUTAGE as error:
            if failure(error).code == "build.disk-full":
                raise  # waiting would keep the scratch files that fill it
            if not is_logged:
                log.warning("The database is away (%s), so a build waits for it", type(error).__name__)
                is_logged = True
            drop_connection()
            if time.monotonic() > deadline or stopping.wait(PAUSE_SECONDS):
                raise DatabaseAway from error


def drop_connection() -> None:
    """This thread's. Its next query opens a new one."""
    if not connection.in_atomic_block:
        connection.close()
