"""A build, set against another: its inputs, outputs, findings and parts."""

from collections import Counter
from collections.abc import Sized
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.http import urlencode

from submissions.builds.changes import inputs_changed, options_changed
from submissions.changes.surveys import parts_of, survey_of
from submissions.changes.ticks import Reading
from submissions.comparing.matching import Match, PagePair, Status, match_parts
from submissions.engine.findings import counted
from submissions.engine.runs import Use
from submissions.kinds.declarations import kinds
from submissions.models import Build, Finding, Output, Part, Survey

STATES = {Status.CHANGED: "Changed", Status.ADDED: "New", Status.LOST: "Lost", Status.SAME: "Same"}  # in this order


@dataclass(frozen=True)
class Entry:
    """A part in either build, or in both."""

    match: Match
    part: Part  # as it now is, or last was
    old: Part | None
    status: Status | None  # None where there is nothing to compare with
    readers: list[User]
    earlier_readers: list[User]  # who read it when it had other content

    @property
    def state(self) -> str:
        return STATES[self.status] if self.status else ""

    @property
    def is_lost(self) -> bool:
        return self.status == Status.LOST

    @property
    def is_submitted(self) -> bool:
        return self.part.output.use != Use.WORKING

    @property
    def is_different(self) -> bool:
        return self.status not in (None, Status.SAME)

    @cached_property
    def changed_pages(self) -> list[PagePair]:
        return [pair for pair in self.match.pages if not pair.is_same] if self.is_different else []

    @property
    def query(self) -> str:
        """What finds it in a comparison. A lost part's key may have gone to another part."""
        return urlencode({"lost" if self.is_lost else "key": self.part.key})


class Tally(NamedTuple):
    status: Status
    word: str
    parts: int


class KindPage(NamedTuple):
    output: str
    words: str
    url: str


class Comparison:
    """With no `old` build, it is just the contents of the new one."""

    def __init__(self, old: Build | None, new: Build) -> None:
        self.old = old
        self.new = new

    @cached_property
    def awaited(self) -> list[Survey]:
        """The surveys that are still to come, or have failed. Those that are missing are asked for."""
        surveys = [survey_of(build) for build in (self.new, self.old) if build]
        return [survey for survey in surveys if survey.status != Survey.Status.DONE]

    @property
    def is_under_way(self) -> bool:
        return any(survey.status != Survey.Status.FAILED for survey in self.awaited)

    @cached_property
    def entries(self) -> list[Entry]:
        """In the build's order. Until the old build's parts are read, none has a status."""
        new_parts = parts_of(self.new)
        if new_parts is None:
            return []
        old_parts = parts_of(self.old) if self.old else None
        before = {part.key: part for part in old_parts or []}
        now = {part.key: part for part in new_parts}
        reading = Reading(self.new)
        entries = []
        for match in match_parts([part.plain for part in before.values()], [part.plain for part in new_parts]):
            old = before[match.old.key] if match.old else None
            if match.new is None:
                entries.append(Entry(match, before[match.part.key], old, Status.LOST, [], []))
            else:
                part = now[match.new.key]
                status = None if old_parts is None else match.status
                readers, earlier_readers = reading.readers_of(part), reading.earlier_readers_of(part)
                entries.append(Entry(match, part, old, status, readers, earlier_readers))
        return entries

    @cached_property
    def changed_first(self) -> list[Entry]:
        """And the submitted before the working files."""
        return sorted(self.entries, key=lambda entry: (not entry.is_different, not entry.is_submitted))

    @property
    def differing(self) -> list[Entry]:
        return [entry for entry in self.changed_first if entry.is_different]

    @property
    def submitted_differing(self) -> list[Entry]:
        return [entry for entry in self.differing if entry.is_submitted]

    @property
    def working_differing(self) -> list[Entry]:
        return [entry for entry in self.differing if not entry.is_submitted]

    @property
    def moved(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.match.is_moved]

    @property
    def tallies(self) -> list[Tally]:
        """Of the submitted parts."""
        counts = Counter(entry.status for entry in self.entries if entry.is_submitted)
        return [Tally(status, word, counts[status]) for status, word in STATES.items() if counts[status]]

    @property
    def to_read(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.is_submitted and not entry.is_lost]

    @property
    def read(self) -> list[Entry]:
        return [entry for entry in self.to_read if entry.readers]

    @property
    def readers(self) -> list[tuple[User, int]]:
        """With the number of parts that they have read."""
        return Counter(reader for entry in self.read for reader in entry.readers).most_common()

    def are_changes_read_by(self, user: User) -> bool:
        """Never where a part is lost, for that takes no tick."""
        changes = self.submitted_differing
        return bool(changes) and all(user in entry.readers for entry in changes)

    def find(self, key: str, is_lost: bool) -> Entry | None:
        return next((entry for entry in self.entries if entry.part.key == key and entry.is_lost == is_lost), None)

    @cached_property
    def inputs(self) -> list[str]:
        return inputs_changed(self.old, self.new) if self.old else []

    @cached_property
    def options(self) -> list[str]:
        return options_changed(self.old, self.new) if self.old else []

    @cached_property
    def outputs_added(self) -> list[Output]:
        return _outputs_only_in(self.new, self.old) if self.old else []

    @cached_property
    def outputs_lost(self) -> list[Output]:
        return _outputs_only_in(self.old, self.new) if self.old else []

    @cached_property
    def findings_new(self) -> list[Finding]:
        return _findings_only_in(self.new, self.old) if self.old else []

    @cached_property
    def findings_gone(self) -> list[Finding]:
        return _findings_only_in(self.old, self.new) if self.old else []

    @property
    def what_else(self) -> list[str]:
        """What differs apart from the content, such as "2 findings gone"."""
        differences: list[tuple[Sized, str, str]] = [
            (self.inputs, "change", "to the inputs"),
            (self.options, "change", "to the options"),
            (self.outputs_added, "file", "added"),
            (self.outputs_lost, "file", "lost"),
            (self.findings_new, "finding", "new"),
            (self.findings_gone, "finding", "gone"),
        ]
        return [f"{counted(len(found), noun)} {how}" for found, noun, how in differences if found]

    @cached_property
    def kind_page(self) -> KindPage | None:
        page = kinds()[self.new.deliverable.kind].compare_page
        if page is None or self.old is None:
            return None
        words = page.in_words(self.old, self.new)
        url = f"{reverse(page.route, args=[self.new.pk])}?with={self.old.pk}"
        return KindPage(page.output, words, url) if words else None


def _outputs_only_in(build: Build, other: Build) -> list[Output]:
    return list(build.outputs.exclude(use=Use.PAGE).exclude(path__in=other.outputs.values("path")))


def _findings_only_in(build: Build, other: Build) -> list[Finding]:
    theirs = {finding.identity for finding in other.findings.all()}
    return [finding for finding in build.findings.all() if finding.identity not in theirs]
