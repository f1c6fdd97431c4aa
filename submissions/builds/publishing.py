"""Recording how a build ended."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from pathlib import Path

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from submissions import audit, store
from submissions.builds import signals
from submissions.builds.handover import BuiltFile, Outcome
from submissions.builds.names import name_of
from submissions.builds.outages import patiently
from submissions.engine import findings as plain
from submissions.models import Build, Deliverable, Finding, Notification, Output
from submissions.notifying import notify


def this_attempt(build: Build) -> QuerySet[Build]:
    """The build's row, for as long as it is this attempt's to change."""
    return Build.objects.filter(pk=build.pk, status=Build.Status.RUNNING, attempt=build.attempt)


def publish_outcome(build: Build, outcome: Outcome, folder: Path = Path()) -> None:
    """The files in `folder` are stored first; one transaction then makes them all visible."""
    outputs = [_stored(build, output, folder) for output in outcome.outputs]
    patiently(lambda: _record(build, outcome, outputs))


def _record(build: Build, outcome: Outcome, outputs: list[Output]) -> None:
    counts = Counter(finding.severity for finding in outcome.findings)
    with transaction.atomic():
        is_still_ours = this_attempt(build).update(
            status=Build.Status.BUILT if outcome.is_built else Build.Status.FAILED,
            stage="",
            percent=100,
            ended=timezone.now(),
            errors=counts[plain.Severity.ERROR],
            warnings=counts[plain.Severity.WARNING],
        )
        if not is_still_ours:  # cancelled, given to another worker, or recorded by an earlier try
            return
        Output.objects.bulk_create(map(copy, outputs))  # a try that is rolled back must not leave its ids on them
        Finding.objects.bulk_create(Finding(build=build, **finding.as_dict()) for finding in outcome.findings)
        if outcome.is_built and not build.is_trial:
            has_none_later = Q(latest_built=None) | Q(latest_built_id__lt=build.pk)
            Deliverable.objects.filter(has_none_later, pk=build.deliverable_id).update(latest_built=build)
            signals.published.send(Build, build=build)
        action = "Build finished" if outcome.is_built else "Build failed"
        hashes = [(output.path, "", output.sha256) for output in outputs]
        audit.record(None, build.deliverable, action, name_of(build), hashes)
        if not outcome.is_built:
            notify([build.started_by], Notification.Event.FAILED, build, None)


def publish_failure(build: Build, finding: plain.Finding) -> None:
    publish_outcome(build, Outcome(findings=(finding,)))


def publish(
    build: Build,
    findings: Sequence[plain.Finding],
    outputs: Sequence[dict[str, str]] = (),
    folder: Path = Path(),
    built: bool = False,
) -> None:
    """`publish_outcome`, for an outcome in its parts."""
    outcome = {"built": built, "outputs": outputs, "findings": [finding.as_dict() for finding in findings]}
    publish_outcome(build, Outcome.from_json(outcome), folder)


def _stored(build: Build, output: BuiltFile, folder: Path) -> Output:
    file = Path(output.original) if output.original else folder / output.path
    return Output(
        build=build,
        path=output.path,
        title=output.title,
        use=output.use,
        sha256=store.put(file),
        size=file.stat().st_size,
    )
