"""The steps of a review. Each is refused with its reason, or recorded in the audit trail."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from submissions import audit, store
from submissions.builds.changes import files_lost
from submissions.builds.control import name_of
from submissions.builds.reviewable import why_not_reviewable
from submissions.comments.threads import why_unsettled
from submissions.engine.findings import Refusal
from submissions.engine.runs import Use
from submissions.inputs import changing
from submissions.models import Build, Deliverable, Explanation, Notification, Release
from submissions.notifying import mark_dealt_with, notify
from submissions.reviews.reasons import accounts_of
from submissions.reviews.waiting import possible_reviewers
from submissions.reviews.words import NOT_WORDS, is_words

Review = Build.Review
Event = Notification.Event


class _Accepted(NamedTuple):
    warning: str
    reason: str
    author: str


def why_not_explainable(build: Build) -> str:
    if build.status != Build.Status.BUILT:
        return "Only a finished build's warnings can be explained."
    if build.review in (Review.RELEASED, Review.SUPERSEDED):
        return "This build was released, and its reasons never change."
    return ""


def why_not_approvable(build: Build, user: User) -> str:
    if build.review != Review.IN_REVIEW:
        return "This build is not in review."
    if build.started_by == user and build.deliverable.studies.filter(allows_self_approval=False).exists():
        return (
            "You started this build, so another reviewer approves it. A regulatory lead can change that under Members."
        )
    return why_not_reviewable(build) or why_unsettled(build.deliverable)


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


def explain(build: Build, user: User, texts: Mapping[int, str]) -> None:
    """`texts` holds the reasons for some of its warnings, by the finding's id."""
    with _step(build) as deliverable:
        _refuse(why_not_explainable(build))
        explanations = []
        changes = []
        for account in accounts_of(build):
            warning = account.warning
            if text := texts.get(warning.pk):
                _require_words(text)
                explanations.append(
                    Explanation(
                        deliverable=deliverable, finding=warning, identity=warning.identity, text=text, author=user
                    )
                )
                changes.append((str(warning.plain), account.reason.text if account.reason else "", text))
        if explanations:
            Explanation.objects.bulk_create(explanations)
            audit.record(user, deliverable, "Explained warnings", name_of(build), changes)


def _require_words(reason: str) -> None:
    if not is_words(reason):
        _refuse(NOT_WORDS)


def send_for_review(
    build: Build, user: User, reviewers: Iterable[User] = (), note: str = "", due: date | None = None
) -> None:
    """It takes the place of one that is in review already. With nobody named, all who can approve it are asked."""
    named = list(reviewers)
    with _step(build) as deliverable:
        _refuse(why_not_reviewable(build))
        able = possible_reviewers(build)
        if unable := [person for person in named if person not in able]:
            _refuse(f"{unable[0]} cannot review this build.")
        if earlier := deliverable.builds.filter(review=Review.IN_REVIEW).exclude(pk=build.pk).first():
            deliverable.builds.filter(pk=earlier.pk).update(review=Review.DRAFT)
            audit.record(user, deliverable, "Withdrew from review", name_of(earlier))
        build.review = Review.IN_REVIEW
        deliverable.in_review = build
        build.review_requests.create(sent_by=user, note=note, due=due).reviewers.set(named)
        asked = {"Reviewers": ", ".join(map(str, named)), "Note": note, "Wanted by": due}
        audit.record(user, deliverable, "Sent for review", name_of(build), audit.differences({}, asked))
        notify(named or able, Event.REQUESTED, build, user)


def reject(build: Build, user: User, reason: str) -> None:
    with _step(build) as deliverable:
        if build.review != Review.IN_REVIEW:
            _refuse("This build is not in review.")
        _require_words(reason)
        build.review = Review.REJECTED
        build.rejection = f"{user}: {reason}"
        deliverable.in_review = None
        audit.record(user, deliverable, "Rejected", name_of(build), [("Reason", "", reason)])
        mark_dealt_with(user, build)
        notify(_concerned(build), Event.REJECTED, build, user)


def _concerned(build: Build) -> list[User]:
    """Who made it, who sent it, and who was asked by name."""
    request = build.review_requests.last()
    return [build.started_by, request.sent_by, *request.reviewers.all()] if request else [build.started_by]


def approve(build: Build, user: User, reasons: Mapping[int, str], confirmed_by: str) -> None:
    """`reasons` holds one for each warning, by the finding's id."""
    hashes = dict(build.outputs.exclude(use=Use.PAGE).values_list("path", "sha256"))
    if damaged := [path for path, sha256 in hashes.items() if not store.is_intact(sha256)]:
        _refuse(f"The stored {damaged[0]} is no longer what was built. Tell the administrator, and build again.")
    # A release is an input of the kind that gathers them.
    with changing(*build.deliverable.studies.all()), _step(build) as deliverable:
        _refuse(why_not_approvable(build, user))
        accepted = _accepted_warnings(build, user, reasons)
        Release.objects.create(
            build=build,
            approved_by=user,
            confirmed_by=confirmed_by,
            hashes=hashes,
            accepted=[[entry.warning, entry.reason] for entry in accepted],
            explained_by=[entry.author for entry in accepted],
        )
        changes = _changes_by_release(build, user, hashes, accepted)
        deliverable.builds.filter(review=Review.RELEASED).update(review=Review.SUPERSEDED)
        build.review = Review.RELEASED
        deliverable.in_review = None
        deliverable.released = build
        audit.record(user, deliverable, "Approved and released", name_of(build), changes)
        mark_dealt_with(user, build)
        notify(_concerned(build), Event.RELEASED, build, user)


def _accepted_warnings(build: Build, user: User, reasons: Mapping[int, str]) -> list[_Accepted]:
    """A reason that repeats the one that was carried stays its author's."""
    accepted = []
    for account in accounts_of(build):
        text = reasons.get(account.warning.pk, "")
        if not text:
            _refuse("Each warning needs a reason.")
        _require_words(text)
        author = account.reason.author if account.reason and account.reason.text == text else str(user)
        accepted.append(_Accepted(str(account.warning.plain), text, author))
    return accepted


def _changes_by_release(
    build: Build, user: User, hashes: dict[str, str], accepted: list[_Accepted]
) -> list[audit.Change]:
    earlier = build.deliverable.released
    return [
        ("Released", f"build {earlier.number}" if earlier else "", f"build {build.number}"),
        *((path, "", sha256) for path, sha256 in hashes.items()),
        *((path, "released", "no longer released") for path in files_lost(build)),
        *(_acceptance(entry, user) for entry in accepted),
    ]


def _acceptance(entry: _Accepted, approver: User) -> audit.Change:
    deed = "Accepted" if entry.author == str(approver) else f"Accepted, in the words of {entry.author}"
    return f"{deed}: {entry.warning}", "", entry.reason
