"""The build that another is compared with."""

from django.db.models import Q, QuerySet
from django.http import Http404

from submissions.models import Build, ReviewRequest


def comparable_with(build: Build) -> QuerySet[Build]:
    """The deliverable's other finished, full builds, the latest first."""
    return build.deliverable.builds.filter(status=Build.Status.BUILT, is_trial=False).exclude(pk=build.pk)


def default_baseline(build: Build) -> Build | None:
    """Of the earlier builds: the last release, else the last one sent for review, else the last."""
    earlier = comparable_with(build).filter(number__lt=build.number)
    # One that a later build has pushed out of review is a draft again, and only its request tells.
    requested = ReviewRequest.objects.filter(build__deliverable=build.deliverable_id).values("build")
    was_sent = ~Q(review=Build.Review.DRAFT) | Q(pk__in=requested)
    return earlier.filter(release__isnull=False).first() or earlier.filter(was_sent).first() or earlier.first()


def baseline(build: Build, asked_for: str | None) -> Build | None:
    """`asked_for` is a build's id, as an address gives it. One of another deliverable is not found."""
    if not asked_for:
        return default_baseline(build)
    others = comparable_with(build)
    if asked_for not in map(str, others.values_list("pk", flat=True)):
        raise Http404
    return others.get(pk=asked_for)
