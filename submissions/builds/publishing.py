"""Recording how a build ended."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from submissions import audit, store
from submissions.builds.control import name_of
from submissions.engine import findings as plain
from submissions.models import Build, Deliverable, Finding, Output


def this_attempt(build: Build) -> QuerySet[Build]:
    """The build's row, for as long as it is this attempt's to change."""
    return Build.objects.filter(pk=build.pk, status=Build.Status.RUNNING, attempt=build.attempt)


def publish(
    build: Build,
    findings: Sequence[plain.Finding],
    outputs: Sequence[dict[str, str]] = (),
    folder: Path = Path(),
    built: bool = False,
) -> None:
    """Files are stored first; one transaction then makes them all visible."""
    stored = [
        Output(
            build=build, sha256=store.put(folder / each["path"]), size=(folder / each["path"]).stat().st_size, **each
        )
        for each in outputs
    ]
    counts = Counter(finding.severity for finding in findings)
    with transaction.atomic():
        if not this_attempt(build).update(
            status=Build.Status.BUILT if built else Build.Status.FAILED,
            stage="",
            percent=100,
            ended=timezone.now(),
            errors=counts[plain.Severity.ERROR],
            warnings=counts[plain.Severity.WARNING],
        ):
            return
        Output.objects.bulk_create(stored)
        Finding.objects.bulk_create(Finding(build=build, **_storable(finding.as_dict())) for finding in findings)
        if built and not build.is_trial:
            older = Q(latest_built=None) | Q(latest_built_id__lt=build.pk)
            Deliverable.objects.filter(older, pk=build.deliverable_id).update(latest_built=build)
        hashes = [(output.path, "", output.sha256) for output in stored]
        audit.record(None, build.deliverable, "Build finished" if built else "Build failed", name_of(build), hashes)


def _storable(finding: dict[str, Any]) -> dict[str, Any]:
    """A finding may quote a broken file, and PostgreSQL takes neither NUL nor half a character."""
    text = json.dumps(finding, ensure_ascii=False).encode(errors="replace").decode()
    return dict(json.loads(re.sub(r"(?<!\\)((?:\\\\)*)\\u0000", r"\1?", text)))
