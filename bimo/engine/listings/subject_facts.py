"""Variables of SUBJECTS that answer an inspector's questions from wherever the study keeps the answer."""

import re

import numpy as np
import pandas as pd

from bimo.engine.records import SUBJECTS, Records
from bimo.engine.study import Study
from submissions.formats.conditions.selection import select

NOT_RECORDED = "Not recorded in the data"
POPULATION_FLAGS = ("SAFFL", "ITTFL", "FASFL", "EFFFL", "PPROTFL", "PPSFL", "PPFL")
EXCLUSION_REASON = re.compile(r"(SAF|ITT|FAS|EFF|PPROT|PPS?|EXCL?)X?(EXC?)?(RS|RSN|REA|REAS)\d?")
LEAVING = 'upcase(DSCAT)="DISPOSITION EVENT" and upcase(DSDECOD) ne "COMPLETED"'


def add_subject_facts(study: Study, knows_safety: bool) -> None:
    facts = _Facts(study)
    subjects = study.subjects
    randomized = (facts.first("RANDFL") == "Y") if facts.first("RANDFL").any() else subjects["has_arm"]
    assigned = subjects["ARM"].where(subjects["has_arm"], "")
    received = facts.first("TRT01A", "ACTARM").where(subjects["SAFPOP"] | (not knows_safety), "")
    leaving = LEAVING + (' and upcase(DSSCAT) not contains "TREATMENT"' if facts.has("DS", "DSSCAT") else "")
    left_because, left_detail = facts.gathered("DS", leaving, "DSDECOD"), facts.gathered("DS", leaving, "DSTERM")
    criteria = facts.gathered("IE", "", "IETESTCD")
    reason = _joined(
        [facts.first("DCSREAS", "DCDECOD", "DCREASCD"), facts.first("DCSREASP"), facts.first("ARMNRS"), left_because,
        left_detail,
         ("Criteria not met: " + criteria).where(criteria != "", "")]
    )  # fmt: skip
    left_out = ~randomized | (~subjects["SAFPOP"] & knows_safety)
    why_not = reason.where(reason != "", NOT_RECORDED).where(left_out, "")
    events = "ADAE" if "ADAE" in study.data else "AE"
    fatal = " or ".join(
        test
        for name, test in [("AESDTH", 'upcase(AESDTH)="Y"'), ("AEOUT", 'upcase(AEOUT)="FATAL"')]
        if facts.has(events, name)
    )
    for name, label, values in [
        ("CONSENTED", "Informed Consent", facts.date("RFICDTC", "RFICDT", milestone="CONSENT")),
        ("RANDOMIZED", "Randomized", np.where(randomized, "Y", "N")),
        ("RANDOMIZEDON", "Date Randomized", facts.date("RANDDT", milestone="RANDOMI")),
        ("TREATED", "Treated", np.where(subjects["SAFPOP"], "Y", "N" if knows_safety else "")),
        ("WHYNOT", "Reason Not Randomized or Not Treated", why_not),
        ("ASSIGNED", "Treatment Assigned", assigned),
        ("RECEIVED", "Treatment Received", received),
        ("DIFFERS", "Received Differs", np.where(received == "", "", np.where(received != assigned, "Y", "N"))),
        ("EXCLUDED", "Reason Excluded", _exclusions(facts, randomized, left_out)),
        ("LEFTON", "Date Discontinued", facts.gathered("DS", leaving, "DSSTDTC")),
        ("LEFTBECAUSE", "Reason", left_because),
        ("LEFTDETAIL", "Details", left_detail.where(left_detail != left_because, "")),
        ("FATALEVENTS", "Fatal Adverse Events", facts.gathered(events, fatal or "0", "AETERM")),
    ]:
        study.data.add_to_subjects(name, label, values)


def _exclusions(facts: "_Facts", randomized: pd.Series, left_out: pd.Series) -> pd.Series:
    given = _joined(
        [facts.blank, *(facts.first(name) for name in facts.subjects.names() if EXCLUSION_REASON.fullmatch(name))]
    )
    excluded = left_out.copy()
    for flag in POPULATION_FLAGS:
        if facts.subjects.has(flag):
            excluded |= facts.first(flag) != "Y"
    evident = np.where(~randomized, "Not randomized", np.where(left_out, "Not treated", NOT_RECORDED))
    return given.where(given != "", np.where(excluded, evident, ""))


def _joined(parts: list[pd.Series]) -> pd.Series:
    """Each subject's texts, without saying one thing twice."""
    rows = zip(*(part.tolist() for part in parts), strict=True)
    return pd.Series(["; ".join({text.upper(): text for text in row if text}.values()) for row in rows], dtype="str")


class _Facts:
    def __init__(self, study: Study):
        self.data = study.data
        self.subjects = study.data[SUBJECTS]
        self.blank = pd.Series("", index=study.subjects.index, dtype="str")

    def has(self, dataset: str, name: str) -> bool:
        found = self.data.library.get(dataset)
        return found is not None and found.has(name) and found.has("USUBJID")

    def first(self, *names: str) -> pd.Series:
        """Each subject's first value among these variables."""
        values = self.blank
        for name in filter(self.subjects.has, names):
            values = values.where(values != "", self.subjects.variable(name).text())
        return values

    def date(self, *names: str, milestone: str) -> pd.Series:
        values = self.first(*names)
        return values.where(values != "", self.gathered("DS", f'upcase(DSDECOD) contains "{milestone}"', "DSSTDTC"))

    def gathered(self, dataset: str, where: str, name: str) -> pd.Series:
        """Each subject's distinct values among the selected records."""
        tested = re.findall(r"upcase\((\w+)\)", where)
        if not all(self.has(dataset, each) for each in [name, *tested]):
            return self.blank
        records: Records = self.data[dataset]
        values = records.variable(name).text()
        rows = select(records, where).mask & (values != "").to_numpy()
        texts: dict[int, dict[str, None]] = {}
        for subject, text in zip(records.subject[rows].tolist(), values[rows].tolist(), strict=True):
            texts.setdefault(subject, {})[text] = None
        return pd.Series([", ".join(texts.get(subject, ())) for subject in self.blank.index], dtype="str")
