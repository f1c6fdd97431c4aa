"""Finding the number, title and population among the cells of a page's head."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice, tee
from typing import NamedTuple

from submissions.engine.titles import Title, as_population, runs_on
from tlf.engine.plan.head_lines import HeadLine, head_lines
from tlf.engine.plan.heads import LEFT, MOST_ROWS, RIGHT, Cell, Row
from tlf.engine.plan.numbers import with_kind, without_kind

MOST_TITLE_LINES = 4
# Takes “Summary of Age” and “Deaths by Arm”. Leaves “Example Pharma” and “Part A”.
TITLE_LIKE = re.compile(r"\b(summary|listing|plot|of|by|with|from|for)\b", re.I)
BY_LINE = re.compile(r"[\w ]{1,25}(:| ?=)")  # as “Treatment: Placebo” is
IN_HEADER = "may belong to the page header"
NOT_FOUND = "was not found on the page"


class _Number(NamedTuple):
    title: Title  # with the words that follow the number in its cell
    line: int
    cell: Cell


def title_in(rows: Iterable[Row], stem: str = "") -> Title:
    """`stem` is the file's name. Rows are taken only as far as the table, since a PDF's are slow to measure."""
    rows, again = tee(rows)
    lines = head_lines(rows, stem)
    number = _number_in(lines, stem)
    title, block = _numbered_title(number, lines) if number else _unnumbered_title(lines)
    others = [cell.text for line in lines if not line.is_of_table for cell in line.cells if cell not in block]
    text, population = _joined(block, is_numbered=bool(title.number))
    population = population or next(filter(None, map(_population, others)), "")
    population = population or _named_population(islice(again, len(lines) + 1))
    if not text:
        return replace(title, text=population if number else "", population=population, text_doubt=NOT_FOUND)
    printed = (*(cell.text for cell in block), *others)
    return replace(title, text=text, population=population, lines=printed[:MOST_ROWS])


def _number_in(lines: list[HeadLine], stem: str) -> _Number | None:
    """`Table 14.1.1` goes before a section's heading above it, such as `Appendix 16.2` or `14.1 Demographics`."""
    numbers, is_in_table = [], False
    for place, line in enumerate(lines):
        is_in_table |= line.is_of_table
        for cell in line.cells:
            title = with_kind(cell.text) or (None if is_in_table else without_kind(cell.text, stem))
            if title and not (title.number_doubt and is_in_table):
                numbers.append(_Number(title, place, cell))

    def rank(number: _Number) -> tuple[bool, ...]:
        title = number.title
        is_section = any(other.title.number.startswith(f"{title.number}.") for other in numbers)
        return not title.number, bool(title.number_doubt), is_section, title.is_bare

    return min(numbers, key=rank, default=None)


def _numbered_title(number: _Number, lines: list[HeadLine]) -> tuple[Title, Row]:
    """With the cells that may hold its words, from the first."""
    title, cells = number.title, lines[number.line].cells
    later = lines[number.line + 1 :]
    below = _column(later, number.cell.side)
    if title.text:
        return title, [number.cell._replace(text=title.text), *below]
    beside = [cell for cell in cells[cells.index(number.cell) + 1 :] if not _population(cell.text)]
    if beside:
        is_beside, doubt = _is_beside(number.cell, beside[0], below)
        if is_beside:
            return replace(title, text_doubt=doubt), [beside[0], *_column(later, beside[0].side)]
        return replace(title, text_doubt=doubt), below
    if below:
        return _title_below(title, lines[number.line], later, below)
    above = [cell for line in lines[: number.line] if not line.is_page_header for cell in line.cells]
    return replace(title, text_doubt="stands above the number"), above[-1:]


def _title_below(title: Title, line: HeadLine, later: list[HeadLine], below: Row) -> tuple[Title, Row]:
    """Under a number that has its line to itself, a line in several parts is more likely a header or a heading."""
    first = next(other for other in later if below[0] in other.cells)
    if line.is_split or not first.is_split or TITLE_LIKE.search(below[0].text):
        return title, below
    whole = _column([other for other in later if other.is_of_table or not other.is_split], "")
    if whole and TITLE_LIKE.search(whole[0].text):
        return title, whole
    return replace(title, text_doubt="shares its line with other text"), below


