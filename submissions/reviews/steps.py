"""The steps of a review. Each is refused with its reason, or recorded in the audit trail."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db import transaction

from submissions import audit, store
from submissions.builds.changes import files_lost
from submissions.builds.control import name_of
from submissions.builds.reviewable import why_not_reviewable
from submissions.engine.findings import Refusal, Severity
from submissions.engine.runs import Use
from submissions.models import Build, Deliverable, Release

Review = Build.Review


def why_not_approvable(build: Build, user: User) -> str:
    if build.review != Review.IN_REVIEW:
        return "This build is not in review."
    if build.started_by == user and build.deliverable.studies.filter(allows_self_approval=False).exists():
        return (
            "You started this build, so another reviewer approves it. A regulatory lead can change that under Members."
        )
    return why_not_reviewable(build)


@contextmanager
def _step(build: Build) -> Iterator[Deliverable]:
    """One at a time for a deliverable, on what the database holds now."""
    with transaction.atomic():
        deliverable = Deliverable.objects.select_for_update().get(pk=build.deliverable_id)
        build.refresh_from_db()
        build.deliverable = deliverable
        yield deliverable
        build.save(update_fields=["review", "rejection"])
        deliverable.save(update_fields=["in_review", "released"])


def _refuse(reason: str) -> None:
    if reason:
        raise Refusal("review.refused", reason)


def send_for_review(build: Build, user: User) -> None:
    """It takes the place of one that is in review already."""
    with _step(build) as deliverable:
        _refuse(why_not_reviewable(build))
        if earlier := deliverable.builds.filter(review=Review.IN_REVIEW).exclude(pk=build.pk).first():
            deliverable.builds.filter(pk=earlier.pk).update(review=Review.DRAFT)
            audit.record(user, deliverable, "Withdrew from review", name_of(earlier))
        build.review = Review.IN_REVIEW
        build.rejection = ""
        deliverable.in_review = build
        audit.record(user, deliverable, "Sent for review", name_of(build))


def reject(build: Build, user: User, reason: str) -> None:
    with _step(build) as deliverable:
        if build.review != Review.IN_REVIEW:
            _refuse("This build is not in review.")
        build.review = Review.REJECTED
        build.rejection = f"{user}: {reason}"
        deliverable.in_review = None
        audit.record(user, deliverable, "Rejected", name_of(build), [("Reason", "", reason)])


def approve(build: Build, user: User, reasons: Mapping[int, str], confirmed_by: str) -> None:
    """`reasons` holds one for each warning, by the finding's id."""
    hashes = dict(build.outputs.exclude(use=Use.PAGE).values_list("path", "sha256"))
    if damaged := [path for path, sha256 in hashes.items() if not store.is_intact(sha256)]:
        _refuse(f"The stored {damaged[0]} is no longer what was built. Tell the administrator, and build again.")
    with _step(build) as deliverable:
        _refuse(why_not_approvable(build, user))
        accepted = _accepted_warnings(build, reasons)
        Release.objects.create(
            build=build, approved_by=user, confirmed_by=confirmed_by, hashes=hashes, accepted=accepted
        )
        changes = _changes_by_release(build, hashes, accepted)
        deliverable.builds.filter(review=Review.RELEASED).update(review=Review.SUPERSEDED)
        build.review = Review.RELEASED
        deliverable.in_review = None
        deliverable.released = build
        audit.record(user, deliverable, "Approved and released", name_of(build), changes)


def _accepted_warnings(build: Build, reasons: Mapping[int, str]) -> list[list[str]]:
    """In the form of `Release.accepted`."""
    accepted = []
    for warning in build.findings.filter(severity=Severity.WARNING):
        if not reasons.get(warning.pk):
            _refuse("Each warning needs a reason.")
        accepted.append([str(warning.plain), reasons[warning.pk]])
    return accepted


def _changes_by_release(build: Build, hashes: dict[str, str], accepted: list[list[str]]) -> list[audit.Change]:
    earlier = build.deliverable.released
    return [
        ("Released", f"build {earlier.number}" if earlier else "", f"build {build.number}"),
        *((path, "", sha256) for path, sha256 in hashes.items()),
        *((path, "released", "no longer released") for path in files_lost(build)),
        *((f"Accepted: {warning}", "", reason) for warning, reason in accepted),
    ]
