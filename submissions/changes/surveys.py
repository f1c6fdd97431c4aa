"""Asking for a build's parts. As for builds, the database is the truth, and the broker only wakes a worker."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from submissions import audit
from submissions.builds.celery import send_task
from submissions.builds.names import name_of
from submissions.comparing.model import EDITION
from submissions.models import Build, Part, Survey

TASK = "module5.survey"
BEHIND_ALL_BUILDS = 10**15  # a place in the folder's queue


def has_parts(build: Build) -> bool:
    """Whether it is of the builds that are surveyed: the finished, full ones."""
    return build.status == Build.Status.BUILT and not build.is_trial


def parts_of(build: Build) -> list[Part] | None:
    """None while they are not ready, and for a build that has none."""
    if not has_parts(build) or survey_of(build).status != Survey.Status.DONE:
        return None
    return list(build.parts.prefetch_related("output"))


def survey_of(build: Build) -> Survey:
    """Of a full build. It is asked for if there is none, or only one by other rules than today's."""
    survey = Survey.objects.filter(build=build).first() or ask_for(build)
    if survey.status == Survey.Status.DONE and survey.edition != EDITION:
        _queue_anew(build, Survey.objects.filter(build=build, status=survey.status, edition=survey.edition))
        survey.refresh_from_db()
    return survey


def ask_for(build: Build) -> Survey:
    survey, is_new = Survey.objects.get_or_create(build=build)
    if is_new:
        transaction.on_commit(lambda: send(build.pk))
    return survey


def try_again(build: Build, user: User) -> None:
    with transaction.atomic():
        if _queue_anew(build, Survey.objects.filter(build=build, status=Survey.Status.FAILED)):
            audit.record(user, build.deliverable, "Asked again for the contents", name_of(build))


def _queue_anew(build: Build, row: QuerySet[Survey]) -> bool:
    """False if someone else has just done so."""
    is_queued = row.update(status=Survey.Status.QUEUED, attempt=0, percent=0, problem="", heard=timezone.now())
    if is_queued:
        transaction.on_commit(lambda: send(build.pk))
    return bool(is_queued)


def send(build_id: int) -> None:
    send_task(TASK, build_id, place=BEHIND_ALL_BUILDS + build_id)
