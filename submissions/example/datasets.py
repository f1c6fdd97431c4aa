"""The synthetic study as SDTM and ADaM datasets."""

from collections import Counter
from collections.abc import Iterable, Iterator

import pandas as pd

from submissions.example import crossover, records
from submissions.example.designs import Design
from submissions.example.records import Row
from submissions.example.study import CRITERIA, CROSSOVER_DAY, SPONSOR, STUDYID, VISITS, ExampleStudy, Subject
from submissions.formats.datasets.model import Dataset, Type, Variable, shown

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


def datasets_of(study: ExampleStudy) -> Iterator[Dataset]:
    events, deviations = list(records.adverse_events(study)), list(records.deviations(study))
    major = {row["USUBJID"]: row["DVDECOD"] for row in deviations if row["DVCAT"] == "MAJOR"}
    summary = [{"TSPARMCD": "TITLE", "TSVAL": study.design.title}, {"TSPARMCD": "SPONSOR", "TSVAL": SPONSOR}]
    visits = [
        {"VISITNUM": n, "VISIT": visit, "VISITDY": day + (day >= 0)} for n, (visit, day) in enumerate(VISITS.items(), 1)
    ]
    analysed = [_analysed(subject, major.get(subject.id, "")) for subject in study.subjects if subject.arm]
    analysed_events = events
    if study.design.crosses_over:
        subjects = {subject.id: subject for subject in study.subjects}
        analysed = [crossover.with_periods(row, subjects[row["USUBJID"]]) for row in analysed]
        analysed_events = [
            record for event in _numbered(events) for record in crossover.in_periods(event, subjects[event["USUBJID"]])
        ]
    if not study.design.is_randomized:
        analysed = [{name: value for name, value in row.items() if name != "RANDDT"} for row in analysed]
    tables: dict[str, tuple[str, Iterable[Row]]] = {
        "TS": ("Trial Summary", summary),
        "TV": ("Trial Visits", visits),
        "DM": ("Demographics", map(_demographics, study.subjects)),
        "DS": ("Disposition", (row for subject in study.subjects for row in _disposition(subject, study.design))),
        "IE": (
            "Inclusion/Exclusion Criteria Not Met",
            (_criterion(subject) for subject in study.subjects if subject.failed),
        ),
        "EX": ("Exposure", (row for subject in study.treated for row in _exposure(subject))),
        "AE": ("Adverse Events", (_as_collected(row, "AE") for row in events)),
        "DV": ("Protocol Deviations", (_as_collected(row, "DV") for row in deviations)),
        "CM": ("Concomitant Medications", (_as_collected(row, "CM") for row in records.medications(study))),
        "ADSL": ("Subject-Level Analysis Dataset", analysed),
        "ADAE": ("Adverse Events Analysis Dataset", analysed_events),
        "ADDV": ("Protocol Deviations Analysis Dataset", deviations),
        "ADEFF": ("HbA1c Analysis Dataset", records.hba1c(study)),
        "ADTTE": ("Time-to-Event Analysis Dataset", records.time_to_rescue(study)),
        "ADLB": ("Laboratory Analysis Dataset", records.measurements(study, records.LABS)),
        "ADVS": ("Vital Signs Analysis Dataset", records.measurements(study, records.VITALS)),
        "ADEG": ("ECG Analysis Dataset", records.measurements(study, records.ECG)),
    }
    for name, (label, rows) in tables.items():
        if not (frame := pd.DataFrame(rows)).empty:  # SDTM leaves out a domain with no records
            yield _dataset(name, label, frame)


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
    variables = []
    for column, values in frame.items():
        kind = Type.DATE if column.endswith("DT") else Type.TEXT if values.dtype == "str" else Type.NUMBER
        variables.append(Variable(column, LABELS.get(column, ""), kind, values))
    return Dataset.of(variables, "", name, label)


def _iso(day: int | None) -> str:
    return shown(day, Type.DATE) if day else ""


def _as_collected(row: Row, domain: str) -> Row:
    names = {"ASTDT": f"{domain}STDTC", "AENDT": f"{domain}ENDTC"}
    return {names.get(name, name): _iso(value) if name in names else value for name, value in row.items()}


