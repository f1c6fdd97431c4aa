"""One page of a time and events table: its columns, its rows, and the marks where they meet."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import filterfalse, groupby

from acrf.engine.crf.names import key
from acrf.engine.visits.cells import FORM, is_sign
from acrf.engine.visits.mark_columns import Span, columns_of
from acrf.engine.visits.phrases import Phrase

TITLE = re.compile(r"\btimes? (?:and|&) events?\b", re.I)
KEY = re.compile(r"key ?:|\[\w\] ?=|[A-Z]{1,2} ?= ?[A-Z]", re.I)
ABOVE_VISITS = re.compile(r"(study )?(element|epoch|period|phase)s?", re.I)
BELOW_VISITS = re.compile(r"(visit )?start( hours?)?|visit start|(visit|study) (days?|window)", re.I)
# A form's order in its visit, with its kind: "3", "4-DF" or, where the cell wraps, "5-C-".
ORDER = re.compile(r"[1-9]\d{0,2}(?:[ ,/-]*(?:C|DF|RF|AF|A|D|R))*-?")
CORNERS = {key(heading) for heading in [*FORM, "Procedure", "Procedures", "Activity", "Activities"]}
LINES_OF_A_NAME = 6
# In sizes of type:
WRAP = 1.35  # from a line to the next of its cell
WRAP_IN_HEADING = 1.6
REACH = 2.5  # from a row's name to its marks


@dataclass(eq=False)
class Cell:
    lines: list[Phrase]

    @property
    def text(self) -> str:
        return re.sub(r"(?<=\w)- (?=\w)", "-", " ".join(line.text for line in self.lines))

    def apart_across(self, phrase: Phrase) -> float:
        """Less than 0 where they overlap."""
        return Span.of(self.lines).apart(Span.of([phrase]))

    def apart_down(self, phrase: Phrase) -> float:
        return min(line.apart_down(phrase) for line in self.lines)


@dataclass
class Columns:
    visits: list[Cell]
    start: float  # across the page: the forms' names and short names stand before it


@dataclass
class Row:
    name: Cell
    short_name: str = ""
    marks: dict[Cell, str] = field(default_factory=dict)  # by visit


@dataclass
class PrintedGrid:
    columns: Columns
    rows: list[Row]
    strays: list[Phrase]  # marks in a cell that has one already, as where a row or a column was missed
    unsure: list[tuple[Row, Cell]] = field(default_factory=list)  # marks that may be of the visit beside


def read_grid(phrases: list[Phrase], titles: set[str], earlier: Columns | None) -> PrintedGrid | None:
    """`titles` are the keys of the CRF's forms. A page with no headings has the `earlier` page's columns."""
    names = _name_lines(phrases, titles)
    if not names:
        return None
    corners = _corners(phrases, names[-1])
    columns = earlier
    names = [name for name in names if not TITLE.search(name.text)]
    if corners and not _has_form_above(corners[0], names, titles):
        names = [name for name in names if corners[0].is_above(name)]
        columns, names = _under_headings(phrases, corners, names)
    if columns is None or not columns.visits or not names:
        return None
    return _marked_grid(phrases, columns, _rows(names, phrases, titles), names[0])


def _corners(phrases: list[Phrase], last_name: Phrase) -> list[Phrase]:
    """The headings over the forms' names, such as "Assessment" and "CRF", on the first line that has one."""
    corners = [phrase for phrase in phrases if key(phrase.text) in CORNERS and phrase.is_above(last_name)]
    return [corner for corner in corners if corner.apart_down(corners[0]) < corner.size]


def _has_form_above(corner: Phrase, names: list[Phrase], titles: set[str]) -> bool:
    """Takes "Assessment" below "Vital Signs": it is then part of a row, and heads nothing."""
    return any(key(name.text) in titles and name.is_above(corner) for name in names)


def _marked_grid(phrases: list[Phrase], columns: Columns, rows: list[Row], first_name: Phrase) -> PrintedGrid:
    """Gives the rows their short names and their marks."""
    body = [phrase for phrase in phrases if min(row.name.apart_down(phrase) for row in rows) < REACH * phrase.size]
    hours = [phrase for phrase in phrases if BELOW_VISITS.fullmatch(phrase.text)]
    body = [phrase for phrase in body if not _is_of_headings(phrase, columns, hours, first_name)]
    _add_short_names(rows, body, columns)
    under_visits = [phrase for phrase in body if phrase.left > columns.start]
    marks = list(filter(_is_mark, under_visits))
    grid = PrintedGrid(columns, rows, strays=list(filter(_is_several_marks, under_visits)))
    for column in columns_of(marks, [Span.of(visit.lines) for visit in columns.visits]):
        for mark in column.marks:
            _place(mark, columns.visits[column.heading], column.is_sure, grid)
    return grid


