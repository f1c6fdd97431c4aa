"""A listing's records as text: an array of str for each variable, blank where there is no value."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from bimo.engine.study.records import Records
from submissions.engine.findings import Refusal
from submissions.engine.text import number_text
from submissions.formats.datasets.model import Type, Variable
from submissions.formats.datasets.packed import first_rows_of

DOMAIN_VARIABLE = re.compile(r"(?P<domain>[A-Z]{2})(TESTCD|TEST|ORRES|ORRESU|STRESC|STRESN|TERM|DECOD|OCCUR)")
FEW_CELLS = 300  # are gone through before pandas would have begun


class Names:
    """The variables within reach of a dataset's records."""

    def __init__(self, records: Records):
        self.records = records
        try:
            derivable = (name for derivation in records.study.derivations for name in derivation.names)
            self.all = dict.fromkeys([*records.names(), *filter(records.derived, derivable)])
        except Refusal as refusal:  # a broken SUPP-- must not stop its parent's listing
            records.study.findings.add(refusal.finding)
            self.all = dict.fromkeys(records.dataset.types)

    @cached_property
    def of_record(self) -> list[str]:
        """The dataset's own and its SUPP--'s, without those that are joined in by subject."""
        study = self.records.study
        of_subject = {name for dataset in [*study.subject_level, study.subjects] for name in dataset.types}
        in_dataset = self.records.dataset.types
        qualifiers = self.all.keys() - of_subject - in_dataset.keys()
        return [*in_dataset, *sorted(qualifiers)]

    @cached_property
    def domains(self) -> list[str]:
        """What -- stands for: LB in ADLBC, and both RS and TR in a dataset that has RSORRES and TRORRES."""
        matches = map(DOMAIN_VARIABLE.fullmatch, self.records.dataset.types)
        found = [match["domain"] for match in matches if match]
        return list(dict.fromkeys([self.records.name.removeprefix("AD")[:2], *found]))

    def present(self, *patterns: str) -> list[str]:
        """Those of the names that exist, with -- spelled out."""
        names = (pattern.replace("--", domain) for pattern in patterns for domain in self.domains)
        return [name for name in dict.fromkeys(names) if name in self.all]

    def generic(self, name: str) -> str:
        """LBORRES is --ORRES."""
        return f"--{name[2:]}" if name[:2] in self.domains else name


class Texts:
    """The chosen records, in order, and the footnotes that their cells call for."""

    def __init__(self, records: Records, chosen: np.ndarray):
        self.records, self.chosen = records, chosen
        self.names = Names(records)
        self.blank = np.full(len(chosen), "", dtype=object)
        self.footnotes: dict[str, np.ndarray] = {}  # each with the rows that it explains
        self._variables: dict[str, tuple[Variable, np.ndarray]] = {}
        self._texts: dict[str, np.ndarray] = {}

    def variable(self, name: str) -> Variable:
        """For its type and label. It has the distinct values only."""
        return self._distinct(name)[0]

    def _distinct(self, name: str) -> tuple[Variable, np.ndarray]:
        if name not in self._variables:
            self._variables[name] = self.records.distinct(name, self.chosen)
        return self._variables[name]

    def of(self, name: str) -> np.ndarray:
        if name not in self._texts:
            variable, codes = self._distinct(name)
            printed = _rounded if variable.type == Type.NUMBER else str.strip
            self._texts[name] = np.array(list(map(printed, variable.shown())), dtype=object).take(codes)
        return self._texts[name]

    def first(self, *patterns: str) -> np.ndarray:
        """Each record's first value among those of the variables that exist."""
        return first_filled([self.of(name) for name in self.names.present(*patterns)] or [self.blank])

    def explain(self, footnote: str, rows: np.ndarray) -> None:
        if rows.any():
            self.footnotes[footnote] = rows | self.footnotes.get(footnote, False)


def first_filled(choices: list[np.ndarray]) -> np.ndarray:
    cells, *others = choices
    for other in others:
        cells = np.where(cells != "", cells, other)
    return cells


def factorized(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `pd.factorize`. Most equal cells are one object, so they are told by address before any text is read."""
    if cells.dtype != object:
        codes, distinct = pd.factorize(cells)
        return codes, distinct
    if len(cells) <= FEW_CELLS:
        places: dict[object, int] = {}
        codes = np.array([places.setdefault(cell, len(places)) for cell in cells.tolist()], np.intp)
        return codes, np.fromiter(places, object)
    objects, _ = pd.factorize(np.frombuffer(cells.tobytes(), np.intp))
    codes, distinct = pd.factorize(cells[first_rows_of(objects)])
    return codes.take(objects), distinct


def groups_of(columns: Iterable[np.ndarray]) -> np.ndarray:
    """A number for each row, from 0 in order of appearance, shared by the rows that agree in every column."""
    remaining = iter(columns)
    groups, found = factorized(next(remaining))
    for column in remaining:
        if len(found) == len(groups):  # every row stands alone already
            break
        codes, distinct = factorized(column)
        if len(distinct) > 1:
            groups, found = pd.factorize(groups * len(distinct) + codes)
    return np.asarray(groups)


def for_each_row(compose: Callable[..., object], *columns: np.ndarray) -> np.ndarray:
    """`compose` of each row's cells. It is called once for each distinct row."""
    groups = groups_of(columns)
    firsts = first_rows_of(groups)
    rows = zip(*(column[firsts].tolist() for column in columns), strict=True)
    return np.array([compose(*row) for row in rows], dtype=object)[groups]


def joined(*cells: str) -> str:
    """What shares a cell, without saying one thing twice."""
    return "; ".join(dict.fromkeys(filter(None, cells)))


def _rounded(text: str) -> str:
    """A quotient such as 56.724137931 is shown to six decimals, or six digits if it is smaller than 1."""
    if len(text.partition(".")[2]) <= 6:
        return text
    value = float(text)
    return number_text(round(value, 6) if abs(value) >= 1 else float(f"{value:.6g}"))
