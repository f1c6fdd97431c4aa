"""The rows and cells in which two transport files, or two CSVs, differ."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from submissions.comparing.files import XPORT, head_of
from submissions.comparing.matching import Status
from submissions.comparing.named_rows import by_first_column
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Type, Variable, shown
from submissions.formats.datasets.sas import read_xport
from submissions.formats.delimited import read_delimited, rows_of

MOST_LISTED = 10_000  # rows; all are counted
MOST_LEADING = 6  # columns tried as a key
# The variables that name a record: of a site, of a subject's finding or event, and by its sequence number.
KEYS = [
    re.compile(r"STUDYID|SITEID|ARM|COHORT|ENDPOINT"),
    re.compile(r"USUBJID|PARAMCD|QNAM|IDVARVAL|..TESTCD|..TERM|..TRT|A?VISIT(N|NUM)?|ATPTN?|..TPTNUM|DTYPE|..STDTC"),
    re.compile(r"USUBJID|.{1,2}SEQ"),
]
Row = tuple[str, ...]
Pair = tuple[int | None, int | None]  # a row's place in each table, from 0


class CellChange(NamedTuple):
    column: str
    old: str
    new: str


@dataclass(frozen=True)
class RowChange:
    status: Status
    key: str  # such as "SITEID 0101, ARM Placebo"; blank where no columns name a row
    old_row: int | None  # from 1, without the headings
    new_row: int | None
    cells: list[CellChange]  # those that differ; or all that are filled, of a row that is added or lost


@dataclass(frozen=True)
class RowDifferences:
    keys: list[str]
    notes: list[str]  # on columns, labels and order
    counts: dict[Status, int]
    rows: list[RowChange]


@dataclass
class _Table:
    columns: list[str]
    rows: list[Row]
    properties: dict[str, str] = field(default_factory=dict)

    def only(self, columns: list[str]) -> list[Row]:
        if columns == self.columns:
            return self.rows
        places = [self.columns.index(column) for column in columns]
        return [tuple(row[place] for place in places) for row in self.rows]


def has_rows(source: Source) -> bool:
    return source.name.lower().endswith(".csv") or head_of(source).startswith(XPORT)


def row_differences(old: Source, new: Source) -> RowDifferences:
    return _differences(_read(old), _read(new))


def differences_by_name(old: Source, new: Source) -> dict[str, RowDifferences]:
    """Of two CSVs whose rows are parts: for each name in the first column of both, which is its part's title."""
    before, now = _read(old), _read(new)
    old_rows = by_first_column(before.rows)
    return {
        name: _differences(replace(before, rows=old_rows[name]), replace(now, rows=rows))
        for name, rows in by_first_column(now.rows).items()
        if name in old_rows
    }


def _differences(before: _Table, now: _Table) -> RowDifferences:
    columns = [column for column in now.columns if column in before.columns]
    old_rows, new_rows = before.only(columns), now.only(columns)
    keys, pairs = _best_pairing(before, now, columns)
    counts = dict.fromkeys(Status, 0)
    changes: list[RowChange] = []
    for left, right in pairs:
        old_row, new_row = None if left is None else old_rows[left], None if right is None else new_rows[right]
        status = _status(old_row, new_row)
        counts[status] += 1
        if status != Status.SAME and len(changes) < MOST_LISTED:
            key = _key_in_words(keys, columns, new_row or old_row or ())
            cells = _changed_cells(columns, old_row, new_row)
            changes.append(RowChange(status, key, _from_one(left), _from_one(right), cells))
    return RowDifferences(keys, list(_notes(before, now, pairs)), counts, changes)


def _key_in_words(keys: list[str], columns: list[str], row: Row) -> str:
    values = dict(zip(columns, row, strict=True))
    return ", ".join(f"{name} {values[name]}" for name in keys if values[name])


def _changed_cells(columns: list[str], old: Row | None, new: Row | None) -> list[CellChange]:
    cells = map(CellChange._make, zip_longest(columns, old or (), new or (), fillvalue=""))
    return [cell for cell in cells if cell.old != cell.new]


def _from_one(place: int | None) -> int | None:
    return None if place is None else place + 1


