"""A visit-form matrix: finding the sheet that holds it, as a grid or as a list."""

from collections.abc import Iterator

from acrf.engine.visits.cells import share_of_visits
from acrf.engine.visits.corners import find_grid
from acrf.engine.visits.grid import Grid
from acrf.engine.visits.lists import bare_list, headed_list, read_list
from acrf.engine.visits.schedule import Schedule
from submissions.engine.findings import Findings, Location
from submissions.formats.spreadsheets.reader import Sheet
from submissions.formats.spreadsheets.tables import Table


def read_matrix(sheets: list[Sheet], findings: Findings) -> Schedule | None:
    sheets = sorted(sheets, key=lambda sheet: sheet.hidden)
    matrices = (_sure(sheet) for sheet in sheets)
    sure = [matrix for matrix in matrices if matrix]
    found = sure[0] if sure else next(_possible(sheets), None)
    if found is None:
        return None
    if others := [matrix.sheet.name for matrix in sure[1:] if not matrix.sheet.hidden]:
        at = Location(found.sheet.file, found.sheet.name)
        message = "Only this sheet is read, though others hold a matrix too"
        findings.warning("matrix.other-sheets", message, at, "Put all the visits on one sheet.", others)
    return found.read(findings) if isinstance(found, Grid) else read_list(found)


def is_matrix(sheets: list[Sheet]) -> bool:
    """Only where it is sure: any sheet of marks would pass for a grid."""
    return any(map(_sure, sheets))


def _sure(sheet: Sheet) -> Grid | Table | None:
    grid, table = find_grid(sheet), headed_list(sheet)
    if grid is None:
        return table
    if table and _is_rather_a_list(table, grid):
        return table
    if grid.has_only_marks and (grid.is_headed or grid.has_known_visits):
        return grid
    if table:
        return table
    return grid if grid.is_headed and grid.likeness > 0 else None


def _is_rather_a_list(table: Table, grid: Grid) -> bool:
    """A list may have a column of marks, such as "Required", and a grid a column "Folder"."""
    is_turned = grid.sheet is not table.sheet
    return is_turned or share_of_visits(row["Visit"] for row in table) > share_of_visits(grid.visits.values())


def _possible(sheets: list[Sheet]) -> Iterator[Grid | Table]:
    """The likeliest first."""
    grids = list(filter(None, map(find_grid, sheets)))
    yield from (grid for grid in grids if grid.has_only_marks)
    yield from filter(None, map(bare_list, sheets))
    yield from (grid for grid in grids if grid.is_headed or grid.likeness > 0)
