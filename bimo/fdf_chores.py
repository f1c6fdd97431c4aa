"""Which studies' FDFs await their regulatory lead, from what is stored already."""

from collections.abc import Iterator, Mapping
from hashlib import sha256
from typing import Any, NamedTuple

from django.core.cache.backends.locmem import LocMemCache
from django.db.models import Count, Exists, F, OuterRef, QuerySet, Subquery
from django.urls import reverse

from bimo import uses
from bimo.fdf_reading import Fdf
from bimo.fdf_sites import errors_in
from bimo.workspace import frozen_details, study_now
from submissions.engine.findings import Severity, counted
from submissions.inputs import current_files
from submissions.kinds.declarations import Chore
from submissions.kinds.recognition import DATASET
from submissions.models import CorrectionVersion, Deliverable, Finding, Precheck, StoredFile, Study
from submissions.readers.pool import read_apart, warm_lane

State = StoredFile.State
THE_FDF = "financial disclosure form (FDF)"
_answers = LocMemCache("fdf-errors", {"TIMEOUT": None})


class _Awaited(NamedTuple):
    detail: str
    step: str = ""


def fdf_errors(study: Study) -> list[str]:
    """The kind's precheck. Of this module, it alone has files read."""
    in_use = current_files(study, uses.FDF.key)
    if not in_use:
        return []
    now = study_now(study)
    question = (now, Fdf.of(in_use[-1]), frozen_details(study)["corrections"])
    # A ready-made listing or a guide changes the build's inputs, but not this question.
    key = "fdf-errors-" + sha256(repr(question).encode()).hexdigest()
    errors: list[str] | None = _answers.get(key)
    if errors is None:
        errors = read_apart(errors_in, *question, key=now.key, lane=warm_lane())
        _answers.set(key, errors)
    return errors


def fdf_chores(led: QuerySet[Study]) -> Iterator[Chore]:
    """In one query, however many studies there are."""
    files = StoredFile.objects.filter(study=OuterRef("pk"))
    fdfs = files.filter(taken_for=uses.FDF.key).order_by("-id")
    precheck = Precheck.objects.filter(
        deliverable__studies=OuterRef("pk"), deliverable__kind="bimo", fingerprint=F("deliverable__fingerprint")
    )
    known = {
        "has_data": Exists(files.filter(taken_for=DATASET.key, state=State.CURRENT)),
        "newest_state": Subquery(fdfs.values("state")[:1]),
        "problem": Subquery(fdfs.filter(state=State.CURRENT).values("problem")[:1]),
        "errors": Subquery(precheck.values("errors")),
        "first_error": Subquery(precheck.values("first_error")),
        "errors_in_build": Subquery(_errors_since_last_change()),
    }
    for study in led.values("pk", "name", **known):
        if awaited := _what_awaits(study):
            url = reverse("bimo-fdf", args=[study["pk"]])
            yield Chore(study["name"], "Financial disclosure", awaited.detail, url, awaited.step)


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


def _what_awaits(study: Mapping[str, Any]) -> _Awaited | None:
    """`problem` is None where no FDF is in use, and `errors` where the study has no precheck that holds."""
    correct = f"Correct the {THE_FDF}"
    if study["newest_state"] == State.PENDING:
        return _Awaited(f"An uploaded {THE_FDF} is not yet in use. Accept or discard it.", f"Check the new {THE_FDF}")
    if study["problem"]:
        return _Awaited(f"The {THE_FDF} cannot be read.", correct)
    if errors := study["errors"]:
        first = "The first: " if errors > 1 else ""
        return _Awaited(f"The {THE_FDF} has {counted(errors, 'error')}. {first}{study['first_error']}", correct)
    if errors is None and study["errors_in_build"]:
        found = counted(study["errors_in_build"], "error")
        return _Awaited(f"The last build found {found} in the {THE_FDF}.", correct)
    if study["problem"] is None and study["has_data"]:
        return _Awaited(f"The study has no {THE_FDF} yet.")
    return None
