"""Records that would print alike, and what tells them apart."""

import re
from itertools import chain
from typing import NamedTuple

import numpy as np

from bimo.engine.listings.values.cells import Filled
from bimo.engine.listings.values.dates import explain_marks, is_date, with_marks
from bimo.engine.listings.values.texts import Texts, factorized, for_each_row, groups_of, joined
from bimo.engine.listings.values.worked_out import WORKED_OUT
from bimo.engine.spec.rules import shipped
from submissions.engine.findings import Refusal

# The order in which variables are tried.
TELLING, OTHER, TECHNICAL, SEQUENCE, FLAG, OUTCOME = range(6)
KINDS = {"telling": TELLING, "sequence": SEQUENCE, "outcome": OUTCOME, "technical": TECHNICAL, "flag": FLAG}
BRACKETS = "What stands in square brackets tells apart records that would otherwise look alike."


class _Rank(NamedTuple):
    kind: int
    position: int = 0  # among the patterns of its kind


class Differences(NamedTuple):
    cells: np.ndarray  # what to print for each row; blank where it needs nothing
    names: list[str]  # the variables that this takes
    identical: np.ndarray  # the rows that no variable tells from another

    def after(self, cells: np.ndarray) -> np.ndarray:
        return for_each_row(lambda cell, more: f"{cell} [{more}]".lstrip() if more else cell, cells, self.cells)


def what_differs(columns: list[Filled], texts: Texts, has_results: bool) -> Differences:
    """With `has_results`, two results of one test at one time are told apart too, as PR and PD by their reader."""
    search = _Search(texts)
    if has_results:
        circumstances = [column for column in columns if not _is_outcome(column, texts)]
        search.tell_apart([column.cells for column in circumstances], last_kind=OTHER)
    identical = search.tell_apart([column.cells for column in columns], last_kind=OUTCOME)
    return Differences(search.cells, list(search.names), identical)


class _Search:
    def __init__(self, texts: Texts):
        self.texts = texts
        self.cells = texts.blank.copy()
        self.names: dict[str, None] = {}

    def tell_apart(self, printed: list[np.ndarray], last_kind: int) -> np.ndarray:
        """Add each variable that splits a group of like rows to that group's cells. Gives the rows still alike."""
        groups = groups_of(chain(map(_as_read, printed), [self.cells]))
        rows = np.flatnonzero(_group_sizes(groups) > 1)
        if not len(rows):
            return rows
        groups = groups[rows]
        ranks = {name: _rank(name, self.texts) for name in self.texts.names.of_record}
        alike = Texts(self.texts.records, self.texts.chosen[rows])
        left = np.arange(len(rows))
        for name in sorted(ranks, key=ranks.__getitem__):
            if not len(left) or ranks[name].kind > last_kind:
                break
            values = _values(alike, name)[left]
            finer = groups_of([groups, _as_read(values)])
            is_split = _group_sizes(finer) < _group_sizes(groups)
            if is_split.any():
                self._print(name, rows[left[is_split]], values[is_split], alike)
            is_still_alike = _group_sizes(finer) > 1
            left, groups = left[is_still_alike], finer[is_still_alike]
        return np.asarray(rows[left])

    def _print(self, name: str, rows: np.ndarray, values: np.ndarray, alike: Texts) -> None:
        self.names[name] = None
        label = alike.variable(name).label or name
        self.cells[rows] = for_each_row(
            lambda before, value: joined(before, f"{label}: {value}" if value else ""), self.cells[rows], values
        )
        if is_date(name):
            explain_marks(self.texts, self.cells)


def _group_sizes(groups: np.ndarray) -> np.ndarray:
    """For each row, how many rows its group has."""
    return np.asarray(np.bincount(groups)[groups])


def _values(texts: Texts, name: str) -> np.ndarray:
    try:
        return with_marks(texts, name)
    except Refusal:  # a qualifier that cannot be joined tells nothing, and nobody asked for it
        return texts.blank


def _as_read(cells: np.ndarray) -> np.ndarray:
    """Equal for cells that read alike. A reader cannot tell one space from two, or from a line's end."""
    codes, distinct = factorized(cells)
    text = "|".join(distinct.tolist())
    is_spaced = "  " in text or not text.isprintable()
    return for_each_row(lambda cell: " ".join(cell.split()), distinct)[codes] if is_spaced else codes


def _rank(name: str, texts: Texts) -> _Rank:
    """A variable that nobody here has heard of comes after the usual qualifiers, and before codes and counters."""
    spellings = (name, texts.names.generic(name))
    for kind, rank in KINDS.items():
        for position, pattern in enumerate(shipped("listings.toml")["differences"][kind]):
            if any(re.fullmatch(pattern, spelling) for spelling in spellings):
                return _Rank(rank, position)
    is_code_of_another = name.endswith(("N", "CD")) and re.sub("(N|CD)$", "", name) in texts.names.all
    return _Rank(TECHNICAL if is_code_of_another else OTHER)


def _is_outcome(column: Filled, texts: Texts) -> bool:
    return bool(column.printed) and all(
        WORKED_OUT[name].is_outcome if name in WORKED_OUT else _rank(name, texts).kind == OUTCOME
        for name in column.printed
    )