def _identity(subject: Subject) -> Row:
    return {
        "USUBJID": subject.id, "SUBJID": f"{subject.site.id}-{subject.number}", "SITEID": subject.site.id,
        "AGE": subject.age,
        "SEX": subject.sex, "COUNTRY": subject.site.country, "ARM": subject.planned_arm,
        "ACTARM": subject.actual_arm,
        "DTHFL": "Y" if subject.died else "",
    }  # fmt: skip


def _demographics(subject: Subject) -> Row:
    return _identity(subject) | {
        "ARMNRS": "SCREEN FAILURE" if subject.failed else "" if subject.received else "ASSIGNED, NOT TREATED",
        "RFICDTC": _iso(subject.consent),
        "RFXSTDTC": _iso(subject.start if subject.received else None),
        "DTHDTC": _iso(subject.end if subject.died else None),
    }


def _disposition(subject: Subject, design: Design) -> Iterator[Row]:
    steps = [("INFORMED CONSENT OBTAINED", "PROTOCOL MILESTONE", "", subject.consent)]
    if subject.arm and design.is_randomized:
        steps.append(("RANDOMIZED", "PROTOCOL MILESTONE", "", subject.start))
    if subject.received:
        steps.append(
            (
                subject.treatment_reason or "COMPLETED",
                "DISPOSITION EVENT",
                "STUDY TREATMENT",
                subject.start + subject.days_treated,
            )
        )
    outcome = "SCREEN FAILURE" if subject.failed else subject.study_reason or "COMPLETED"
    for term, category, part, day in [*steps, (outcome, "DISPOSITION EVENT", "STUDY PARTICIPATION", subject.end)]:
        yield {
            "USUBJID": subject.id,
            "DSTERM": term,
            "DSDECOD": term,
            "DSCAT": category,
            "DSSCAT": part,
            "DSSTDTC": _iso(day),
        }


def _criterion(subject: Subject) -> Row:
    category, answer = ("INCLUSION", "N") if subject.failed.startswith("INCL") else ("EXCLUSION", "Y")
    return {
        "USUBJID": subject.id, "IETESTCD": subject.failed, "IETEST": CRITERIA[subject.failed], "IECAT": category,
        "IEORRES": answer, "IEDTC": _iso(subject.consent),
    }  # fmt: skip


def _exposure(subject: Subject) -> Iterator[Row]:
    first, last = subject.start, subject.start + subject.days_treated
    spans = (
        [(first, first + CROSSOVER_DAY - 1), (first + CROSSOVER_DAY, last)]
        if subject.second_received
        else [(first, last)]
    )
    for treatment, (start, end) in zip(subject.treatments_received, spans, strict=True):
        yield {"USUBJID": subject.id, "EXTRT": treatment.upper(), "EXSTDTC": _iso(start), "EXENDTC": _iso(end)}


def _analysed(subject: Subject, major_deviation: str) -> Row:
    assessed = any(day > 0 for day in subject.visits.values())
    excluded = (
        "NOT TREATED"
        if not subject.received
        else "NO HBA1C AFTER BASELINE"
        if not assessed
        else major_deviation and f"MAJOR DEVIATION: {major_deviation}"
    )
    return _identity(subject) | {
        "TRT01P": subject.arm,
        "TRT01A": subject.received,
        "COHORT": subject.cohort,
        "RANDDT": subject.start,
        "TRTSDT": subject.start if subject.received else None,
        "TRTEDT": subject.start + subject.days_treated if subject.received else None,
        "SAFFL": "Y" if subject.received else "N",
        "ITTFL": "Y",
        "FASFL": "Y" if assessed else "N",
        "PPROTFL": "N" if excluded else "Y",
        "PPROTRS": excluded,
        "EOTSTT": "" if not subject.received else "DISCONTINUED" if subject.treatment_reason else "COMPLETED",
        "DCTREAS": subject.treatment_reason,
        "EOSSTT": "DISCONTINUED" if subject.study_reason else "COMPLETED",
        "EOSDT": subject.end,
        "DCSREAS": subject.study_reason,
        "DTHDT": subject.end if subject.died else None,
        "DTHCAUS": records.SERIOUS[1][1] if subject.died else "",
    }
