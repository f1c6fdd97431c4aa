"""Why warnings are acceptable. A reason is carried from build to build while its finding stays the same."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db.models import F, QuerySet

from submissions.engine import findings as plain
from submissions.engine.findings import NOWHERE, Severity, listed
from submissions.models import Build, Explanation, Finding, Release
from submissions.reviews.words import is_words

NUMBER = re.compile(r"\d[\d,.]*")


@dataclass(frozen=True)
class Reason:
    text: str
    author: str
    build_number: int  # in which it was written, or confirmed
    confirmed_by: str = ""  # the reviewer who released that build with it


class Given(NamedTuple):
    """A reason, and the finding that it was given for."""

    finding: plain.Finding
    reason: Reason
    when: datetime


@dataclass(frozen=True)
class Account:
    """What has been said of one of a build's warnings."""

    warning: Finding
    reason: Reason | None = None
    earlier: Given | None = None  # without a reason: the explained finding that this one has changed from

    @property
    def added(self) -> list[str]:
        if self.earlier is None or _gathers(self.warning.plain, self.earlier.finding):
            return []
        before = set(self.earlier.finding.items)
        return [item for item in self.warning.items if item not in before]

    @property
    def gone(self) -> list[str]:
        now = set(self.warning.items)
        return [item for item in self.earlier.finding.items if item not in now] if self.earlier else []


def warnings_of(build: Build) -> list[Finding]:
    return list(build.findings.filter(severity=Severity.WARNING))


def accounts_of(build: Build) -> list[Account]:
    """One for each warning. A released build keeps the reasons that it was released with."""
    warnings = warnings_of(build)
    if not warnings:
        return []
    if hasattr(build, "release"):
        return [Account(warning, reason) for warning, reason in _accepted(build.release, warnings)]
    latest = latest_reasons(Build.objects.filter(pk=build.pk))[build.deliverable_id]
    present = {warning.identity for warning in warnings}
    no_longer_found = defaultdict(list)
    for identity, given in latest.items():
        if identity not in present:
            no_longer_found[_subject(given.finding)].append(given)
    accounts = []
    for warning in warnings:
        if same := latest.get(warning.identity):
            accounts.append(Account(warning, same.reason))
        else:
            earlier = _changed_from(warning.plain, no_longer_found[_subject(warning.plain)])
            accounts.append(Account(warning, earlier=earlier))
    return accounts


def latest_reasons(builds: QuerySet[Build]) -> dict[int, dict[str, Given]]:
    """For these builds' deliverables, by the deliverable's id and then the finding's identity. It takes 3 queries."""
    said = [*_explained(builds), *_released(builds)]
    latest: dict[int, dict[str, Given]] = defaultdict(dict)
    for deliverable_id, given in sorted(said, key=lambda pair: pair[1].when):
        if is_words(given.reason.text):  # an old release may have been given a full stop
            latest[deliverable_id][given.finding.identity] = given
    return latest


def _explained(builds: QuerySet[Build]) -> Iterator[tuple[int, Given]]:
    explanations = Explanation.objects.filter(deliverable__in=builds.values("deliverable"))
    for explanation in explanations.select_related("finding", "author").annotate(number=F("finding__build__number")):
        reason = Reason(explanation.text, str(explanation.author), explanation.number)
        yield explanation.deliverable_id, Given(explanation.finding.plain, reason, explanation.written)


def _released(builds: QuerySet[Build]) -> Iterator[tuple[int, Given]]:
    releases = Release.objects.filter(build__deliverable__in=builds.values("deliverable"))
    warnings = defaultdict(list)
    for warning in Finding.objects.filter(severity=Severity.WARNING, build__in=releases.values("build")):
        warnings[warning.build_id].append(warning)
    for release in releases.select_related("build", "approved_by").defer("hashes", "build__inputs"):
        for warning, reason in _accepted(release, warnings[release.build_id]):
            yield release.build.deliverable_id, Given(warning.plain, reason, release.approved)


def _accepted(release: Release, warnings: list[Finding]) -> Iterator[tuple[Finding, Reason]]:
    """A release lists its reasons in the order of its build's warnings."""
    approver = str(release.approved_by)
    authors = release.explained_by or [approver] * len(release.accepted)
    for warning, (_words_of_warning, text), author in zip(warnings, release.accepted, authors, strict=False):
        yield warning, Reason(text, author, release.build.number, confirmed_by=approver)


def _subject(finding: plain.Finding) -> tuple[str, ...]:
    """Without the row, cell or page, which move as a file grows."""
    return finding.code, finding.location.file, finding.location.sheet, finding.location.variable


def _changed_from(finding: plain.Finding, candidates: list[Given]) -> Given | None:
    """The likest of those that share an item, the wording or the place, or that this one gathers.

    Takes "1 subject has no site: A." for "2 subjects have no site: A, B."; leaves "No arm: C." from another row.
    """
    items = set(finding.items)
    wording = _wording(finding)

    def likeness(given: Given) -> tuple[int, bool, bool]:
        is_same_place = finding.location != NOWHERE and given.finding.location == finding.location
        return len(items.intersection(given.finding.items)), _wording(given.finding) == wording, is_same_place

    alike = [given for given in candidates if any(likeness(given)) or _gathers(finding, given.finding)]
    return max(alike, key=lambda given: (likeness(given), given.when), default=None)


def _gathers(finding: plain.Finding, earlier: plain.Finding) -> bool:
    """Whether it has as items what an earlier version of Module5 told cell by cell."""
    return bool(finding.items and not finding.location.cell and earlier.location.cell and not earlier.items)


def _wording(finding: plain.Finding) -> str:
    """Its message, less the items and the numbers."""
    return NUMBER.sub("", finding.message.removesuffix(f": {listed(finding.items)}."))
