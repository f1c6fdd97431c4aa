"""Following each thread from the build in which it was begun into another. What is not known is said to be so."""

import hashlib
from dataclasses import replace
from functools import cached_property

from django.core.cache import cache

from submissions.changes.surveys import has_parts, parts_of, survey_of
from submissions.comments.places import Found, find_again
from submissions.comments.standing import Change, Standing, area_of
from submissions.comments.threads import threads_of
from submissions.comparing.matching import match_parts, paired_pages
from submissions.comparing.model import EDITION, Area
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.models import Build, Finding, Output, Part, Survey, Thread
from submissions.readers.pool import read_apart

MOST_PAGES_SEARCHED = 12  # for words that have moved, nearest first
KEPT_SECONDS = 24 * 3600


def follow(build: Build) -> list[Standing]:
    """All of its deliverable's threads: open ones first, then in the order of the pages."""
    follower = _Follower(build)
    standings = [follower.standing_of(thread) for thread in threads_of(build.deliverable)]
    return sorted(standings, key=_reading_order)


def _reading_order(standing: Standing) -> tuple[bool, int, int, float]:
    output = standing.output.pk if standing.output else 0
    return bool(standing.thread.resolved), output, standing.page or 0, standing.area.top if standing.area else 0


def is_about(thread: Thread, finding: Finding) -> bool:
    """The same finding, or the same check of the same place, which may now have another result."""
    first = thread.finding
    if first is None or first.build_id == finding.build_id:
        return first == finding
    return first.code == finding.code and first.location == finding.location


class _Follower:
    def __init__(self, build: Build):
        self.build = build
        self._parts: dict[int, list[Part] | None] = {}
        self._successors: dict[int, dict[Part, Part]] = {}  # by the build that they succeed

    @cached_property
    def outputs(self) -> dict[str, Output]:
        return {output.path: output for output in self.build.outputs.all()}

    @cached_property
    def findings(self) -> list[Finding]:
        return list(self.build.findings.all())

    def parts(self, build: Build) -> list[Part] | None:
        if build.pk not in self._parts:
            self._parts[build.pk] = parts_of(build)
        return self._parts[build.pk]

    def standing_of(self, thread: Thread) -> Standing:
        unknown = Standing(thread, self.build, Change.UNKNOWN)
        if self.build.status != Build.Status.BUILT:
            return replace(unknown, note="This build has no outputs.")
        if thread.output and thread.page:
            return self._on_page(unknown, thread.output, thread.page)
        return self._on_finding(unknown)

    def _on_finding(self, unknown: Standing) -> Standing:
        thread = unknown.thread
        alike = [finding for finding in self.findings if is_about(thread, finding)]
        if thread.build == self.build:
            return replace(unknown, change=Change.HERE, finding=thread.finding)
        for finding in alike:
            if thread.finding and finding.identity == thread.finding.identity:
                return replace(unknown, change=Change.UNCHANGED, finding=finding)
        if alike:
            return replace(unknown, change=Change.CHANGED, finding=alike[0], note=f"It now says: {alike[0].message}")
        if self.build.is_trial:
            return replace(unknown, note="A trial does not make every check.")
        return replace(unknown, change=Change.GONE, note="This build does not have that finding.")

    def _on_page(self, unknown: Standing, old: Output, page: int) -> Standing:
        thread = unknown.thread
        old_parts = self.parts(thread.build)
        old_part = _part_at(old_parts or [], old, page)
        namesake = self.outputs.get(old.path)
        if namesake and namesake.sha256 == old.sha256:
            change = Change.HERE if namesake == old else Change.UNCHANGED
            return replace(unknown, change=change, output=namesake, page=page, area=area_of(thread), part=old_part)
        new_parts = self.parts(self.build)
        if old_parts is None or new_parts is None:
            return replace(unknown, note=_why_no_parts(thread.build if old_parts is None else self.build))
        if old_part is None:
            return _outside_parts(unknown, old, page, namesake)
        if thread.build_id not in self._successors:
            self._successors[thread.build_id] = _successors(old_parts, new_parts)
        new_part = self._successors[thread.build_id].get(old_part)
        if new_part is None or not new_part.page_digests:
            return replace(unknown, change=Change.GONE, part=old_part, note="This build does not have that output.")
        return _within_part(replace(unknown, output=new_part.output, part=new_part), old_part, new_part, page)


