"""Finding a grid in a sheet: where its headings meet its forms, and which way it runs."""

from collections.abc import Iterator
from itertools import chain

from acrf.engine.visits.cells import has_words, is_mark, is_sign, share_of_visits
from acrf.engine.visits.grid import ABOUT_FORMS, FORM_KEYS, VISIT_KEYS, Grid
from submissions.engine.findings import Location
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import HEADING_ROWS_SEARCHED, heading_key

MOST_VISITS = 1000  # a sheet with more rows is not tried with its visits down
ROWS_SAMPLED = 200


class _Turned(Sheet):
    def at(self, row: int, column: int) -> Location:
        return super().at(column, row)


def find_grid(sheet: Sheet) -> Grid | None:
    """With its visits across or down, whichever sounds more like it."""
    across = _first_grid(sheet)
    down = _first_grid(_turned(sheet)) if len(sheet.rows) <= MOST_VISITS else None
    grids = []
    if across and across.form_rows:
        grids.append(across)
    if down and down.form_rows and down.has_only_marks:
        grids.append(down)
    if across and across.labels[across.heading_row] in VISIT_KEYS:
        grids.reverse()  # where neither way sounds like visits, the corner names what stands below it
    return max(grids, key=lambda grid: grid.likeness, default=None)


def _turned(sheet: Sheet) -> Sheet:
    merged = {(c, r): (left, top) for (r, c), (top, left) in sheet.merged.items()}
    return _Turned(sheet.file, sheet.name, [list(column) for column in zip(*sheet.rows, strict=True)], merged)


def _first_grid(sheet: Sheet) -> Grid | None:
    corners = chain(_headed_corners(sheet), _unheaded_corners(sheet))
    return next((grid for grid in corners if grid.visits), None)


def _headed_corners(sheet: Sheet) -> Iterator[Grid]:
    """At such a heading as "Form", the surest first."""
    for r, row in enumerate(sheet.rows[:HEADING_ROWS_SEARCHED]):
        keys = [heading_key(cell) for cell in row[:HEADING_ROWS_SEARCHED]]
        headed = [c for c, key in enumerate(keys) if key in FORM_KEYS and (r, c) not in sheet.merged]
        # Beside "Form Name", "Form" holds a code.
        for c in sorted(headed, key=lambda c: not keys[c].endswith("name")):
            yield Grid(sheet, r, c)


def _unheaded_corners(sheet: Sheet) -> Iterator[Grid]:
    """The forms are a column of words, under a row that sounds like visits or else fills its width."""
    column = _column_of_names(sheet.rows[:ROWS_SAMPLED])
    headings = [_headings_beside(column, row) for row in sheet.rows[:HEADING_ROWS_SEARCHED]]
    widest = max(map(len, headings), default=0)
    visit_rows = [r for r, cells in enumerate(headings) if share_of_visits(cells) > 0.3 and len(cells) > 1]
    full_rows = [r for r, cells in enumerate(headings) if len(cells) > widest / 2]
    for r in visit_rows or full_rows:
        yield Grid(sheet, r, column)


def _headings_beside(column: int, row: list[str]) -> set[str]:
    return {cell for c, cell in enumerate(row) if cell and c != column and not is_sign(cell)}


def _column_of_names(rows: list[list[str]]) -> int:
    """The first that has words beside the marks, unless its heading says that they are codes or remarks."""
    marked = [row for row in rows if any(map(is_mark, row))]
    head = rows[: rows.index(marked[0])] if marked else rows[:1]
    worded = _worded_columns(marked or rows)
    for c in worded:
        if not any(ABOUT_FORMS.fullmatch(heading_key(row[c])) for row in head):
            return c
    return worded[0] if worded else 0


def _worded_columns(rows: list[list[str]]) -> list[int]:
    """Those with nearly as many cells of words as any."""
    counts = [sum(map(has_words, cells)) for cells in zip(*rows, strict=True)]
    least = max(max(counts, default=0) * 0.8, 1)
    return [c for c, count in enumerate(counts) if count >= least]
