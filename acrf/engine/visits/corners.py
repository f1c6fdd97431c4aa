"""Finding a grid in a sheet: where its headings meet its forms, and which way it runs."""

from collections.abc import Iterator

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
    ways = [sheet]
    if len(sheet.rows) <= MOST_VISITS:
        merged = {(c, r): (left, top) for (r, c), (top, left) in sheet.merged.items()}
        ways.append(_Turned(sheet.file, sheet.name, [list(each) for each in zip(*sheet.rows, strict=True)], merged))
    grids = [grid for way in ways if (grid := next((each for each in _corners(way) if each.visits), None))]
    if len(grids) == 2 and grids[0].labels[grids[0].heading_row] in VISIT_KEYS:
        grids.reverse()  # where neither way sounds like visits, the corner names what stands below it
    grids = [grid for grid in grids if grid.form_rows and (grid.sheet is sheet or grid.has_only_marks)]
    return max(grids, key=lambda grid: grid.likeness, default=None)


def _corners(sheet: Sheet) -> Iterator[Grid]:
    """Where the headings may meet the forms, the surest first."""
    head = sheet.rows[:HEADING_ROWS_SEARCHED]
    for r, row in enumerate(head):
        keys = [heading_key(cell) for cell in row[:HEADING_ROWS_SEARCHED]]
        headed = [c for c, key in enumerate(keys) if key in FORM_KEYS and (r, c) not in sheet.merged]
        # Beside "Form Name", "Form" holds a code.
        yield from (Grid(sheet, r, c) for c in sorted(headed, key=lambda c: not keys[c].endswith("name")))
    # With no such heading, the forms are a column of words, under the first row that fills its width.
    column = _column_of_names(sheet.rows[:ROWS_SAMPLED])
    filled = [{cell for c, cell in enumerate(row) if cell and c != column and not is_sign(cell)} for row in head]
    widest = max(map(len, filled), default=0)
    visits = [r for r, cells in enumerate(filled) if share_of_visits(cells) > 0.3 and len(cells) > 1]
    full = [r for r, cells in enumerate(filled) if len(cells) * 2 > widest]
    yield from (Grid(sheet, r, column) for r in visits or full)


def _column_of_names(rows: list[list[str]]) -> int:
    """The first that has words beside the marks, unless its heading says that they are codes or remarks."""
    marked = [r for r, row in enumerate(rows) if any(map(is_mark, row))]
    counts = [sum(map(has_words, cells)) for cells in zip(*([rows[r] for r in marked] or rows), strict=True)]
    least = max(max(counts, default=0) * 0.8, 1)
    worded = [c for c, count in enumerate(counts) if count >= least]
    head = rows[: marked[0] if marked else 1]
    named = [c for c in worded if not any(ABOUT_FORMS.fullmatch(heading_key(row[c])) for row in head)]
    return (named or worded or [0])[0]
