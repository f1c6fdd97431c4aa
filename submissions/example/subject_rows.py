"""The synthetic subjects themselves, as rows of DM, DS, IE, EX and ADSL."""

from collections.abc import Iterator

from submissions.example.designs import Design
from submissions.example.records import HEART_ATTACK, Row
from submissions.example.study import CRITERIA, CROSSOVER_DAY, Subject, status
from submissions.formats.datasets.model import Type, shown


def iso(day: int | None) -> str:
    return shown(day, Type.DATE) if day else ""


def _identity(subject: Subject) -> Row:
    return {
        "USUBJID": subject.id,
        "SUBJID": f"{subject.site.id}-{subject.number}",
        "SITEID": subject.site.id,
        "AGE": subject.age,
        "SEX": subject.sex,
        "COUNTRY": subject.site.country,
        "ARM": subject.planned_arm,
        "ACTARM": subject.actual_arm,
        "DTHFL": "Y" if subject.died else "",
    }


def demographics(subject: Subject) -> Row:
    return _identity(subject) | {
        "ARMNRS": _why_no_arm(subject),
        "RFICDTC": iso(subject.consent),
        "RFXSTDTC": iso(subject.start if subject.received else None),
        "DTHDTC": iso(subject.end if subject.died else None),
    }


def _why_no_arm(subject: Subject) -> str:
    if subject.failed:
        return "SCREEN FAILURE"
    return "" if subject.received else "ASSIGNED, NOT TREATED"


def disposition(subject: Subject, design: Design) -> Iterator[Row]:
    yield _step(subject, "INFORMED CONSENT OBTAINED", subject.consent)
    if subject.arm and design.is_randomized:
        yield _step(subject, "RANDOMIZED", subject.start)
    if subject.received:
        yield _step(subject, subject.treatment_reason or "COMPLETED", subject.last_dose, ends="STUDY TREATMENT")
    outcome = "SCREEN FAILURE" if subject.failed else subject.study_reason or "COMPLETED"
    yield _step(subject, outcome, subject.end, ends="STUDY PARTICIPATION")


def _step(subject: Subject, term: str, day: int, ends: str = "") -> Row:
    return {
        "USUBJID": subject.id,
        "DSTERM": term,
        "DSDECOD": term,
        "DSCAT": "DISPOSITION EVENT" if ends else "PROTOCOL MILESTONE",
        "DSSCAT": ends,
        "DSSTDTC": iso(day),
    }


def criterion(subject: Subject) -> Row:
    category, answer = ("INCLUSION", "N") if subject.failed.startswith("INCL") else ("EXCLUSION", "Y")
    return {
        "USUBJID": subject.id,
        "IETESTCD": subject.failed,
        "IETEST": CRITERIA[subject.failed],
        "IECAT": category,
        "IEORRES": answer,
        "IEDTC": iso(subject.consent),
    }


def exposure(subject: Subject) -> Iterator[Row]:
    if subject.second_received:
        crossover = subject.start + CROSSOVER_DAY
        spans = [(subject.start, crossover - 1), (crossover, subject.last_dose)]
    else:
        spans = [(subject.start, subject.last_dose)]
    for treatment, (start, end) in zip(subject.treatments_received, spans, strict=True):
        yield {"USUBJID": subject.id, "EXTRT": treatment.upper(), "EXSTDTC": iso(start), "EXENDTC": iso(end)}


def analysed(subject: Subject, major_deviation: str) -> Row:
    excluded = _why_not_per_protocol(subject, major_deviation)
    return _identity(subject) | {
        "TRT01P": subject.arm,
        "TRT01A": subject.received,
        "COHORT": subject.cohort,
        "RANDDT": subject.start,
        "TRTSDT": subject.start if subject.received else None,
        "TRTEDT": subject.last_dose if subject.received else None,
        "SAFFL": "Y" if subject.received else "N",
        "ITTFL": "Y",
        "FASFL": "Y" if _is_assessed(subject) else "N",
        "PPROTFL": "N" if excluded else "Y",
        "PPROTRS": excluded,
        "EOTSTT": status(subject.treatment_reason) if subject.received else "",
        "DCTREAS": subject.treatment_reason,
        "EOSSTT": status(subject.study_reason),
        "EOSDT": subject.end,
        "DCSREAS": subject.study_reason,
        "DTHDT": subject.end if subject.died else None,
        "DTHCAUS": HEART_ATTACK.preferred if subject.died else "",
    }


def _is_assessed(subject: Subject) -> bool:
    return any(day > 0 for day in subject.visits.values())


def _why_not_per_protocol(subject: Subject, major_deviation: str) -> str:
    if not subject.received:
        return "NOT TREATED"
    if not _is_assessed(subject):
        return "NO HBA1C AFTER BASELINE"
    return f"MAJOR DEVIATION: {major_deviation}" if major_deviation else ""