def _is_mark(phrase: Phrase) -> bool:
    """Takes "3", "4-DF" and "X". Leaves "0", a dash, and the "C" into which "4-C" has wrapped."""
    is_tick = is_sign(phrase.text) and (phrase.text[0] in "xX(" or not phrase.text.isascii())
    return bool(ORDER.fullmatch(phrase.text)) or (is_tick and phrase.text not in "–—")


def _is_several_marks(phrase: Phrase) -> bool:
    """Such as "4-DF 5-DF", where two cells touch."""
    words = phrase.text.split()
    return len(words) > 1 and all(word == "X" or ORDER.fullmatch(word) for word in words)


def _name_lines(phrases: list[Phrase], titles: set[str]) -> list[Phrase]:
    """The column in which most lines start a form's name, down to the table's key."""
    starts = [phrase for phrase in phrases if _starts_a_title(phrase.text, titles)]
    if not starts:
        return []
    usual = _usual_edge(starts)
    first = next(phrase for phrase in starts if round(phrase.left) == usual)
    end = next((phrase for phrase in phrases if KEY.match(phrase.text) and first.is_above(phrase)), None)
    in_column = [phrase for phrase in phrases if _is_in_names_column(phrase, usual)]
    return [phrase for phrase in in_column if end is None or phrase.is_above(end)]


def _usual_edge(phrases: list[Phrase]) -> int:
    """Of two that are as common, the one further left."""
    edges = Counter(round(phrase.left) for phrase in phrases)
    return max(edges, key=lambda edge: (edges[edge], -edge))


def _is_in_names_column(phrase: Phrase, names_edge: float) -> bool:
    """Takes a line that starts about at the edge. Leaves a row's number, and a footer that starts far before it."""
    reaches_edge = phrase.left - phrase.size < names_edge < phrase.right
    starts_near = phrase.left > names_edge - 3 * phrase.size
    return reaches_edge and starts_near and not _is_row_number(phrase, names_edge)


def _is_row_number(phrase: Phrase, names_edge: float) -> bool:
    return phrase.text.isdigit() and phrase.left < names_edge - 1


def _starts_a_title(text: str, titles: set[str]) -> bool:
    """Takes "Vital" and "3 Vital" for Vital Signs. Leaves "Vi", and the heading "Assessment"."""
    if len(text) <= 2 or key(text) in CORNERS:
        return False
    spellings = key(text), key(_unnumbered(text))
    return any(title.startswith(spellings) for title in titles)


def _unnumbered(name: str) -> str:
    return re.sub(r"^\d+ ", "", name)


def _under_headings(phrases: list[Phrase], corners: list[Phrase], names: list[Phrase]) -> tuple[Columns, list[Phrase]]:
    """The visits beside "Assessment" and "CRF", and the lines of names below their row."""
    corner = corners[0]
    start = max(phrase.right for phrase in corners)
    floors = [phrase for phrase in phrases if corner.is_above(phrase) and BELOW_VISITS.fullmatch(phrase.text)]
    floor = min([*floors[:1], *names[:1]], key=lambda phrase: phrase.baseline, default=corner)
    band = _headings_band(phrases, corner, start, floor)
    names = [name for name in names if not any(map(name.is_level_with, floors)) and key(name.text) != "hours"]
    visits = _headings(band, corner)
    if visits and len(corners) == 1:
        _drop_corner(visits[0], corner)
    return Columns(visits, start), names


def _drop_corner(first: Cell, corner: Phrase) -> None:
    """The heading "CRF" runs into the first visit's where their cells are just a space apart."""
    for line in filter(corner.is_level_with, first.lines):
        word, _, rest = line.text.partition(" ")
        if rest and key(word) in CORNERS:
            line.text = rest


def _headings_band(phrases: list[Phrase], corner: Phrase, start: float, floor: Phrase) -> list[Phrase]:
    """What stands beside the corner: below the table's title or its "Epoch" row, and above the `floor`."""
    above = [phrase for phrase in phrases if ABOVE_VISITS.fullmatch(phrase.text) or TITLE.search(phrase.text)]
    ceiling = [phrase for phrase in above if phrase.is_above(corner)][-1:]
    band = [phrase for phrase in phrases if phrase.left > start and phrase.is_above(floor)]
    band = list(filterfalse(_starts_a_wrapped_mark, band))
    return [phrase for phrase in band if all(line.is_above(phrase) for line in ceiling)]


