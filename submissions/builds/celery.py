"""The Celery application, which wakes the workers."""

import logging

from celery import Celery

from submissions.builds.folder_queue import PLACE_HEADER

log = logging.getLogger(__name__)
TASK = "module5.build"
app = Celery("module5", include=["submissions.builds.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")


def send(build_id: int) -> None:
    send_task(TASK, build_id, place=build_id)  # a build that is sent again keeps its place


def send_task(task: str, build_id: int, place: int) -> None:
    """The folder's queue hands out the lowest `place` first."""
    headers = {PLACE_HEADER: place}
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            app.send_task(task, [build_id], connection=connection, headers=headers, retry=False, ignore_result=True)
    except Exception as error:  # each transport has its own errors, and none of them loses the build
        log.warning("Build %s waits for the broker, and will be sent again: %s", build_id, error)


def broker_answers() -> bool:
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except Exception:  # each transport has its own errors
        return False
    return True
