"""What is ready, what is running, what needs me."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.core.paginator import Paginator
from django.db.models import Count, F, Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from submissions.engine.runs import Use
from submissions.kinds.declarations import kinds
from submissions.models import Build, Deliverable, Output, Study
from submissions.permissions import UserRequest, visible_deliverables, visible_studies

STUDIES_PER_PAGE = 10
RUNNING = Q(latest__status__in=Build.ACTIVE)
STALE = Q(latest_built__isnull=False) & ~Q(latest_built__fingerprint=F("fingerprint"))
FAULTY = (
    Q(latest__status=Build.Status.FAILED)
    | Q(latest_built__errors__gt=0)
    | Q(latest_built__review=Build.Review.REJECTED)
)


class View(NamedTuple):
    """A tile of the dashboard."""

    label: str
    condition: Q


VIEWS = {
    "ready": View("Ready for review", Q(latest_built__review=Build.Review.DRAFT) & ~STALE & ~FAULTY & ~RUNNING),
    "running": View("Running", RUNNING),
    "attention": View("Need attention", (STALE | FAULTY) & ~RUNNING),
    "review": View("In review", Q(in_review__isnull=False)),
    "released": View("Released", Q(released__isnull=False)),
}


def with_builds(deliverables: QuerySet[Deliverable]) -> QuerySet[Deliverable]:
    main = Output.objects.filter(use=Use.MAIN)
    return (
        deliverables.select_related("latest", "latest_built", "released")
        .defer("latest__inputs", "latest_built__inputs", "released__inputs")
        .prefetch_related(
            *(Prefetch(f"{build}__outputs", main, "main_outputs") for build in ("latest_built", "released"))
        )
    )


def dashboard(request: UserRequest) -> HttpResponse:
    visible = visible_deliverables(request.user).filter(kind__in=kinds())
    counts = visible.aggregate(**{key: Count("pk", filter=view.condition) for key, view in VIEWS.items()})
    show = request.GET.get("show", "")
    wanted = request.GET.get("q", "").strip()
    studies = visible_studies(request.user).filter(Q(name__icontains=wanted) | Q(title__icontains=wanted))
    if show in VIEWS:
        studies = studies.filter(pk__in=visible.filter(VIEWS[show].condition).values("studies"))
    page = Paginator(studies, STUDIES_PER_PAGE).get_page(request.GET.get("page"))
    by_study, pools = _deliverables_of(page, visible)
    context = {
        "kinds": kinds().values(),
        "page": page,
        "rows": [(study, _in_columns(by_study[study.pk])) for study in page],
        "pools": [(pool, _in_columns([pool])) for pool in pools],
        "tiles": [(key, view.label, counts[key]) for key, view in VIEWS.items()],
        "show": show,
        "is_busy": counts["running"] > 0,
    }
    return render(request, "studies/dashboard.html", context)


def _deliverables_of(
    studies: Iterable[Study], visible: QuerySet[Deliverable]
) -> tuple[dict[int, list[Deliverable]], list[Deliverable]]:
    """Each study's by its id, and then the pools."""
    shown = visible.filter(studies__in=[study.pk for study in studies]).annotate(study_id=F("studies"))
    by_study: dict[int, list[Deliverable]] = defaultdict(list)
    pools = {}
    for deliverable in with_builds(shown):
        if deliverable.pool_name:
            pools[deliverable.pk] = deliverable  # it comes once for each of its studies
        else:
            by_study[deliverable.study_id].append(deliverable)  # type: ignore[attr-defined]
    return by_study, list(pools.values())


def _in_columns(deliverables: list[Deliverable]) -> list[Deliverable | None]:
    by_kind = {deliverable.kind: deliverable for deliverable in deliverables}
    return [by_kind.get(key) for key in kinds()]
