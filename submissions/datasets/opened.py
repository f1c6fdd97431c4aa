"""A dataset that a reader keeps open from one click to the next. It loads pandas."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from submissions.datasets.model import ROWS_PER_PAGE, Asked, Cell, Column, Count, Row, Values, View
from submissions.datasets.values import Tally, count_subjects, rounded, subjects_of, summary
from submissions.engine.findings import Finding, Findings, Refusal, listed
from submissions.engine.runs import Source
from submissions.engine.text import natural
from submissions.formats.conditions.selection import select
from submissions.formats.conditions.writing import all_of
from submissions.formats.datasets.model import Type, Variable
from submissions.formats.datasets.reader import read_dataset

KEPT_BYTES = 100_000_000  # of earlier datasets, beside the last
MOST_COLUMNS = 200
MOST_TEXTS, MOST_NUMBERS = 200, 40  # values that are all listed
COMMONEST = 25
TELLING_ENDINGS = ("PARAMCD", "TESTCD", "TSPARMCD", "QNAM", "DECOD", "TRT", "ARM")

_kept: dict[tuple[Source, str], "Opened"] = {}


def opened(source: Source, encoding: str) -> "Opened":
    key = source, encoding
    if key not in _kept:
        # Room is made first, so that two large datasets are never in memory together.
        while sum(other.size for other in _kept.values()) > KEPT_BYTES:
            del _kept[next(iter(_kept))]
        _kept[key] = Opened(source, encoding)
    return _kept[key]


class Opened:
    def __init__(self, source: Source, encoding: str):
        findings = Findings()
        self.dataset = read_dataset(source, findings, encoding)
        self.findings = findings.all()
        self.size = int(self.dataset.frame.memory_usage(deep=True).sum())
        self.columns = {name: _column(self.dataset.variable(name)) for name in self.dataset.types}
        self.subjects = subjects_of(self.dataset)
        self.whole = self._count(np.arange(len(self.dataset)))
        self._orders = {"": np.arange(len(self.dataset))}
        self._counted: dict[tuple[str, tuple[int, ...], str, str], Values] = {}

    def view(self, asked: Asked) -> View:
        mask, hints, fault = self._selection(asked.where)
        if asked.records:
            mask = mask & np.isin(np.arange(1, len(mask) + 1), asked.records)
        order = self._order(asked.sort)
        rows = order[mask[order]]
        page = max(1, min(asked.page, math.ceil(len(rows) / ROWS_PER_PAGE)))
        shown = self._shown(asked)
        named = [asked.variable, asked.sort.removeprefix("-"), *asked.columns]
        return View(
            label=self.dataset.label,
            columns=list(self.columns.values()),
            findings=self.findings,
            whole=self.whole,
            selected=self._count(rows),
            fault=fault,
            hints=hints,
            unknown=[name for name in dict.fromkeys(named) if name and name not in self.columns],
            shown=shown,
            rows=self._rows(rows[(page - 1) * ROWS_PER_PAGE :][:ROWS_PER_PAGE], shown),
            page=page,
            values=self._kept_values(asked, mask) if self.columns else None,
        )

    def _shown(self, asked: Asked) -> list[Column]:
        names = [name for name in asked.columns if name in self.columns] or list(self.columns)
        if asked.first in names:
            names.sort(key=lambda name: name not in ("USUBJID", asked.first))
        return [self.columns[name] for name in names[:MOST_COLUMNS]]

    def _count(self, rows: np.ndarray) -> Count:
        return Count(len(rows), count_subjects(self.subjects, rows))

    def _selection(self, where: str) -> tuple[np.ndarray, list[str], Finding | None]:
        try:
            selection = select(self.dataset, where)
        except Refusal as refusal:
            return np.zeros(len(self.dataset), dtype=bool), [], refusal.finding
        hints = [f"{absent}." for absent in dict.fromkeys(selection.absent)]
        if selection.respelled:
            hints.append(f"Values match exactly, so this passes over {listed(dict.fromkeys(selection.respelled))}.")
        return selection.mask, hints, None

    def _order(self, sort: str) -> np.ndarray:
        """Every row. The last order is kept for the next page."""
        name = sort.removeprefix("-")
        if name not in self.columns:
            return self._orders[""]
        if sort not in self._orders:
            ranks = _ranks(self.dataset.variable(name))
            order = np.argsort(ranks if sort == name else -ranks, kind="stable")
            self._orders = {"": self._orders[""], sort: order}
        return self._orders[sort]

    def _rows(self, rows: np.ndarray, shown: list[Column]) -> list[Row]:
        variables = [self.dataset.variable(column.name) for column in shown]
        columns = [_cells(replace(variable, values=variable.values.iloc[rows])) for variable in variables]
        return [Row(row + 1, cells) for row, *cells in zip(rows.tolist(), *columns, strict=True)]

    def _kept_values(self, asked: Asked, mask: np.ndarray) -> Values:
        """Paging and sorting leave them as they are."""
        key = asked.where, asked.records, asked.variable, asked.find
        if key not in self._counted:
            self._counted = {key: self._values(asked, mask)}
        return self._counted[key]

    def _values(self, asked: Asked, mask: np.ndarray) -> Values:
        name = asked.variable if asked.variable in self.columns else self._most_telling()
        tally = Tally(self.dataset, name, mask)
        codes = tally.containing(asked.find) if asked.find else tally.present
        is_cut = len(codes) > (MOST_TEXTS if tally.variable.type == Type.TEXT else MOST_NUMBERS)
        values = tally.commonest(codes, COMMONEST) if is_cut else tally.in_order(codes)
        if not asked.find:
            values = tally.missing() + values
        narrowing = [value._replace(condition=_narrowed(asked.where, value.condition)) for value in values]
        return Values(self.columns[name], narrowing, len(tally.present), is_cut, summary(tally.variable, mask))

    def _most_telling(self) -> str:
        telling = (name for ending in TELLING_ENDINGS for name in self.columns if name.endswith(ending))
        return next(telling, next(iter(self.columns)))


def _narrowed(where: str, test: str) -> str:
    """Blank where there is nothing to add."""
    if not test or where == test:
        return ""
    narrowed = all_of(where, test)
    is_there_already = narrowed.startswith(f"{where} and ") and where.endswith(f" and {test}")
    return "" if is_there_already else narrowed


def _column(variable: Variable) -> Column:
    return Column(variable.name, variable.label, variable.type.value, variable.sas_format, int(variable.missing.sum()))


def _ranks(variable: Variable) -> np.ndarray:
    """Week 2 stands before Week 10. Missing values have no rank, and come last either way."""
    if variable.type != Type.TEXT:
        return np.asarray(variable.values.to_numpy())
    codes, distinct = pd.factorize(variable.values)
    texts = distinct.tolist()
    order = sorted((code for code, text in enumerate(texts) if text), key=lambda code: natural(texts[code].strip()))
    ranks = np.full(len(texts), np.nan)
    ranks[order] = np.arange(len(order))
    return np.asarray(ranks[codes])


def _cells(variable: Variable) -> list[Cell]:
    texts = variable.text().tolist()
    if variable.type != Type.NUMBER:
        return [Cell(text) for text in texts]
    return list(map(_number_cell, variable.values.tolist(), texts))


def _number_cell(number: float, text: str) -> Cell:
    short = rounded(number) if "." in text else text
    is_rounded = bool(text) and float(short) != float(text)
    return Cell(short, True, text) if is_rounded else Cell(text, True)
