"""A study's datasets, with each subject's other variables within reach of every record."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bimo.engine.study.parts import Share, Traced, parts_of, stacked
from submissions.engine.findings import Findings, Location, Refusal
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.model import Dataset, Type, Variable, no_such_variable

SUBJECTS = "SUBJECTS"
STANDARD_NAMES = [
    "ADSL",
    "ADAE",
    "ADDV",
    "ADCM",
    "ADLB",
    "ADVS",
    "ADEG",
    "DM",
    "AE",
    "DS",
    "DV",
    "EX",
    "IE",
    "CM",
    "LB",
    "VS",
    "EG",
    "TS",
]


@dataclass(frozen=True)
class Derivation:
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
        self.subjects.frame[name] = pd.Series(values, dtype="str").fillna("")
        self.subjects.types[name], self.subjects.labels[name] = Type.TEXT, label


def subject_ids(dataset: Dataset) -> pd.Series:
    if not dataset.has("USUBJID"):
        raise Refusal(
            "data.no-usubjid", f"{dataset.name} has no USUBJID.", dataset.at(), "Add it: it ties each record to a site."
        )
    return dataset.variable("USUBJID").text().str.strip()


class Records:
    """A dataset whose variables include those of its SUPP--, ADSL, DM and SUBJECTS."""

    def __init__(self, dataset: Dataset, study: StudyData, origin: Traced | None = None):
        self.dataset, self.study = dataset, study
        self.name = dataset.name
        self.origin = origin or Traced.of(dataset)
        self._derived: dict[Derivation, dict[str, Variable]] = {}

    def __len__(self) -> int:
        return len(self.dataset)

    @cached_property
    def ids(self) -> pd.Series:
        return subject_ids(self.dataset)

    @cached_property
    def subject(self) -> np.ndarray:
        """Each record's row in SUBJECTS, or -1."""
        return np.asarray(pd.Index(self.study.subjects.frame["USUBJID"]).get_indexer(self.ids))

    def has(self, name: str) -> bool:
        try:
            self.variable(name)
        except Refusal as refusal:
            if refusal.finding.code.startswith("spec.unknown"):
                return False
            raise
        return True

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
        values = pd.Series("", index=self.dataset.frame.index, dtype="str")
        for name in filter(self.dataset.has, names):
            values = values.where(values != "", self.dataset.variable(name).text().str.strip())
        return values

    @property
    def qualifiers(self) -> list[str]:
        """The variables that the dataset's SUPP-- adds to it."""
        supp = self.study.get(f"SUPP{self.name.removeprefix('AD')}")
        if supp is None or not _is_supp(supp.dataset):
            return []
        return [name for name in supp.dataset.frame["QNAM"].str.upper().unique() if not self.dataset.has(name)]

    def names(self) -> list[str]:
        sources = [self.study[name].dataset for name in self._neighbours()]
        found = [
            self.dataset.types,
            *(s.frame["QNAM"].str.upper().unique() if _is_supp(s) else s.types for s in sources),
        ]
        return list(dict.fromkeys(name for names in found for name in names))

    def _neighbours(self) -> list[str]:
        if not self.dataset.has("USUBJID"):
            return []
        names = [f"SUPP{self.name.removeprefix('AD')}", "ADSL", "DM", "SUPPDM", SUBJECTS]
        return [name for name in dict.fromkeys(names) if name != self.name and name in self.study]

    def variable(self, name: str) -> Variable:
        *qualifiers, bare = name.upper().split(".")
        source = qualifiers[-1] if qualifiers else ""
        if source in ("", self.name) and self.dataset.has(bare):
            return self.dataset.variable(bare)
        if source in ("", self.name) and (derived := self.derived(bare)):
            return derived
        sources = self._neighbours() if source in ("", self.name) else [source]
        found: Variable | None = None
        covered = np.zeros(len(self), dtype=bool)
        for other in sources:
            joined = self._join(self.study[other].dataset, bare)
            if joined and not found:
                found, covered = joined
            elif joined and found and joined[0].type == found.type:  # a screen failure's value comes from DM
                found, covered = (
                    replace(found, values=found.values.where(covered, joined[0].values)),
                    covered | joined[1],
                )
            if found and covered.all():
                break
        if found is None:
            owner = self.study[source] if source else self
            raise no_such_variable(owner.name, bare, owner.names())
        return found

    def _join(self, other: Dataset, name: str) -> tuple[Variable, np.ndarray] | None:
        if _is_supp(other):
            return self._qualifier(other, name)
        if not other.has(name):
            return None
        ids = subject_ids(other)
        if other.name not in ("ADSL", "DM") and ids.duplicated().any():
            raise Refusal(
                "spec.not-one-per-subject",
                f"{other.name}.{name} cannot be joined to {self.name}: {other.name} has several records for a subject.",
                remedy="Use a variable of ADSL, DM or a SUPP-- dataset.",
            )
        variable = other.variable(name)
        values, covered = _look_up(variable, ids, self.ids)
        return replace(variable, values=values), covered

    def _qualifier(self, supp: Dataset, name: str) -> tuple[Variable, np.ndarray] | None:
        rows = supp.frame["QNAM"].str.upper() == name
        if not rows.any():
            return None
        values = pd.Series("", index=self.dataset.frame.index, dtype="str")
        links = supp.variable("IDVAR").text().str.upper() if supp.has("IDVAR") else pd.Series("", index=rows.index)
        for link in links[rows].unique():
            if link and not self.dataset.has(link):
                message = f"{supp.name}.{name} is tied to records by {link}, which {self.name} does not have."
                raise Refusal("spec.cannot-join", message, Location(supp.file), f"Add {link} to {self.name}.")
            part = rows & (links == link)
            theirs, ours = subject_ids(supp)[part], self.ids
            if link:
                theirs += "\t" + supp.variable("IDVARVAL").text()[part].str.strip().str.removesuffix(".0")
                ours = ours + "\t" + self.dataset.variable(link).text()
            found, covered = _look_up(Variable(name, "", Type.TEXT, supp.variable("QVAL").text()[part]), theirs, ours)
            values = values.where(~covered, found)
        label = supp.frame["QLABEL"][rows].iloc[0] if supp.has("QLABEL") else ""
        return Variable(name, label, Type.TEXT, values), (values != "").to_numpy()


def _is_supp(dataset: Dataset) -> bool:
    return dataset.has("QNAM") and dataset.has("QVAL")


def _look_up(variable: Variable, keys: pd.Series, wanted: pd.Series) -> tuple[pd.Series, np.ndarray]:
    first = ~keys.duplicated()
    positions = pd.Index(keys[first]).get_indexer(wanted)
    values = pd.Series(variable.values[first].array.take(positions, allow_fill=True), index=wanted.index)
    return values.fillna("") if variable.type == Type.TEXT else values, positions >= 0
