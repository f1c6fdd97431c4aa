"""A study's datasets, with each subject's other variables within reach of every record."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from submissions.formats.datasets.library import Library
from submissions.formats.datasets.model import Dataset, Type, Variable, no_such_variable
from submissions.formats.findings import Location, Refusal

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


class StudyData:
    """The library's datasets, and SUBJECTS: one record for everyone in DM or ADSL."""

    def __init__(self, library: Library):
        library.adopt(STANDARD_NAMES)
        self.library = library
        self.findings = library.findings
        self.subject_level = [library[name] for name in ("ADSL", "DM") if name in library]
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
        self._records: dict[str, Records] = {}

    def __contains__(self, name: object) -> bool:
        return name == SUBJECTS or (isinstance(name, str) and name in self.library)

    def __getitem__(self, name: str) -> "Records":
        name = name.upper().removeprefix("ADAM.").removeprefix("SDTM.")
        if name not in self._records:
            self._records[name] = Records(self.subjects if name == SUBJECTS else self.library[name], self)
        return self._records[name]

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

    def __init__(self, dataset: Dataset, study: StudyData):
        self.dataset, self.study = dataset, study
        self.name = dataset.name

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

    def names(self) -> list[str]:
        sources = [self.study[name].dataset for name in self._neighbours()]
        found = [self.dataset.types, *(set(s.frame["QNAM"].str.upper()) if _is_supp(s) else s.types for s in sources)]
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
