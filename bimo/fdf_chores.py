"""Which studies' FDFs await their regulatory lead, from what is stored already. No file is read."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Exists, OuterRef, QuerySet, Subquery
from django.urls import reverse

from bimo import uses
from submissions.engine.findings import Severity, counted
from submissions.kinds.declarations import Chore
from submissions.kinds.recognition import DATASET
from submissions.models import CorrectionVersion, Deliverable, Finding, StoredFile, Study

State = StoredFile.State
THE_FDF = "financial disclosure form (FDF)"


def fdf_chores(led: QuerySet[Study]) -> Iterator[Chore]:
    """In one query, however many studies there are."""
    files = StoredFile.objects.filter(study=OuterRef("pk"))
    fdfs = files.filter(taken_for=uses.FDF.key).order_by("-id")
    in_use = fdfs.filter(state=State.CURRENT)
    studies = led.annotate(
        has_data=Exists(files.filter(taken_for=DATASET.key, state=State.CURRENT)),
        newest_state=Subquery(fdfs.values("state")[:1]),
        problem=Subquery(in_use.values("problem")[:1]),
        errors=Subquery(_errors_since_last_change()),
    )
    for study in studies.values("pk", "name", "has_data", "newest_state", "problem", "errors"):
        if detail := _what_awaits(study["has_data"], study["newest_state"], study["problem"], study["errors"]):
            yield Chore(study["name"], "Financial disclosure", detail, reverse("bimo-fdf", args=[study["pk"]]))


def _errors_since_last_change() -> QuerySet[Any]:
    """The number in the outer study's last build. Once the lead has changed something, it may no longer be true."""
    study = OuterRef(OuterRef("pk"))
    built = OuterRef("build__created")
    last_build = Deliverable.objects.filter(studies=study, kind="bimo", pool_name="").values("latest")
    uploads = StoredFile.objects.filter(study=study, taken_for=uses.FDF.key, state=State.CURRENT, uploaded__gt=built)
    corrections = CorrectionVersion.objects.filter(
        study=study, name__in=[CorrectionVersion.OF_SITE, uses.FDF_COLUMNS], saved__gt=built
    )
    errors = Finding.objects.filter(build__in=last_build, code__startswith="fdf.", severity=Severity.ERROR)
    standing = errors.filter(~Exists(uploads), ~Exists(corrections))
    return standing.order_by().values("build").annotate(number=Count("pk")).values("number")


def _what_awaits(has_data: bool, newest_state: str | None, problem: str | None, errors: int | None) -> str:
    """`problem` is None where no FDF is in use."""
    if newest_state == State.PENDING:
        return f"An uploaded {THE_FDF} awaits your check. Accept or discard it."
    if problem:
        return f"The {THE_FDF} cannot be read."
    if errors:
        return f"The last build found {counted(errors, 'error')} in the {THE_FDF}."
    if problem is None and has_data:
        return f"The study has no {THE_FDF} yet."
    return ""