def _status(old: Row | None, new: Row | None) -> Status:
    if old is None:
        return Status.ADDED
    if new is None:
        return Status.LOST
    return Status.SAME if old == new else Status.CHANGED


def _column_notes(old: list[str], new: list[str]) -> Iterator[str]:
    yield from (f"{column} is added." for column in new if column not in old)
    yield from (f"{column} is lost." for column in old if column not in new)
    if [column for column in old if column in new] != [column for column in new if column in old]:
        yield "The columns are in another order."


def _notes(old: _Table, new: _Table, pairs: list[Pair]) -> Iterator[str]:
    yield from _column_notes(old.columns, new.columns)
    for name, value in new.properties.items():
        if old.properties.get(name, value) != value:
            yield f"{name} was “{old.properties[name]}”, and is “{value}”."
    kept = [left for left, right in pairs if left is not None and right is not None]
    if kept != sorted(kept):
        yield "The rows are in another order."


def _best_pairing(old: _Table, new: _Table, columns: list[str]) -> tuple[list[str], list[Pair]]:
    """By the key that leaves the fewest rows different; with none that names each row once, by their order."""
    old_rows, new_rows = old.only(columns), new.only(columns)

    def differing(pairs: list[Pair]) -> int:
        return sum(left is None or right is None or old_rows[left] != new_rows[right] for left, right in pairs)

    def is_key(keys: list[str]) -> bool:
        return bool(keys) and all(len(set(table.only(keys))) == len(table.rows) for table in (old, new))

    named = [[column for column in columns if pattern.fullmatch(column)] for pattern in KEYS]
    leading = (columns[:count] for count in range(1, min(MOST_LEADING + 1, len(columns))))
    candidates = list(filter(is_key, named)) or [keys for keys in [next(filter(is_key, leading), [])] if keys]
    pairings = [(keys, _by_key(old.only(keys), new.only(keys))) for keys in candidates]
    if not pairings:
        return [], _by_order(old_rows, new_rows)
    return min(pairings, key=lambda pairing: differing(pairing[1]))


def _by_key(old: list[Row], new: list[Row]) -> list[Pair]:
    places = {key: place for place, key in enumerate(old)}
    pairs: list[Pair] = [(places.pop(key, None), place) for place, key in enumerate(new)]
    return pairs + [(place, None) for place in places.values()]


def _by_order(old: list[Row], new: list[Row]) -> list[Pair]:
    codes = {row: code for code, row in enumerate({*old, *new})}
    pairs: list[Pair] = []
    for step in Levenshtein.opcodes([codes[row] for row in old], [codes[row] for row in new], score_hint=64):
        pairs += zip_longest(range(step.src_start, step.src_end), range(step.dest_start, step.dest_end))
    return pairs


def _read(source: Source) -> _Table:
    if not head_of(source).startswith(XPORT):
        return _read_csv(source)
    dataset = read_xport(source, Findings(), "")
    variables = [dataset.variable(name) for name in dataset.types]
    properties = {"The dataset's label": dataset.label}
    for variable in variables:
        properties[f"The label of {variable.name}"] = variable.label
        properties[f"The type of {variable.name}"] = variable.type
        properties[f"The format of {variable.name}"] = variable.sas_format or ""
    return _Table(list(dataset.types), list(zip(*map(_exact, variables), strict=True)), properties)


def _exact(variable: Variable) -> list[str]:
    """With every digit, which a printed value would round away."""

    def text(value: float) -> str:
        if math.isnan(value):
            return ""
        return shown(value, variable.type) if value.is_integer() and abs(value) < 1e11 else repr(value)

    values: list[str] = variable.values.tolist()
    return values if variable.type == Type.TEXT else list(map(text, variable.values.tolist()))


def _read_csv(source: Source) -> _Table:
    text, delimiter = read_delimited(source, Findings(), "", "DATASET_CELLS")
    headings, *rows = [row for _, row in rows_of(text, delimiter, source) if row] or [[]]
    width = max(map(len, [headings, *rows]))
    uses = Counter(headings)
    columns = [
        heading if heading and uses[heading] == 1 else f"{heading} (column {place})".strip()
        for place, heading in zip_longest(range(1, width + 1), headings, fillvalue="")
    ]
    return _Table(columns, [(*row, *[""] * (width - len(row))) for row in rows])
