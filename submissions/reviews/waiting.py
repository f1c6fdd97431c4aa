"""Who may review a build, and who is waited for."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db.models import F, QuerySet
from django.utils import timezone

from submissions.kinds.declarations import kinds
from submissions.models import Build, Deliverable, Membership, ReviewRequest
from submissions.permissions import visible_deliverables


@dataclass(frozen=True)
class Wait:
    """A build in review."""

    build: Build
    request: ReviewRequest | None  # none for one that was sent before requests were kept
    named: list[User]  # those who were asked, and can still approve it
    able: list[User]

    @property
    def people(self) -> list[User]:
        return self.named or self.able

    @property
    def is_overdue(self) -> bool:
        return bool(self.request and self.request.due and self.request.due < timezone.localdate())


def possible_reviewers(build: Build) -> list[User]:
    return _able_to_approve(Build.objects.filter(pk=build.pk))[build.pk]


def wait_of(build: Build) -> Wait | None:
    return waits(Deliverable.objects.filter(in_review=build)).get(build.pk)


def waits(deliverables: QuerySet[Deliverable]) -> dict[int, Wait]:
    """Of their builds in review, by the build's id. The number of queries is fixed."""
    builds = Build.objects.filter(pk__in=deliverables.values("in_review"))
    able = _able_to_approve(builds)
    requests = ReviewRequest.objects.filter(build__in=builds)
    latest = {request.build_id: request for request in requests.select_related("sent_by")}
    asked = set(requests.values_list("pk", "reviewers"))
    found = {}
    for build in builds.select_related("deliverable", "started_by").defer("inputs"):
        request = latest.get(build.pk)
        named = [person for person in able[build.pk] if request and (request.pk, person.pk) in asked]
        found[build.pk] = Wait(build, request, named, able[build.pk])
    return found


def in_turn(reviews: Iterable[Wait]) -> list[Wait]:
    """The earliest date first, and those without one last."""

    def urgency(wait: Wait) -> tuple[bool, str, int]:
        due = wait.request.due if wait.request else None
        return due is None, str(due), wait.build.pk

    return sorted(reviews, key=urgency)


def next_review(user: User, after: Build) -> Build | None:
    """Of those that wait for the person: one of the same study, if there is any."""
    visible = visible_deliverables(user).filter(kind__in=kinds())
    queue = [wait.build for wait in in_turn(waits(visible).values()) if user in wait.people]
    beside = set(visible.filter(studies__in=after.deliverable.studies.all()).values_list("pk", flat=True))
    return min(queue, key=lambda build: build.deliverable_id not in beside, default=None)


def _able_to_approve(builds: QuerySet[Build]) -> dict[int, list[User]]:
    """By the build's id: the reviewers of all its studies, less whoever started it, unless they all allow that."""
    reviewers = defaultdict(set)
    members = Membership.objects.filter(is_reviewer=True, user__is_active=True)
    for member in members.filter(study__in=builds.values("deliverable__studies")).select_related("user"):
        reviewers[member.study_id].add(member.user)
    by_study = defaultdict(list)
    for row in builds.values(
        "pk", "started_by", study=F("deliverable__studies"), may_self=F("deliverable__studies__allows_self_approval")
    ):
        people = {person for person in reviewers[row["study"]] if row["may_self"] or person.pk != row["started_by"]}
        by_study[row["pk"]].append(people)
    able: dict[int, list[User]] = defaultdict(list)
    for build_id, groups in by_study.items():
        able[build_id] = sorted(set.intersection(*groups), key=str)
    return able


def standing_rejections(build: Build) -> list[Build]:
    """This build and earlier ones, the latest first, that were rejected and that no release has followed."""
    released = build.deliverable.released
    since = released.number if released else 0
    rejected = build.deliverable.builds.exclude(rejection="").filter(number__gt=since, number__lt=build.number)
    is_answered = hasattr(build, "release")
    this = [build] if build.rejection and not is_answered else []
    return [*this, *rejected.defer("inputs")]
