"""A study's datasets, with each subject's other variables within reach of every record."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd

from bimo.engine.study.joining import Joined, distinct_ids, first_rows, is_supp, qualifier, taken
from bimo.engine.study.joining import subject_ids as subject_ids
from bimo.engine.study.parts import Share, Traced, parts_of, stacked
from submissions.engine.findings import Findings, Record, Refusal
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.model import STR, Dataset, Type, Variable, no_such_variable
from submissions.formats.datasets.packed import in_use
from submissions.formats.datasets.texts import first_filled

SUBJECTS = "SUBJECTS"
STANDARD_NAMES = [
    "ADSL", "ADAE", "ADDV", "ADCM", "ADLB", "ADVS", "ADEG",
    "DM", "AE", "DS", "DV", "EX", "IE", "CM", "LB", "VS", "EG", "TS",
]  # fmt: skip
SHORT = 5_000  # records; up to here pandas takes longer to begin a step than to do it, so results are kept

Found = TypeVar("Found")


class Derivation(NamedTuple):
    """Variables that Module5 adds to a dataset when a rule or a listing asks for one."""

    datasets: tuple[str, ...]
    names: tuple[str, ...]
    derive: Callable[["Records"], list[Variable]]  # leaves out one for which the dataset has no source
    explain: Callable[["Records"], str]


class StudyData:
    """The library's datasets, and SUBJECTS: one record for everyone in DM or ADSL."""

    def __init__(self, library: Library, share: Share | None = None, findings: Findings | None = None):
        """With a `share`, the library holds several studies, and this is one of them."""
        library.adopt(STANDARD_NAMES)
        self.library, self.share = library, share
        self.findings = findings or library.findings
        self.derivations: list[Derivation] = []
        self._records: dict[str, Records] = {}
        self.used: dict[str, Records] = {}  # by the counts and the listings
        self.subject_level = [self[name].dataset for name in ("ADSL", "DM") if name in library]
        if not self.subject_level:
            raise Refusal(
                "data.no-subjects",
                f"The study has neither ADSL nor DM. Its datasets are: {', '.join(library.names) or 'none'}.",
                remedy="Add ADSL or DM, in a file of that name.",
            )
        ids = pd.concat([subject_ids(dataset) for dataset in self.subject_level]).drop_duplicates()
        ids = ids[ids != ""]
        if ids.empty:
            raise Refusal("data.no-subjects", "There are no subjects.", self.subject_level[0].at(), "Export it again.")
        self.subjects = Dataset.of([Variable("USUBJID", "Subject", Type.TEXT, ids)], "", SUBJECTS)
        self.row_of_subject = {subject: row for row, subject in enumerate(self.subjects.values("USUBJID").tolist())}

    def __contains__(self, name: object) -> bool:
        if not isinstance(name, str):
            return False
        return name == SUBJECTS or name in self.library or bool(parts_of(name.upper(), self.library))

    def __getitem__(self, name: str) -> "Records":
        name = name.upper().removeprefix("ADAM.").removeprefix("SDTM.")
        if name not in self._records:
            traced = Traced.of(self.subjects) if name == SUBJECTS else self._read(name)
            self._records[name] = Records(traced.dataset, self, traced)
        if name != SUBJECTS:
            self.used[name] = self._records[name]
        return self._records[name]

    def get(self, name: str) -> "Records | None":
        """The subjects' records, if the dataset is there and whole. A broken one becomes an error finding."""
        if name in self:
            with self.findings.carry_on():
                return self[name] if self[name].dataset.has("USUBJID") else None
        return None

    def peek(self, name: str) -> "Records | None":
        """The same for a dataset on which no output rests, so that its faults are no errors of the build."""
        if name not in self:
            return None
        was_used = name in self.used
        try:
            records = self[name]
        except Refusal:
            return None
        if not was_used:
            self.used.pop(name, None)
        return records if records.dataset.has("USUBJID") else None

    def _read(self, name: str) -> Traced:
        parts = [] if name in self.library else parts_of(name, self.library)
        if parts:
            traced = stacked(name, [self.library[part] for part in parts])
            # SDTM provides for split domains. In ADaM, a number in a name may mean something else.
            report = self.findings.warning if name.startswith("AD") else self.findings.note
            remedy = f"If they are not parts of one dataset, name the right one {name}."
            report("data.parts-joined", f"{name} is put together from", remedy=remedy, items=parts)
        else:
            traced = Traced.of(self.library[name])
        return traced.only(self.share.holds(traced.dataset)) if self.share else traced

    def add_to_subjects(self, name: str, label: str, values: pd.Series | np.ndarray) -> None:
        column = pd.Series(values, dtype=STR)
        self.subjects.frame[name] = column.fillna("") if column.hasnans else column
        self.subjects.types[name], self.subjects.labels[name] = Type.TEXT, label
        self._forget({name})

    def add_derivations(self, *derivations: Derivation) -> None:
        self.derivations += derivations
        self._forget({name for derivation in derivations for name in derivation.names})

    def _forget(self, names: set[str]) -> None:
        """These may now stand for other variables."""
        for records in self._records.values():
            records.forget(names)


class Records:
    """A dataset whose variables include those of its SUPP--, ADSL, DM and SUBJECTS."""

    def __init__(self, dataset: Dataset, study: StudyData, origin: Traced | None = None):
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
