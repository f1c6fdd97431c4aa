"""Starting and cancelling builds. The database is the truth; the broker only wakes a worker."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from submissions import audit
from submissions.builds.celery import TASK as TASK
from submissions.builds.celery import send
from submissions.builds.names import name_of
from submissions.builds.study_folder import study_ids
from submissions.engine.findings import Refusal
from submissions.files.choices import undecided
from submissions.frozen import fingerprint_of
from submissions.inputs import freeze, lock, options_of, unmet_needs
from submissions.kinds.declarations import kinds
from submissions.models import Build, Deliverable


def start(
    deliverable: Deliverable, user: User, trial: dict[str, Any] | None = None, ids: dict[int, str] | None = None
) -> Build:
    """`trial` holds the options that make this a trial run. A build of only a part is a trial too.

    A caller that holds a lock gives `ids`, from `study_ids`, which it read before it took the lock.
    """
    return _start(deliverable, user, trial or {}, trial is not None, ids or study_ids(deliverable))


def retry(build: Build, user: User) -> Build:
    """The same trial or a whole build, on the files as they are now: the usual remedy is to upload a corrected one."""
    kind = kinds()[build.deliverable.kind]
    trial_fields = kind.trial_form.base_fields if kind.trial_form else {}
    trial = {name: build.options[name] for name in trial_fields if name in build.options}
    part = {name: build.options.get(name, "") if build.is_trial else "" for name in kind.part_options}
    return _start(build.deliverable, user, trial | part, build.is_trial, study_ids(build.deliverable))


def _start(
    deliverable: Deliverable, user: User, overrides: dict[str, Any], is_trial: bool, ids: dict[int, str]
) -> Build:
    """`overrides` are options for this build alone."""
    kind = kinds()[deliverable.kind]
    studies = list(deliverable.studies.order_by("id"))
    with transaction.atomic():
        lock(*studies)
        deliverable.refresh_from_db()
        _require_needs(deliverable)
        frozen_studies = freeze(deliverable)
        options = options_of(deliverable) | overrides
        fingerprint = fingerprint_of(frozen_studies, kind.telling(options))
        if same := deliverable.builds.filter(status__in=Build.ACTIVE, fingerprint=fingerprint).first():
            return same  # a double click
        inputs = [
            replace(frozen, study_id=ids[study.pk], findings=tuple(undecided(study, kind))).as_json()
            for study, frozen in zip(studies, frozen_studies, strict=True)
        ]
        build = deliverable.builds.create(
            number=_next_number(deliverable),
            inputs=inputs,
            options=options,
            fingerprint=fingerprint,
            is_trial=is_trial or kind.is_part(options),
            started_by=user,
        )
        if not build.is_trial:
            Deliverable.objects.filter(pk=deliverable.pk).update(latest=build, fingerprint=fingerprint)
        audit.record(user, deliverable, "Started a build", name_of(build))
        # Sent before the commit, the task could find no row.
        transaction.on_commit(lambda: send(build.pk))
    return build


def _require_needs(deliverable: Deliverable) -> None:
    if unmet := unmet_needs(deliverable):
        message = f"This cannot be built yet. It needs: {unmet[0].label}."
        raise Refusal("build.not-ready", message, remedy="Upload that first.")


def _next_number(deliverable: Deliverable) -> int:
    last = deliverable.builds.aggregate(last=Max("number"))["last"]
    return (last or 0) + 1


def cancel(build: Build, user: User) -> None:
    """The worker sees the new status within a second, and stops the build's processes."""
    with transaction.atomic():
        if_active = Build.objects.filter(pk=build.pk, status__in=Build.ACTIVE)
        if if_active.update(status=Build.Status.CANCELLED, ended=timezone.now()):
            audit.record(user, build.deliverable, "Cancelled a build", name_of(build))
