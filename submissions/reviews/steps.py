"""The steps of a review. Each is refused with its reason, or recorded in the audit trail."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction

from submissions import audit, store
from submissions.builds.changes import files_lost
from submissions.builds.control import name_of
from submissions.builds.reviewable import why_not_reviewable
from submissions.engine.findings import Refusal, Severity
from submissions.engine.runs import Use
from submissions.models import Build, Deliverable, Release

Review = Build.Review


def why_not_approvable(build: Build, user: Any) -> str:
    if build.review != Review.IN_REVIEW:
        return "This build is not in review."
    if build.started_by == user and not all(study.allows_self_approval for study in build.deliverable.studies.all()):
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


def send_for_review(build: Build, user: Any) -> None:
    """It takes the place of one that is in review already."""
    with _step(build) as deliverable:
        _refuse(why_not_reviewable(build))
        if earlier := deliverable.builds.filter(review=Review.IN_REVIEW).exclude(pk=build.pk).first():
            deliverable.builds.filter(pk=earlier.pk).update(review=Review.DRAFT)
            audit.record(user, deliverable, "Withdrew from review", name_of(earlier))
        build.review, build.rejection, deliverable.in_review = Review.IN_REVIEW, "", build
        audit.record(user, deliverable, "Sent for review", name_of(build))


def reject(build: Build, user: Any, reason: str) -> None:
    with _step(build) as deliverable:
        _refuse("" if build.review == Review.IN_REVIEW else "This build is not in review.")
        build.review, build.rejection, deliverable.in_review = Review.REJECTED, f"{user}: {reason}", None
        audit.record(user, deliverable, "Rejected", name_of(build), [("Reason", "", reason)])


def approve(build: Build, user: Any, reasons: Mapping[int, str], confirmed_by: str) -> None:
    """`reasons` holds one for each warning, by the finding's id."""
    hashes = dict(build.outputs.exclude(use=Use.PAGE).values_list("path", "sha256"))
    if damaged := [path for path, sha256 in hashes.items() if not store.is_intact(sha256)]:
        _refuse(f"The stored {damaged[0]} is no longer what was built. Tell the administrator, and build again.")
    with _step(build) as deliverable:
        _refuse(why_not_approvable(build, user))
        accepted = [
            [str(each.plain), reasons.get(each.pk, "")] for each in build.findings.filter(severity=Severity.WARNING)
        ]
        _refuse("" if all(reason for _, reason in accepted) else "Each warning needs a reason.")
        Release.objects.create(
            build=build, approved_by=user, confirmed_by=confirmed_by, hashes=hashes, accepted=accepted
        )
        changes = [
            ("Released", deliverable.released and f"build {deliverable.released.number}", f"build {build.number}")
        ]
        changes += [(path, "", sha256) for path, sha256 in hashes.items()]
        changes += [(path, "released", "no longer released") for path in files_lost(build)]
        changes += [(f"Accepted: {warning}", "", reason) for warning, reason in accepted]
        deliverable.builds.filter(review=Review.RELEASED).update(review=Review.SUPERSEDED)
        build.review, deliverable.in_review, deliverable.released = Review.RELEASED, None, build
        audit.record(user, deliverable, "Approved and released", name_of(build), changes)
