"""Where a thread stands in one build, and whether that place has changed since it was begun."""

from dataclasses import dataclass

from django.db.models import TextChoices
from django.urls import reverse

from submissions.comparing.model import Area
from submissions.formats.pdf.markup.model import WHOLE_PAGE
from submissions.models import Build, Finding, Output, Part, Thread


class Change(TextChoices):
    HERE = "here", "Begun in this build"
    UNCHANGED = "unchanged", "Unchanged"
    CHANGED_ELSEWHERE = "changed_elsewhere", "Unchanged here, but the page changed"
    CHANGED = "changed", "Changed"
    GONE = "gone", "Gone"
    UNKNOWN = "unknown", "Not compared"


@dataclass
class Standing:
    thread: Thread
    build: Build
    change: Change
    note: str = ""  # what is gone, or why nothing is known
    output: Output | None = None
    page: int | None = None
    area: Area | None = None
    part: Part | None = None
    change_number: int = 1  # which of the part's changed pages it was begun on
    finding: Finding | None = None
    may_resolve: bool = False  # of whoever is looking

    @property
    def title(self) -> str:
        return self.part.title if self.part else ""

    @property
    def shares(self) -> str:
        """Blank for a comment on the whole page."""
        return shares_of(self.area)

    @property
    def url(self) -> str:
        return _viewer_url(self.output, self.page, self.area, self.thread)

    @property
    def first_url(self) -> str:
        """In the build in which it was begun."""
        return _viewer_url(self.thread.output, self.thread.page, area_of(self.thread), self.thread)

    @property
    def side_by_side_url(self) -> str:
        if self.thread.finding or self.change not in (Change.CHANGED, Change.CHANGED_ELSEWHERE):
            return ""
        query = {"with": str(self.thread.build_id)}
        if self.part:
            place = {"key": self.part.key, "change": str(self.change_number)}
            return reverse("part-changes", args=[self.build.pk], query=query | place)
        return reverse("changes", args=[self.build.pk], query=query)


def area_of(thread: Thread) -> Area | None:
    return Area(**thread.area) if thread.area else None


def shares_of(area: Area | None) -> str:
    return ",".join(f"{share:.4f}" for share in area) if area and area != WHOLE_PAGE else ""


def _viewer_url(output: Output | None, page: int | None, area: Area | None, thread: Thread) -> str:
    if not output or not page:
        return ""
    query = {"page": str(page), "at": shares_of(area), "thread": str(thread.pk)}
    return reverse("viewer", args=[output.pk], query={name: value for name, value in query.items() if value})