def _column(lines: list[HeadLine], side: str) -> Row:
    """One cell of each line, down to the table."""
    column: Row = []
    for line in lines:
        if line.is_of_table:
            break
        cell = _cell_on(side, line)
        if cell is None:
            if line.cells and column:
                break
            continue
        is_column_heading = len(line.cells) > 1 and column and not _population(cell.text)
        if with_kind(cell.text) or (is_column_heading and not runs_on(column[-1].text, cell.text)):
            break
        column.append(cell)
    return column


def _cell_on(side: str, line: HeadLine) -> Cell | None:
    """The first on this side, or else the first that is not at the right."""
    fitting = [cell for cell in line.cells if cell.side == side]
    fitting = fitting or [cell for cell in line.cells if cell.side != RIGHT]
    return fitting[0] if fitting else None


def _is_beside(number: Cell, beside: Cell, below: Row) -> tuple[bool, str]:
    """Whether the title is the cell after the number, rather than the one under it, and why that may be wrong.

    Takes `Table 1 | Summary of Age` over `Part A`. Leaves `Table 1 | Acme` over `Summary of Age`.
    """
    under = next((cell for cell in below if not _population(cell.text)), None)
    if not under or number.text.endswith(":") or runs_on(beside.text, under.text):
        return True, ""
    if beside.side == number.side != "":  # both are in one part of the page, a tab apart
        return True, ""
    like_beside, like_under = (bool(TITLE_LIKE.search(cell.text)) for cell in (beside, under))
    if like_beside != like_under:
        return like_beside, ""
    is_beside = beside.side != RIGHT or len(beside.text.split()) > len(under.text.split())
    return is_beside, f"was chosen over “{(under if is_beside else beside).text}”"


def _unnumbered_title(lines: list[HeadLine]) -> tuple[Title, Row]:
    """A line by itself above the table: a centred one, else one under the study's name, else the first."""
    end = next((place for place, line in enumerate(lines) if line.is_of_table), len(lines))
    alone = {place: line.cells[0] for place, line in enumerate(lines[:end]) if _may_be_title(line)}
    if not alone:
        return Title(), []
    study = next((place for place, line in enumerate(lines[:end]) if line.names_study), -1)

    def rank(place: int) -> tuple[bool, ...]:
        cell = alone[place]
        is_plain = not TITLE_LIKE.search(cell.text)
        is_over_study = place < study and is_plain
        return lines[place].is_page_header, is_over_study, cell.side == LEFT and is_plain, " " not in cell.text

    best = min(alone, key=rank)
    is_title_like = TITLE_LIKE.search(alone[best].text)
    is_clear = len({*alone.values()}) == 1 or (is_title_like and best == min(alone))
    doubt = "" if is_clear else "is one of several lines that could be the title"
    if lines[best].is_page_header or (best < study and not is_title_like):
        doubt = IN_HEADER
    return Title(text_doubt=doubt), [alone[best], *_column(lines[best + 1 :], alone[best].side)]


def _may_be_title(line: HeadLine) -> bool:
    """Takes `Summary of Age` by itself. Leaves `Safety Population`, and `Draft` at the right."""
    return len(line.cells) == 1 and line.cells[0].side != RIGHT and not _population(line.cells[0].text)


def _joined(block: Row, is_numbered: bool) -> tuple[str, str]:
    """The title and population. A title runs on in mid-sentence, and from its number down to its population."""
    populations = _population_cells(block)
    cells = [cell for cell in block if cell not in populations][:MOST_TITLE_LINES]
    population = _population(populations[0].text) if populations else ""
    enclosed = block[: block.index(populations[0])] if populations and is_numbered else []
    taken = cells[:1]
    for cell in cells[1:]:
        is_enclosed = cell in enclosed and not BY_LINE.match(cell.text)
        if not (is_enclosed or taken[-1].is_full or runs_on(taken[-1].text, cell.text)):
            break
        taken.append(cell)
    return " ".join(cell.text for cell in taken), population


def _population_cells(block: Row) -> Row:
    """Takes `Safety Population`. Leaves `Study Population` above it, which is then the title."""
    populations = [cell for cell in block if _population(cell.text)]
    is_first_the_title = len(populations) > 1 and block[0] == populations[0] and ":" not in block[0].text
    return populations[1:] if is_first_the_title else populations


def _population(text: str) -> str:
    found = None if with_kind(text) else as_population(text)
    return (found["named"] or found["alone"]) if found else ""


def _named_population(rows: Iterable[Row]) -> str:
    """Takes a table's row `Analysis set: ITT`."""
    texts = (cell.text for row in rows for cell in row if ":" in cell.text)
    return next(filter(None, map(_population, texts)), "")
