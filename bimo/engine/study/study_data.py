"""A study's datasets, each read when it is first asked for."""

import numpy as np
import pandas as pd

from bimo.engine.study.joining import subject_ids
from bimo.engine.study.parts import Share, Traced, parts_of, stacked
from bimo.engine.study.records import SUBJECTS, Derivation, Records
from submissions.engine.findings import Findings, Refusal
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.model import STR, Dataset, Type, Variable

STANDARD_NAMES = [
    "ADSL", "ADAE", "ADDV", "ADCM", "ADLB", "ADVS", "ADEG",
    "DM", "AE", "DS", "DV", "EX", "IE", "CM", "LB", "VS", "EG", "TS",
]  # fmt: skip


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
