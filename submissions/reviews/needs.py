"""What needs a person, for the top of the dashboard. The number of queries is fixed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.urls import reverse

from submissions.builds.names import name_of
from submissions.engine.findings import Severity, counted
from submissions.kinds.declarations import Chore, kinds
from submissions.models import Build, Comment, Deliverable, Finding, ReviewRequest, Study, Thread
from submissions.permissions import Can, studies_where, visible_deliverables
from submissions.reviews.reasons import latest_reasons
from submissions.reviews.waiting import Wait, in_turn, waits


@dataclass(frozen=True)
class Need:
    what: str  # review, rejected, failed, warnings or comments
    build: Build
    detail: str
    url: str
    wait: Wait | None = None

    @property
    def build_name(self) -> str:
        return name_of(self.build)


class Agenda(NamedTuple):
    needs: list[tuple[str, Need]]  # each after the name of its study or pool
    waits: dict[int, Wait]  # every review that the person can see, by the build's id
    chores: list[Chore]


def agenda_of(user: User) -> Agenda:
    visible = visible_deliverables(user).filter(kind__in=kinds())
    programmed = visible.exclude(studies__in=Study.objects.exclude(pk__in=studies_where(user, Can.PROGRAM)))
    reviews = waits(visible)
    needs = [
        *_reviews(user, reviews),
        *_rejected(user, programmed),
        *_failed(user, programmed),
        *_comments(user, visible),
        *_unexplained(user, programmed),
    ]
    studies = dict(visible.values_list("pk", "studies__name"))
    named = [(need.build.deliverable.pool_name or studies[need.build.deliverable_id], need) for need in needs]
    led = studies_where(user, Can.LEAD)
    chores = [chore for kind in kinds().values() for chore in kind.lead_chores(led)]
    return Agenda(named, reviews, chores)


def _builds(deliverables: QuerySet[Deliverable], which: str) -> QuerySet[Build]:
    return Build.objects.filter(pk__in=deliverables.values(which)).select_related("deliverable").defer("inputs")


def _reviews(user: User, reviews: dict[int, Wait]) -> Iterator[Need]:
    for wait in in_turn(reviews.values()):
        if user in wait.people:
            sender = wait.request.sent_by if wait.request else wait.build.started_by
            detail = f"It awaits review. Sent by {sender}."
            if wait.request and wait.request.note:
                detail = f"{detail} “{wait.request.note}”"
            yield Need("review", wait.build, detail, wait.build.get_absolute_url(), wait)


def _rejected(user: User, deliverables: QuerySet[Deliverable]) -> Iterator[Need]:
    is_mine = Q(started_by=user) | Q(pk__in=ReviewRequest.objects.filter(sent_by=user).values("build"))
    for build in _builds(deliverables, "latest_built").filter(is_mine, review=Build.Review.REJECTED):
        yield Need("rejected", build, f"Rejected by {build.rejection}", build.get_absolute_url())


def _failed(user: User, deliverables: QuerySet[Deliverable]) -> Iterator[Need]:
    has_failed = Q(status=Build.Status.FAILED) | Q(errors__gt=0)
    for build in _builds(deliverables, "latest").filter(has_failed, started_by=user):
        is_built = build.status == Build.Status.BUILT
        detail = f"It has {counted(build.errors, 'error')} to mend." if is_built else "Nothing was built."
        yield Need("failed", build, detail, build.get_absolute_url())


def _unexplained(user: User, deliverables: QuerySet[Deliverable]) -> Iterator[Need]:
    """Of drafts that could be sent for review as they are."""
    drafts = _builds(deliverables, "latest_built").filter(
        started_by=user, review=Build.Review.DRAFT, errors=0, warnings__gt=0, fingerprint=F("deliverable__fingerprint")
    )
    reasons = latest_reasons(drafts)
    identities = defaultdict(list)
    for warning in Finding.objects.filter(build__in=drafts.values("pk"), severity=Severity.WARNING):
        identities[warning.build_id].append(warning.identity)
    for build in drafts:
        explained = reasons[build.deliverable_id]
        if count := sum(identity not in explained for identity in identities[build.pk]):
            detail = f"{counted(count, 'warning')} to explain before review."
            yield Need("warnings", build, detail, reverse("explain", args=[build.pk]))


def _comments(user: User, deliverables: QuerySet[Deliverable]) -> Iterator[Need]:
    """Open threads in which someone else had the last word, if the person wrote in them or made the build."""
    last_author = Comment.objects.filter(thread=OuterRef("pk")).order_by("-id").values("author")[:1]
    is_mine = (
        Q(pk__in=Comment.objects.filter(author=user).values("thread"))
        | Q(build__started_by=user)
        | Q(deliverable__latest_built__started_by=user)
    )
    threads = Thread.objects.filter(is_mine, deliverable__in=deliverables, resolved=None)
    awaiting = threads.annotate(last_author=Subquery(last_author)).exclude(last_author=user.pk)
    counts = Counter(awaiting.values_list("deliverable", flat=True))
    for build in _builds(deliverables.filter(pk__in=awaiting.values("deliverable")), "latest_built"):
        detail = f"{counted(counts[build.deliverable_id], 'open comment')} to answer or resolve."
        yield Need("comments", build, detail, reverse("comments", args=[build.pk]))