def _successors(old_parts: list[Part], new_parts: list[Part]) -> dict[Part, Part]:
    """Paired as the page of changes pairs them, so that a table that was renumbered keeps its comments."""
    olds = {part.plain: part for part in old_parts}
    news = {part.plain: part for part in new_parts}
    matches = match_parts(list(olds), list(news))
    return {olds[match.old]: news[match.new] for match in matches if match.old and match.new}


def _part_at(parts: list[Part], output: Output, page: int) -> Part | None:
    return next((part for part in parts if part.output_id == output.pk and page in part.pages), None)


def _why_no_parts(build: Build) -> str:
    if not has_parts(build):
        return f"Build {build.number} is a trial, and trials are not compared."
    if survey_of(build).status == Survey.Status.FAILED:
        return f"The contents of build {build.number} could not be read."
    return f"Build {build.number} is still being read. Load this page again in a moment."


def _outside_parts(unknown: Standing, old: Output, page: int, namesake: Output | None) -> Standing:
    """As a cover or a page of the contents is. Only the page of the same number can be asked."""
    if namesake is None:
        return replace(unknown, change=Change.GONE, note="This build does not have that file.")
    return _searched(replace(unknown, output=namesake), old, page, namesake, [page])


def _within_part(unknown: Standing, old: Part, new: Part, page: int) -> Standing:
    position = old.pages.index(page)
    same = same_page(old.page_digests, new.page_digests, position)
    if same is not None:
        return replace(unknown, change=Change.UNCHANGED, page=new.pages[same], area=area_of(unknown.thread))
    old_digests = set(old.page_digests)
    changed = [number for number, digest in zip(new.pages, new.page_digests, strict=True) if digest not in old_digests]
    expected = new.pages.start + position
    differing = [pair for pair in paired_pages(old.plain, new.plain) if not pair.is_same]
    for number, pair in enumerate(differing, 1):
        if pair.old == page:
            expected = pair.new or expected
            unknown = replace(unknown, change_number=number)
    nearest = sorted(changed or new.pages, key=lambda number: abs(number - expected))
    if not changed or not unknown.thread.quote:
        return replace(unknown, change=Change.CHANGED, page=nearest[0], area=area_of(unknown.thread))
    return _searched(unknown, old.output, page, new.output, nearest[:MOST_PAGES_SEARCHED])


def same_page(old_digests: list[str], new_digests: list[str], position: int) -> int | None:
    """Where an unchanged page now stands. Takes B of AB to XAB; leaves the first A of AA in BA, which may be either."""
    digest = old_digests[position]
    if new_digests[position : position + 1] == [digest]:
        return position
    is_unique = old_digests.count(digest) == new_digests.count(digest) == 1
    return new_digests.index(digest) if is_unique else None


def _searched(unknown: Standing, old: Output, page: int, new: Output, pages: list[int]) -> Standing:
    try:
        found = _found(old, page, area_of(unknown.thread), new, pages)
    except Refusal as refusal:
        return replace(unknown, output=None, note=f"The pages could not be read. {refusal.finding.message}")
    if found is None:
        return replace(unknown, change=Change.GONE, output=None, note="This build does not have that page.")
    change = Change.CHANGED_ELSEWHERE if found.is_same_place else Change.CHANGED
    change = Change.UNCHANGED if found.is_same_page else change
    return replace(unknown, change=change, page=found.page, area=found.area)


def _found(old: Output, page: int, area: Area | None, new: Output, pages: list[int]) -> Found | None:
    """Outputs never change, so an answer holds."""
    question = repr([EDITION, old.sha256, page, area, new.sha256, pages])
    return cache.get_or_set(
        f"place:{hashlib.sha256(question.encode()).hexdigest()}",
        lambda: read_apart(find_again, _source(old), page, area, _source(new), pages),
        KEPT_SECONDS,
    )


def _source(output: Output) -> Source:
    return Source(output.local_path, output.name)
