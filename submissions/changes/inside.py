"""One changed part, opened: a pair of its pages with their marks, or its cells or lines."""

from dataclasses import dataclass

from django.urls import reverse

from submissions.changes.comparison import Comparison, Entry
from submissions.changes.reading import Marks, Values, bookmarks_changed, marks_on, values_changed
from submissions.comparing.matching import PagePair
from submissions.engine.runs import Source
from submissions.models import Output, Part
from submissions.readers.pool import read_apart


@dataclass(frozen=True)
class Side:
    output: Output
    page: int
    marks: Marks

    @property
    def viewer_url(self) -> str:
        """At its first mark."""
        at = f"&at={','.join(map(str, self.marks.areas[0]))}" if self.marks.areas else ""
        return f"{reverse('viewer', args=[self.output.pk])}?page={self.page}{at}"

    @property
    def rectangles(self) -> list[dict[str, str]]:
        """As SVG takes them."""
        return [
            {
                "x": f"{area.left:.2%}",
                "y": f"{area.top:.2%}",
                "width": f"{area.right - area.left:.2%}",
                "height": f"{area.bottom - area.top:.2%}",
            }
            for area in self.marks.areas
        ]


def pairs_to_show(entry: Entry) -> list[PagePair]:
    """Its pages that differ; if none does, its first."""
    return entry.changed_pages or entry.match.pages[:1]


def sides_of(entry: Entry, pair: PagePair, is_marked: bool = True) -> tuple[Side | None, Side | None]:
    """The old page and the new. One that was added or lost stands alone, unmarked."""
    old_marks = new_marks = Marks()
    if is_marked and entry.old and pair.old and pair.new:
        old, new = _source(entry.old.output), _source(entry.part.output)
        old_marks, new_marks = read_apart(marks_on, old, pair.old, new, pair.new, key=entry.part.output.sha256)
    return (
        Side(entry.old.output, pair.old, old_marks) if entry.old and pair.old else None,
        Side(entry.part.output, pair.new, new_marks) if pair.new else None,
    )


def bookmarks_of(entry: Entry) -> list[str]:
    """How the bookmarks that lead to a part of a PDF differ."""
    old, new = entry.old, entry.part
    if old is None or entry.is_lost or not entry.is_different or not (old.output.is_pdf and new.output.is_pdf):
        return []
    before, now = _source(old.output), _source(new.output)
    return read_apart(bookmarks_changed, before, old.first_page, now, new.first_page, key=new.output.sha256)


def outputs_of(comparison: Comparison, entry: Entry) -> tuple[Output | None, Output | None]:
    """The old file and the new. A row that is added or lost is of a file that both builds may have."""
    assert comparison.old
    path = entry.part.output.path
    old = entry.old.output if entry.old else comparison.old.outputs.filter(path=path).first()
    new = comparison.new.outputs.filter(path=path).first() if entry.is_lost else entry.part.output
    return old, new


def values_of(comparison: Comparison, entry: Entry) -> Values | None:
    """Of a part with no pages. None where the files cannot be set side by side."""
    old, new = outputs_of(comparison, entry)
    if old is None or new is None or not entry.is_different:
        return None
    if new.is_pdf:
        notes = bookmarks_of(entry)
        return Values(notes, []) if notes else None
    row = None
    if entry.part.key != entry.part.output.path:  # the key of a whole file is its path
        row = _row_number(entry.old), _row_number(None if entry.is_lost else entry.part)
    return read_apart(values_changed, _source(old), _source(new), row)


def _row_number(part: Part | None) -> int | None:
    """A file's rows are stored as parts in their order."""
    return part.output.parts.filter(pk__lte=part.pk).count() if part else None


def _source(output: Output) -> Source:
    return Source(output.local_path, output.path)
