"""A comparison in words, and as JSON."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from submissions.comparing.comparison import Change, Comparison
from submissions.comparing.marks import MarkedPage
from submissions.comparing.matching import PagePair, Status
from submissions.comparing.model import Part
from submissions.comparing.rows import RowChange, RowDifferences
from submissions.engine.findings import counted

WORDS_SHOWN = 12
DETAILS_SHOWN = 8


def outcome(comparison: Comparison) -> str:
    counts = Counter(change.status for change in comparison.changes)
    found = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    same = [
        counted(comparison.same_parts, "part") if comparison.same_parts else "",
        counted(comparison.identical_files, "identical file") if comparison.identical_files else "",
    ]
    unchanged = f" The same: {' and '.join(filter(None, same))}." if any(same) else ""
    return (f"Different: {found}." if found else "No change.") + unchanged


def printed(comparison: Comparison) -> Iterator[str]:
    """Every change, with the first of its details."""
    for change in comparison.changes:
        yield f"{change.status.capitalize()}: {change.name}"
        details = list(_details(change))
        yield from (f"  {detail[:300]}" for detail in details[:DETAILS_SHOWN])
        if len(details) > DETAILS_SHOWN:
            yield f"  And {len(details) - DETAILS_SHOWN:,} more."
    if comparison.ignored:
        yield f"Ignored, with others like them: {'; '.join(comparison.ignored)}."
    yield outcome(comparison)


def _details(change: Change) -> Iterator[str]:
    yield from change.notes
    if change.status == Status.CHANGED:
        yield from (page_words(change, pair) for pair in change.pages)
    if change.rows and change.rows.rows:
        if len(change.rows.rows) > 1:
            yield row_counts(change.rows)
        yield from map(_row_words, change.rows.rows)
    yield from (line for line in change.lines if line.startswith(("+", "-")))


def page_words(change: Change, pair: PagePair) -> str:
    if pair.old is None:
        return f"Page {pair.new:,} is added."
    if pair.new is None:
        return f"The old page {pair.old:,} is lost."
    place = f"Page {pair.new:,}" + (f" (was {pair.old:,})" if pair.old != pair.new else "")
    if pair not in change.marks:
        return f"{place} differs."
    old, new = change.marks[pair]
    found = []
    if old.texts or new.texts:
        found.append(f"{_quoted(old)} moved" if old.texts == new.texts else f"{_quoted(old)} is now {_quoted(new)}")
    if old.has_changed_figure or new.has_changed_figure:
        found.append("a figure or drawing differs")
    return f"{place}: {'; '.join(found) or 'its layout differs'}."


def _quoted(page: MarkedPage) -> str:
    more = " …" if len(page.texts) > WORDS_SHOWN else ""
    return f"“{' '.join(islice(page.texts, WORDS_SHOWN))}{more}”" if page.texts else "nothing"


def row_counts(rows: RowDifferences) -> str:
    counts = ", ".join(f"{count:,} {status}" for status, count in rows.counts.items() if count)
    return f"Rows, paired by {', '.join(rows.keys) or 'their order'}: {counts}."


def row_name(row: RowChange) -> str:
    return row.key or f"Row {row.new_row or row.old_row:,}"


def _row_words(row: RowChange) -> str:
    if row.status != Status.CHANGED:
        return f"{row_name(row)}: {row.status}."
    return f"{row_name(row)}: " + "; ".join(f"{cell.column} “{cell.old}” is now “{cell.new}”" for cell in row.cells)


def as_json(comparison: Comparison) -> bytes:
    whole = {
        "old": comparison.old_name,
        "new": comparison.new_name,
        "same": not comparison.changes,
        "same_parts": comparison.same_parts,
        "identical_files": comparison.identical_files,
        "ignored": comparison.ignored,
        "changes": list(map(_change_json, comparison.changes)),
    }
    return json.dumps(whole, indent=1).encode()


def _change_json(change: Change) -> dict[str, Any]:
    found: dict[str, Any] = {
        "status": change.status,
        "old": _part_json(change.match.old),
        "new": _part_json(change.match.new),
        "notes": change.notes,
        "pages": [_page_json(change, pair) for pair in change.pages],
        "lines": change.lines,
    }
    if change.rows:
        rows = [vars(row) | {"cells": [cell._asdict() for cell in row.cells]} for row in change.rows.rows]
        found |= {"keys": change.rows.keys, "row_counts": change.rows.counts, "rows": rows}
    return found


def _part_json(part: Part | None) -> dict[str, Any] | None:
    if part is None:
        return None
    return {"file": part.file, "group": part.group, "title": part.title, "first_page": part.first_page}


def _page_json(change: Change, pair: PagePair) -> dict[str, Any]:
    found: dict[str, Any] = {"old": pair.old, "new": pair.new}
    if marks := change.marks.get(pair):
        found |= {"old_words": marks.old.texts, "new_words": marks.new.texts}
        found["figure"] = marks.old.has_changed_figure or marks.new.has_changed_figure
    return found
