"""Who has read which part. A tick holds in every build in which the part has the same content."""

from collections import defaultdict
from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction

from submissions import audit
from submissions.builds.names import name_of
from submissions.models import Build, Deliverable, Part, Tick


class Reading:
    """All the ticks of a build's deliverable."""

    def __init__(self, build: Build) -> None:
        self._ticks: dict[str, list[Tick]] = defaultdict(list)
        for tick in Tick.objects.filter(deliverable=build.deliverable_id).prefetch_related("reviewer"):
            self._ticks[tick.key].append(tick)

    def ticks_of(self, part: Part) -> list[Tick]:
        return [tick for tick in self._ticks.get(part.key, []) if tick.digest == part.digest]

    def readers_of(self, part: Part) -> list[User]:
        return list(dict.fromkeys(tick.reviewer for tick in self.ticks_of(part)))

    def earlier_readers_of(self, part: Part) -> list[User]:
        """Those who have read it only with other content."""
        readers = self.readers_of(part)
        everyone = dict.fromkeys(tick.reviewer for tick in self._ticks.get(part.key, []))
        return [reviewer for reviewer in everyone if reviewer not in readers]


def mark_read(build: Build, reviewer: User, parts: Sequence[Part], is_read: bool = True) -> int:
    """Set or take back this reviewer's ticks. Returns how many parts that changed."""
    with transaction.atomic():
        deliverable = Deliverable.objects.select_for_update().get(pk=build.deliverable_id)  # against a double click
        reading = Reading(build)
        changed = [part for part in parts if (reviewer in reading.readers_of(part)) != is_read]
        if not changed:
            return 0
        if is_read:
            Tick.objects.bulk_create(
                Tick(deliverable=deliverable, reviewer=reviewer, build=build, key=part.key, digest=part.digest)
                for part in changed
            )
        else:
            ids = [tick.pk for part in changed for tick in reading.ticks_of(part) if tick.reviewer == reviewer]
            Tick.objects.filter(pk__in=ids).delete()
        before, after = ("not read", "read") if is_read else ("read", "not read")
        changes = [(f"{part.group}: {part.title}" if part.group else part.title, before, after) for part in changed]
        audit.record(reviewer, deliverable, f"Marked as {after}", name_of(build), changes)
    return len(changed)
