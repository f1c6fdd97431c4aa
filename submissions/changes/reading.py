"""What differs inside one part. These run in a reader, and return classes for which no parser is loaded."""

from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import TYPE_CHECKING

from submissions.comparing.model import Area
from submissions.engine.runs import Source

if TYPE_CHECKING:
    from submissions.comparing.rows import RowChange, RowDifferences

MOST_TEXT_BYTES = 5_000_000  # of a file whose lines are compared


@dataclass(frozen=True)
class Marks:
    """On one page."""

    areas: list[Area] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    has_changed_figure: bool = False


@dataclass(frozen=True)
class Value:
    """A cell or a line that differs."""

    place: str  # its row, or its line
    column: str
    old: str
    new: str


@dataclass(frozen=True)
class Values:
    notes: list[str]
    values: list[Value]


def marks_on(old: Source, old_page: int, new: Source, new_page: int) -> tuple[Marks, Marks]:
    from submissions.comparing.marks import marked_pages

    before, now = (
        Marks(page.areas, page.texts, list(page.ignored), page.has_changed_figure)
        for page in marked_pages(old, old_page, new, new_page)
    )
    return before, now


def bookmarks_changed(old: Source, old_page: int | None, new: Source, new_page: int | None) -> list[str]:
    """Of the parts that begin on these pages. The order of the bookmarks is the part with no page."""
    from submissions.comparing.documents import bookmark_notes, bookmarks_of_parts

    return bookmark_notes(bookmarks_of_parts(old).get(old_page, ()), bookmarks_of_parts(new).get(new_page, ()))


def values_changed(old: Source, new: Source, row: tuple[int | None, int | None] | None) -> Values | None:
    """Cells of a table, or lines of a text. None for any other file. `row` names one row by its old and new number."""
    from submissions.comparing.rows import has_rows

    return _cells(old, new, row) if has_rows(old) and has_rows(new) else _lines(old, new)


def _cells(old: Source, new: Source, row: tuple[int | None, int | None] | None) -> Values:
    from submissions.comparing.rows import row_differences

    found = row_differences(old, new)
    if not row:
        return Values(_notes_with_counts(found), _values_of(found.rows))
    old_row, new_row = row
    changes = [
        change
        for change in found.rows
        if (old_row and change.old_row == old_row) or (new_row and change.new_row == new_row)
    ]
    return Values(list(found.notes), _values_of(changes))


def _notes_with_counts(found: "RowDifferences") -> list[str]:
    from submissions.comparing.matching import Status

    counts = [f"{count:,} {status}" for status, count in found.counts.items() if count]
    notes = [f"Rows: {', '.join(counts) or 'none'}.", *found.notes]
    differing = sum(count for status, count in found.counts.items() if status != Status.SAME)
    if len(found.rows) < differing:
        notes.append(f"Only the first {len(found.rows):,} rows that differ are listed.")
    return notes


def _values_of(changes: "list[RowChange]") -> list[Value]:
    from submissions.comparing.matching import Status

    values = []
    for change in changes:
        place = change.key or f"Row {change.new_row or change.old_row}"
        if change.status != Status.CHANGED:
            place += f" ({change.status})"
        values += [Value(place, cell.column, cell.old, cell.new) for cell in change.cells]
    return values


def _lines(old: Source, new: Source) -> Values | None:
    before, now = _lines_of(old), _lines_of(new)
    if before is None or now is None:
        return None
    values = []
    for action, old_start, old_end, new_start, new_end in SequenceMatcher(None, before, now).get_opcodes():
        if action == "equal":
            continue
        for was, is_now in zip_longest(range(old_start, old_end), range(new_start, new_end)):
            if was is None:
                values.append(Value(f"Line {is_now + 1} (added)", "", "", now[is_now]))
            elif is_now is None:
                values.append(Value(f"Line {was + 1} (lost)", "", before[was], ""))
            else:
                values.append(Value(f"Line {is_now + 1}", "", before[was], now[is_now]))
    return Values([] if values else ["Only the ends of its lines differ."], values)


def _lines_of(source: Source) -> list[str] | None:
    if source.path.stat().st_size > MOST_TEXT_BYTES:
        return None
    content = source.path.read_bytes()
    return None if b"\0" in content else [line.decode("utf-8", "backslashreplace") for line in content.splitlines()]