def _starts_a_wrapped_mark(phrase: Phrase) -> bool:
    """The "4-" over "DF" may stand above its form's name, and is still no part of a heading."""
    return phrase.text.endswith("-") and bool(ORDER.fullmatch(phrase.text))


def _headings(band: list[Phrase], corner: Phrase) -> list[Cell]:
    """Each grows from its line nearest to the corner's, by lines that follow closely and reach no other heading."""
    cells: list[Cell] = []
    for phrase in sorted(band, key=corner.apart_down):
        overlapped = [cell for cell in cells if cell.apart_across(phrase) < 0]
        if not overlapped and phrase.apart_down(corner) < 2 * REACH * phrase.size:
            cells.append(Cell([phrase]))
        elif len(overlapped) == 1 and overlapped[0].apart_down(phrase) < WRAP_IN_HEADING * phrase.size:
            overlapped[0].lines.append(phrase)
    for cell in cells:
        cell.lines.sort(key=lambda line: line.baseline)
    # A page's header, or an element's name, stands wholly above the row.
    in_row = [cell for cell in cells if cell.apart_down(corner) < WRAP * corner.size or _is_flush(cell, cells)]
    return sorted(in_row, key=lambda cell: cell.lines[0].left)


def _is_flush(cell: Cell, cells: list[Cell]) -> bool:
    """Whether it starts or ends level with the heading that is nearest to the corner's line."""
    return cell.lines[0].is_level_with(cells[0].lines[0]) or cell.lines[-1].is_level_with(cells[0].lines[-1])


def _is_of_headings(phrase: Phrase, columns: Columns, hours: list[Phrase], first_name: Phrase) -> bool:
    """Such as the "2" into which "Week 2" has wrapped, or the hour at which a visit starts."""
    if any(phrase is line for visit in columns.visits for line in visit.lines):
        return True
    to_name = phrase.apart_down(first_name)
    return phrase.is_above(first_name) and any(phrase.apart_down(row) <= to_name for row in hours)


def _rows(names: list[Phrase], phrases: list[Phrase], titles: set[str]) -> list[Row]:
    """With no borders, lines are one name where they spell a form's, or else follow as closely as wrapped text."""
    if all(name.row is not None for name in names):
        return [Row(Cell(list(lines))) for _, lines in groupby(names, lambda name: name.row)]
    numbers = [phrase for phrase in phrases if _is_row_number(phrase, names[0].left)]
    rows: list[Row] = []
    while names:
        length = _title_length(names, numbers, titles)
        line = names[0]
        is_close = bool(rows) and rows[-1].name.apart_down(line) < WRAP * line.size
        if not length and is_close and not _has_number([line], numbers, rows[-1].name.lines):
            rows[-1].name.lines.append(line)
        else:
            rows.append(Row(Cell(names[: length or 1])))
        names = names[length or 1 :]
    return rows


def _has_number(lines: list[Phrase], numbers: list[Phrase], before: list[Phrase]) -> bool:
    """Whether `lines` start a numbered row, the lines `before` them having had their number."""
    had_one = any(line.is_level_with(number) for line in before for number in numbers)
    return had_one and any(line.is_level_with(number) for line in lines for number in numbers)


def _title_length(names: list[Phrase], numbers: list[Phrase], titles: set[str]) -> int:
    """The most lines, from the first, that spell the name of a form. 0 if none do."""
    for length in range(min(len(names), LINES_OF_A_NAME), 0, -1):
        text = Cell(names[:length]).text
        if _has_number(names[1:length], numbers, names[:1]):
            continue
        if key(text) in titles:
            return length
        if key(_unnumbered(text)) in titles:
            names[0].text = _unnumbered(names[0].text)
            return length
    return 0


def _add_short_names(rows: list[Row], body: list[Phrase], columns: Columns) -> None:
    """They stand between the names and the visits, under "CRF"."""
    for phrase in body:
        row = min(rows, key=lambda row: row.name.apart_down(phrase))
        if max(line.right for line in row.name.lines) < phrase.left < columns.start:
            row.short_name += phrase.text


def _place(mark: Phrase, visit: Cell, is_sure: bool, grid: PrintedGrid) -> None:
    row = min(grid.rows, key=lambda row: row.name.apart_down(mark))
    if visit in row.marks:
        grid.strays.append(mark)
        return
    row.marks[visit] = mark.text
    if not is_sure:
        grid.unsure.append((row, visit))
