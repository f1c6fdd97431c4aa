"""The synthetic study as SDTM and ADaM datasets."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from submissions.example import crossover, records, subject_rows
from submissions.example.records import Row
from submissions.example.study import (
    SPONSOR,
    STUDYID,
    VISITS,
    ExampleStudy,
    study_day,
)
from submissions.formats.datasets.model import Dataset, Type, Variable

LABELS = {
    "STUDYID": "Study Identifier", "DOMAIN": "Domain Abbreviation", "USUBJID": "Unique Subject Identifier",
    "SUBJID": "Subject Identifier for the Study", "SITEID": "Study Site Identifier", "AGE": "Age", "SEX": "Sex",
    "COUNTRY": "Country", "ARM": "Description of Planned Arm", "ACTARM": "Description of Actual Arm",
    "TRT01P": "Planned Treatment for Period 01", "TRT01A": "Actual Treatment for Period 01", "COHORT": "Cohort",
    "SAFFL": "Safety Population Flag", "ITTFL": "Intent-To-Treat Population Flag",
    "FASFL": "Full Analysis Set Population Flag",
    "PPROTFL": "Per-Protocol Population Flag", "PPROTRS": "Reason Excluded from Per-Protocol",
    "DTHFL": "Subject Death Flag",
    "EOSSTT": "End of Study Status", "EOTSTT": "End of Treatment Status",
    "DCSREAS": "Reason for Discontinuation from Study",
    "DCTREAS": "Reason for Discontinuation of Treatment", "AETERM": "Reported Term for the Adverse Event",
    "AEDECOD": "Dictionary-Derived Term", "AEBODSYS": "Body System or Organ Class", "AESER": "Serious Event",
    "AESEV": "Severity/Intensity", "AEOUT": "Outcome of Adverse Event", "AESDTH": "Results in Death",
    "DVTERM": "Protocol Deviation Term", "DVCAT": "Category for Protocol Deviation", "PARAM": "Parameter",
    "PARAMCD": "Parameter Code", "AVISIT": "Analysis Visit", "ADT": "Analysis Date", "ADY": "Analysis Relative Day",
    "AVAL": "Analysis Value", "BASE": "Baseline Value", "CHG": "Change from Baseline", "CNSR": "Censor",
    "ASTDT": "Analysis Start Date", "AENDT": "Analysis End Date",
}  # fmt: skip


class _Table(NamedTuple):
    name: str
    label: str
    rows: Iterable[Row]


def datasets_of(study: ExampleStudy) -> Iterator[Dataset]:
    events = list(records.adverse_events(study))
    deviations = list(records.deviations(study))
    for table in [*_trial_design(study), *_sdtm(study, events, deviations), *_adam(study, events, deviations)]:
        frame = pd.DataFrame(table.rows)
        if not frame.empty:  # SDTM leaves out a domain with no records
            yield _dataset(table.name, table.label, frame)


def _trial_design(study: ExampleStudy) -> list[_Table]:
    started = subject_rows.iso(min(subject.consent for subject in study.subjects))
    summary = [
        {"TSPARMCD": "TITLE", "TSVAL": study.design.title},
        {"TSPARMCD": "SPONSOR", "TSVAL": SPONSOR},
        {"TSPARMCD": "SSTDTC", "TSVAL": started},
    ]
    visits = [
        {"VISITNUM": number, "VISIT": visit, "VISITDY": study_day(day)}
        for number, (visit, day) in enumerate(VISITS.items(), 1)
    ]
    return [_Table("TS", "Trial Summary", summary), _Table("TV", "Trial Visits", visits)]


def _sdtm(study: ExampleStudy, events: list[Row], deviations: list[Row]) -> list[_Table]:
    disposition = (row for subject in study.subjects for row in subject_rows.disposition(subject, study.design))
    criteria = (subject_rows.criterion(subject) for subject in study.subjects if subject.failed)
    exposure = (row for subject in study.treated for row in subject_rows.exposure(subject))
    return [
        _Table("DM", "Demographics", map(subject_rows.demographics, study.subjects)),
        _Table("DS", "Disposition", disposition),
        _Table("IE", "Inclusion/Exclusion Criteria Not Met", criteria),
        _Table("EX", "Exposure", exposure),
        _Table("AE", "Adverse Events", _as_collected(events, "AE")),
        _Table("DV", "Protocol Deviations", _as_collected(deviations, "DV")),
        _Table("CM", "Concomitant Medications", _as_collected(records.medications(study), "CM")),
    ]


def _adam(study: ExampleStudy, events: list[Row], deviations: list[Row]) -> list[_Table]:
    return [
        _Table("ADSL", "Subject-Level Analysis Dataset", _adsl(study, deviations)),
        _Table("ADAE", "Adverse Events Analysis Dataset", _adae(study, events)),
        _Table("ADDV", "Protocol Deviations Analysis Dataset", deviations),
        _Table("ADEFF", "HbA1c Analysis Dataset", records.hba1c(study)),
        _Table("ADTTE", "Time-to-Event Analysis Dataset", records.time_to_rescue(study)),
        _Table("ADLB", "Laboratory Analysis Dataset", records.measurements(study, records.LABS)),
        _Table("ADVS", "Vital Signs Analysis Dataset", records.measurements(study, records.VITALS)),
        _Table("ADEG", "ECG Analysis Dataset", records.measurements(study, records.ECG)),
    ]


def _adsl(study: ExampleStudy, deviations: list[Row]) -> Iterator[Row]:
    major = {row["USUBJID"]: row["DVDECOD"] for row in deviations if row["DVCAT"] == "MAJOR"}
    for subject in study.subjects:
        if not subject.arm:
            continue
        row = subject_rows.analysed(subject, major.get(subject.id, ""))
        if study.design.crosses_over:
            row = crossover.with_periods(row, subject)
        if not study.design.is_randomized:
            del row["RANDDT"]
        yield row


def _adae(study: ExampleStudy, events: list[Row]) -> list[Row]:
    if not study.design.crosses_over:
        return events
    subjects = {subject.id: subject for subject in study.subjects}
    return [row for event in _numbered(events) for row in crossover.in_periods(event, subjects[event["USUBJID"]])]


def _as_collected(rows: Iterable[Row], domain: str) -> Iterator[Row]:
    """With SDTM's dates, which are text."""
    dates = {"ASTDT": f"{domain}STDTC", "AENDT": f"{domain}ENDTC"}
    for row in rows:
        yield {
            dates.get(name, name): subject_rows.iso(value) if name in dates else value for name, value in row.items()
        }


def _numbered(events: list[Row]) -> Iterator[Row]:
    """With the sequence numbers that they have in AE."""
    seen: Counter[str] = Counter()
    for event in events:
        seen[event["USUBJID"]] += 1
        yield {"USUBJID": event["USUBJID"], "AESEQ": seen[event["USUBJID"]]} | event


def _dataset(name: str, label: str, frame: pd.DataFrame) -> Dataset:
    domain = name.removeprefix("AD")
    if domain in ("DS", "IE", "EX", "AE", "DV", "CM") and f"{domain}SEQ" not in frame:
        frame.insert(1, f"{domain}SEQ", frame.groupby("USUBJID").cumcount() + 1)
    if domain == name:
        frame.insert(0, "DOMAIN", name)
    frame.insert(0, "STUDYID", STUDYID)
    variables = [
        Variable(column, LABELS.get(column, ""), _type_of(column, values), values) for column, values in frame.items()
    ]
    return Dataset.of(variables, "", name, label)


def _type_of(name: str, values: pd.Series) -> Type:
    if name.endswith("DT"):
        return Type.DATE
    return Type.TEXT if values.dtype == "str" else Type.NUMBER
