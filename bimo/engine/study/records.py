"""A dataset's records, with each subject's other variables within reach of every one."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd

from bimo.engine.study.joining import Joined, distinct_ids, first_rows, is_supp, qualifier, taken
from bimo.engine.study.parts import Traced
from submissions.engine.findings import Record, Refusal
from submissions.formats.datasets.model import STR, Dataset, Variable, no_such_variable
from submissions.formats.datasets.packed import in_use
from submissions.formats.datasets.texts import first_filled

if TYPE_CHECKING:
    from bimo.engine.study.study_data import StudyData

SUBJECTS = "SUBJECTS"
SHORT = 5_000  # records; up to here pandas takes longer to begin a step than to do it, so results are kept

Found = TypeVar("Found")


class Derivation(NamedTuple):
    """Variables that Module5 adds to a dataset when a rule or a listing asks for one."""

    datasets: tuple[str, ...]
    names: tuple[str, ...]
    derive: Callable[["Records"], list[Variable]]  # leaves out one for which the dataset has no source
    explain: Callable[["Records"], str]


class Records:
    """A dataset whose variables include those of its SUPP--, ADSL, DM and SUBJECTS."""

    def __init__(self, dataset: Dataset, study: "StudyData", origin: Traced | None = None):
        self.dataset, self.study = dataset, study
        self.name = dataset.name
        self.origin = origin or Traced.of(dataset)
        self._derived: dict[Derivation, dict[str, Variable]] = {}
        self._rows_in: dict[Records, np.ndarray] = {}  # for each of our records, its subject's row in the other
        self._results: dict[tuple[Any, ...], Any] = {}
        self._keys_by_variable: dict[str, list[tuple[Any, ...]]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self.dataset)

    @cached_property
    def distinct_ids(self) -> tuple[pd.Series, np.ndarray]:
        return distinct_ids(self.dataset)

    @cached_property
    def ids(self) -> pd.Series:
        ids, codes = self.distinct_ids
        return pd.Series(ids.array.take(codes), index=self.dataset.index, copy=False)

    @cached_property
    def subject(self) -> np.ndarray:
        """Each record's row in SUBJECTS, or -1."""
        ids, codes = self.distinct_ids
        rows = self.study.row_of_subject
        return np.array([rows.get(subject, -1) for subject in ids.tolist()], np.intp).take(codes)

    def kept(self, work: Callable[..., Found], *names: str, is_small: bool = False) -> Found:
        """`work(self, *names)`, done only once if it or the records are small. It is shared: leave it unchanged."""
        key = (work, *names)
        if key not in self._results:
            if len(self) > SHORT and not is_small:
                return work(self, *names)
            self._results[key] = work(self, *names)
            for name in names:
                self._keys_by_variable[_split_name(name)[1]].append(key)
        return cast(Found, self._results[key])

    def forget(self, names: set[str]) -> None:
        for name in names:
            for key in self._keys_by_variable.pop(name, []):
                self._results.pop(key, None)

    def in_files(self, rows: np.ndarray | pd.Series | pd.Index) -> list[Record]:
        """Where these records stand in the user's files. `rows` is a mask, or positions."""
        read, chosen = self.study.library.row_counts, np.asarray(rows)
        origins = zip(self.origin.names[chosen], self.origin.numbers[chosen].tolist(), strict=True)
        return [Record(read[name].file, number) for name, number in origins if name in read]

    def has(self, name: str) -> bool:
        try:
            return self.kept(Records._find, name) is not None
        except Refusal as refusal:
            if refusal.finding.code.startswith("spec.unknown"):
                return False
            raise

    def derivation_of(self, name: str) -> Derivation | None:
        if self.dataset.has(name):
            return None
        fitting = (
            derivation
            for derivation in self.study.derivations
            if self.name in derivation.datasets and name.upper() in derivation.names
        )
        return next(fitting, None)

    def derived(self, name: str) -> Variable | None:
        derivation = self.derivation_of(name)
        if derivation is None:
            return None
        if derivation not in self._derived:
            self._derived[derivation] = {variable.name: variable for variable in derivation.derive(self)}
        return self._derived[derivation].get(name.upper())

    def text_of(self, *names: str) -> pd.Series:
        """Each record's first value among these variables of the dataset's own. Blank where it has none."""
        return self.kept(Records._text_of, *filter(self.dataset.has, names))

    def _text_of(self, *names: str) -> pd.Series:
        columns = [self.variable(name).stripped for name in names]
        return first_filled(columns) if columns else pd.Series("", index=self.dataset.index, dtype=STR)

    @property
    def qualifiers(self) -> list[str]:
        """The variables that the dataset's SUPP-- adds to it."""
        supp = self.study.get(f"SUPP{self.name.removeprefix('AD')}")
        if supp is None or not is_supp(supp.dataset):
            return []
        return [name for name in supp.dataset.values("QNAM").str.upper().unique() if not self.dataset.has(name)]

    def names(self) -> list[str]:
        """Every variable within reach, the dataset's own first."""
        names = list(self.dataset.types)
        for neighbour in self._neighbours():
            dataset = self.study[neighbour].dataset
            names.extend(dataset.values("QNAM").str.upper().unique() if is_supp(dataset) else dataset.types)
        return list(dict.fromkeys(names))

    def _neighbours(self) -> list[str]:
        """The datasets in which a variable is looked for, in order, when this one lacks it."""
        if not self.dataset.has("USUBJID"):
            return []
        names = [f"SUPP{self.name.removeprefix('AD')}", "ADSL", "DM", "SUPPDM", SUBJECTS]
        return [name for name in dict.fromkeys(names) if name != self.name and name in self.study]

    def variable(self, name: str) -> Variable:
        """`AGE` is looked for here and then among the neighbours; `DM.AGE` in DM alone."""
        found = self.kept(Records._find, name)
        if found is None:
            source, bare_name = _split_name(name)
            owner = self.study[source] if source else self
            raise no_such_variable(owner.name, bare_name, owner.names())
        return found

    def distinct(self, name: str, rows: np.ndarray | None = None) -> tuple[Variable, np.ndarray]:
        """As `Dataset.distinct`, for all records or those at `rows`. A long dataset's variable is not spelled out."""
        variable, codes = self.kept(Records._distinct, name)
        if rows is None:
            return variable, codes
        used, codes = in_use(codes.take(rows), len(variable.values))
        if len(used) < len(variable.values):
            variable = replace(variable, values=pd.Series(variable.values.array.take(used), copy=False))
        return variable, codes

    def _distinct(self, name: str) -> tuple[Variable, np.ndarray]:
        return self.dataset.distinct(name) if self.dataset.has(name) else self.variable(name).distinct()

    def _find(self, name: str) -> Variable | None:
        source, bare_name = _split_name(name)
        if source not in ("", self.name):
            return self._from_others([source], bare_name)
        if self.dataset.has(bare_name):
            return self.dataset.variable(bare_name)
        return self.derived(bare_name) or self._from_others(self._neighbours(), bare_name)

    def _from_others(self, sources: list[str], name: str) -> Variable | None:
        found: Joined | None = None
        for source in sources:
            joined = self._join(self.study[source], name)
            if joined is None:
                continue
            found = found.completed_by(joined) if found else joined
            if found.covered.all():
                break
        return found.variable if found else None

    def _join(self, other: "Records", name: str) -> Joined | None:
        if is_supp(other.dataset):
            return qualifier(other.dataset, name, self.dataset)
        if not other.dataset.has(name):
            return None
        if other not in self._rows_in:
            if other.name not in ("ADSL", "DM") and other.ids.duplicated().any():
                message = (
                    f"{other.name}.{name} cannot be joined to {self.name}: "
                    f"{other.name} has several records for a subject."
                )
                raise Refusal(
                    "spec.not-one-per-subject", message, remedy="Use a variable of ADSL, DM or a SUPP-- dataset."
                )
            ids, codes = self.distinct_ids
            self._rows_in[other] = first_rows(other.ids, ids).take(codes)
        return taken(other.variable(name), self._rows_in[other], self.dataset.index)


def _split_name(name: str) -> tuple[str, str]:
    """`ADaM.ADSL.AGE` gives ADSL and AGE. `AGE` names no dataset."""
    *qualifiers, bare_name = name.upper().split(".")
    return (qualifiers[-1] if qualifiers else ""), bare_name
