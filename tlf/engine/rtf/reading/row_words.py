"""What the words of a row's definition do to it."""

from dataclasses import dataclass, replace
from typing import Any

from tlf.engine.rtf.document import CellFormat, Padding, RowFormat, Unknown
from tlf.engine.rtf.reading import borders
from tlf.engine.rtf.reading.borders import SIDES, TWIPS, points
from tlf.engine.rtf.reading.tables import Tables
from tlf.engine.rtf.reading.tokens import Word

MOST_CELLS = 63  # in one row, for Word
IN_TWIPS = 3  # the one unit of padding and of width that counts
ROW_LENGTHS = {"trleft": "left_edge", "trgaph": "gap", "trrh": "height"}
ROW_SWITCHES = {"trhdr": "is_heading", "trkeep": "keeps_together", "trkeepfollow": "keeps_with_next"}
ROW_ALIGNMENTS = {"trql": "left", "trqc": "center", "trqr": "right"}
CELL_ALIGNMENTS = {"clvertalt": "top", "clvertalc": "center", "clvertalb": "bottom"}
MERGES = {"clmrg": "joins_left", "clvmgf": "starts_merge_down", "clvmrg": "joins_above"}
SHADINGS = {"clcbpat", "clcfpat", "clshdng"}
# Word has always read a cell's left padding as its top and its top as its left, and SAS writes them so.
CELL_SIDES = SIDES | {"l": "top", "t": "left"}
PADDINGS = {f"clpad{letter}": ("cell", side) for letter, side in CELL_SIDES.items()}
PADDINGS |= {f"trpadd{letter}": ("row", side) for letter, side in SIDES.items()}
PADDING_UNITS = {f"{name[:-1]}f{name[-1]}": place for name, place in PADDINGS.items()}
FITTING = {"trautofit", "trftsWidth"}  # with the numbers that are not harmless
CELL_PADDINGS = frozenset(place for place in PADDINGS.values() if place[0] == "cell")
IN_PERCENT = 2
SAME_WIDTH = 1  # point
WORDS = {
    "trowd", "cellx", "irow", "clwWidth", "clftsWidth", *ROW_LENGTHS, *ROW_SWITCHES, *ROW_ALIGNMENTS, *CELL_ALIGNMENTS,
    *MERGES, *SHADINGS, *PADDINGS, *PADDING_UNITS, *FITTING, *borders.SELECTIONS, *borders.DESCRIPTIONS,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Definition:
    """A row's definition so far. It outlasts groups, and may stand before, between or after the cells' texts."""

    row: RowFormat = RowFormat()
    cell: CellFormat = CellFormat()  # that the next \cellx ends
    open_border: str = ""  # the word that named the border that is being described
    no_padding: frozenset[tuple[str, str]] = frozenset(PADDINGS.values())  # the sides that lack the unit
    width: float = 0  # that the cell asks for
    width_unit: int = 0
    asks_for_fitting: bool = False
    is_fitted: bool = False  # Word numbers the rows that it saves, and their edges are the fitted ones


NEW_ROW = Definition()


def changed_definition(definition: Definition, word: Word, tables: Tables) -> Definition:
    name = word.name
    if name == "trowd":
        return NEW_ROW
    if name == "cellx":
        return _with_cell(definition, points(word))
    if name in borders.SELECTIONS or name in borders.DESCRIPTIONS:
        return _with_border(definition, word, tables)
    if name in PADDINGS or name in PADDING_UNITS:
        return _with_padding(definition, word)
    if name == "irow":
        return replace(definition, is_fitted=True)
    if name == "clwWidth":
        return replace(definition, width=points(word))
    if name == "clftsWidth":
        return replace(definition, width_unit=word.number or 0)
    if name in FITTING:
        return replace(definition, asks_for_fitting=True)
    if name.startswith("cl"):
        return replace(definition, cell=_cell(definition.cell, word, tables))
    return replace(definition, row=_row(definition.row, word))


def _row(row: RowFormat, word: Word) -> RowFormat:
    change: dict[str, Any]
    if word.name in ROW_LENGTHS:
        change = {ROW_LENGTHS[word.name]: points(word)}
    elif word.name in ROW_SWITCHES:
        change = {ROW_SWITCHES[word.name]: word.number != 0}
    else:
        change = {"alignment": ROW_ALIGNMENTS[word.name]}
    return replace(row, **change)


def _cell(cell: CellFormat, word: Word, tables: Tables) -> CellFormat:
    if word.name in CELL_ALIGNMENTS:
        return cell._replace(alignment=CELL_ALIGNMENTS[word.name])
    if word.name in SHADINGS:
        return cell._replace(shading=borders.shaded(cell.shading, word, tables))
    change: dict[str, Any] = {MERGES[word.name]: True}
    return cell._replace(**change)


def _with_cell(definition: Definition, right_edge: float) -> Definition:
    row, cell = definition.row, definition.cell
    if len(row.cells) == MOST_CELLS:
        raise Unknown(f"a row of over {MOST_CELLS} cells")
    right_edge, is_in_doubt = _right_edge(definition, right_edge)
    cell = cell._replace(right_edge=right_edge, padding=_counted(cell.padding, "cell", definition))
    row = replace(row, cells=(*row.cells, cell), padding=_counted(row.padding, "row", definition))
    return Definition(
        row,
        no_padding=definition.no_padding | CELL_PADDINGS,
        asks_for_fitting=definition.asks_for_fitting or is_in_doubt,
        is_fitted=definition.is_fitted,
    )


def _right_edge(definition: Definition, given: float) -> tuple[float, bool]:
    r"""And whether Word may put it elsewhere, because the cell asks for another width.

    The width serves where the edges are mere counts, as in `\clwWidth1440\clftsWidth3\cellx2`.
    """
    row, width = definition.row, definition.width
    if definition.is_fitted or definition.width_unit != IN_TWIPS or width <= 0:
        return given, definition.width_unit == IN_PERCENT
    left_edge = row.cells[-1].right_edge if row.cells else row.left_edge
    if 0 <= given <= MOST_CELLS / TWIPS:
        return left_edge + width, False
    return given, abs(given - left_edge - width) > row.gap + SAME_WIDTH


def _counted(padding: Padding, holder: str, definition: Definition) -> Padding:
    return padding._replace(**{side: None for place, side in definition.no_padding if place == holder})


def _with_padding(definition: Definition, word: Word) -> Definition:
    if word.name in PADDING_UNITS:
        place, ignored = {PADDING_UNITS[word.name]}, definition.no_padding
        return replace(definition, no_padding=ignored - place if word.number == IN_TWIPS else ignored | place)
    holder, side = PADDINGS[word.name]
    row, cell, change = definition.row, definition.cell, {side: max(points(word), 0)}
    if holder == "row":
        return replace(definition, row=replace(row, padding=row.padding._replace(**change)))
    return replace(definition, cell=cell._replace(padding=cell.padding._replace(**change)))


def _with_border(definition: Definition, word: Word, tables: Tables) -> Definition:
    is_selection = word.name in borders.SELECTIONS
    selection = word.name if is_selection else definition.open_border
    is_of_cell = selection in borders.CELL_SIDES
    sides = borders.CELL_SIDES.get(selection) or borders.ROW_SIDES.get(selection)
    if not sides:
        return replace(definition, open_border="") if definition.open_border else definition
    lines = definition.cell.borders if is_of_cell else definition.row.borders
    lines = borders.cleared(lines, sides) if is_selection else borders.described(lines, sides, word, tables)
    if is_of_cell:
        return replace(definition, cell=definition.cell._replace(borders=lines), open_border=selection)
    return replace(definition, row=replace(definition.row, borders=lines), open_border=selection)
