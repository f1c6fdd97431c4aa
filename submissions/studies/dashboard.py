"""What is ready, what is running, what needs me."""

from collections import defaultdict

from django.core.paginator import Paginator
from django.db.models import Count, F, Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.engine.runs import Use
from submissions.kinds.declarations import kinds
from submissions.models import Build, Deliverable, Output
from submissions.permissions import visible_deliverables, visible_studies

STUDIES_PER_PAGE = 10
RUNNING = Q(latest__status__in=Build.ACTIVE)
STALE = Q(latest_built__isnull=False) & ~Q(latest_built__fingerprint=F("fingerprint"))
FAULTY = (
    Q(latest__status=Build.Status.FAILED)
    | Q(latest_built__errors__gt=0)
    | Q(latest_built__review=Build.Review.REJECTED)
)
VIEWS = {
    "ready": ("Ready for review", Q(latest_built__review=Build.Review.DRAFT) & ~STALE & ~FAULTY & ~RUNNING),
    "running": ("Running", RUNNING),
    "attention": ("Need attention", (STALE | FAULTY) & ~RUNNING),
    "review": ("In review", Q(in_review__isnull=False)),
    "released": ("Released", Q(released__isnull=False)),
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


def dashboard(request: HttpRequest) -> HttpResponse:
    visible = visible_deliverables(request.user).filter(kind__in=kinds())
    counts = visible.aggregate(**{key: Count("pk", filter=test) for key, (_, test) in VIEWS.items()})
    show, wanted = request.GET.get("show", ""), request.GET.get("q", "").replace("\x00", "").strip()
    studies = visible_studies(request.user).filter(Q(name__icontains=wanted) | Q(title__icontains=wanted))
    if show in VIEWS:
        studies = studies.filter(pk__in=visible.filter(VIEWS[show][1]).values("studies"))
    page = Paginator(studies, STUDIES_PER_PAGE).get_page(request.GET.get("page"))
    shown = visible.filter(studies__in=[study.pk for study in page]).annotate(study_id=F("studies"))
    own: dict[int, dict[str, Deliverable]] = defaultdict(dict)
    pools = {}
    for deliverable in with_builds(shown):
        if deliverable.pool_name:
            pools[deliverable.pk] = deliverable
        else:
            own[deliverable.study_id][deliverable.kind] = deliverable  # type: ignore[attr-defined]
    context = {
        "kinds": kinds().values(),
        "page": page,
        "rows": [(study, [own[study.pk].get(key) for key in kinds()]) for study in page],
        "pools": [(pool, [pool if pool.kind == key else None for key in kinds()]) for pool in pools.values()],
        "tiles": [(key, label, counts[key]) for key, (label, _) in VIEWS.items()],
        "show": show,
        "is_busy": counts["running"] > 0,
    }
    return render(request, "studies/dashboard.html", context)
