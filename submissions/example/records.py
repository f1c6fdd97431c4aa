"""What was recorded about the synthetic subjects, as rows. Dates are SAS numbers."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from submissions.example.study import ARMS, LAST_DAY, ExampleStudy, Subject, study_day

Row = dict[str, Any]


class Terms(NamedTuple):
    reported: str
    preferred: str
    body_system: str


EVENTS = [
    Terms("NAUSEA", "Nausea", "Gastrointestinal disorders"),
    Terms("LOOSE STOOLS", "Diarrhoea", "Gastrointestinal disorders"),
    Terms("HEADACHE", "Headache", "Nervous system disorders"),
    Terms("COMMON COLD", "Nasopharyngitis", "Infections and infestations"),
    Terms("LOW BLOOD SUGAR AFTER A MISSED MEAL", "Hypoglycaemia", "Metabolism and nutrition disorders"),
    Terms(
        "REDNESS AT INJECTION SITE", "Injection site erythema", "General disorders and administration site conditions"
    ),
    Terms("LOWER BACK PAIN", "Back pain", "Musculoskeletal and connective tissue disorders"),
]
HEART_ATTACK = Terms("HEART ATTACK", "Myocardial infarction", "Cardiac disorders")
SERIOUS = [
    Terms("PNEUMONIA, RIGHT LOWER LOBE", "Pneumonia", "Infections and infestations"),
    HEART_ATTACK,
]
DEVIATIONS = [
    ("MINOR", "VISIT SCHEDULE", "Visit took place outside its window"),
    ("MINOR", "STUDY PROCEDURE", "Blood sample was not taken fasting"),
    ("MINOR", "STUDY DRUG", "Subject missed two consecutive doses and did not return the dosing diary"),
    ("MAJOR", "PROHIBITED MEDICATION", "Systemic corticosteroid taken for more than 14 days"),
    ("MAJOR", "INFORMED CONSENT", "The amended consent form was not signed before the next study procedure"),
]
METFORMIN = ("METFORMIN", "METFORMIN", "TYPE 2 DIABETES", 1000)
MEDICATIONS = [
    ("LIPITOR", "ATORVASTATIN", "HYPERLIPIDEMIA", 20),
    ("LISINOPRIL", "LISINOPRIL", "HYPERTENSION", 10),
    ("ASPIRIN", "ACETYLSALICYLIC ACID", "PROPHYLAXIS", 81),
    ("TYLENOL", "PARACETAMOL", "PAIN", 500),
]
# Code: name, mean, standard deviation, decimals, normal range.
LABS = {
    "ALT": ("Alanine Aminotransferase (U/L)", 27, 8, 0, 7, 45),
    "AST": ("Aspartate Aminotransferase (U/L)", 24, 6, 0, 10, 40),
    "CREAT": ("Creatinine (mg/dL)", 0.9, 0.14, 2, 0.6, 1.2),
    "GLUC": ("Fasting Glucose (mg/dL)", 150, 24, 0, 70, 99),
    "HGB": ("Hemoglobin (g/dL)", 14, 1.1, 1, 12, 17),
    "K": ("Potassium (mmol/L)", 4.3, 0.3, 1, 3.5, 5.1),
}
VITALS = {
    "SYSBP": ("Systolic Blood Pressure (mmHg)", 131, 11, 0, 90, 140),
    "DIABP": ("Diastolic Blood Pressure (mmHg)", 80, 7, 0, 60, 90),
    "PULSE": ("Pulse Rate (beats/min)", 73, 8, 0, 50, 100),
}
ECG = {"QTCF": ("QTcF Interval (msec)", 412, 17, 0, 350, 450)}


def adverse_events(study: ExampleStudy) -> Iterator[Row]:
    chance = study.chance("AE")
    for subject in study.treated:
        days = [chance.randrange(subject.days_treated) for _ in range(_event_count(subject, chance))]
        for day in sorted(days):
            yield _chance_event(subject, subject.start + day, chance)
        if subject.died:
            fatal = {"AEREL": "NOT RELATED", "AESEV": "SEVERE", "AEOUT": "FATAL", "AESDTH": "Y"}
            yield _event(subject, HEART_ATTACK, subject.end - 1, subject.end, serious=True) | fatal


def _event_count(subject: Subject, chance: random.Random) -> int:
    rate = subject.site.vigilance * (1.6 if subject.received == "Placebo" else 2.6)
    count = sum(1 for _ in range(12) if chance.random() < rate / 12)
    return count + 1 if subject.treatment_reason == "ADVERSE EVENT" else count


def _chance_event(subject: Subject, start: int, chance: random.Random) -> Row:
    serious = chance.random() < 0.05
    resolves = chance.random() < 0.85
    end = min(start + chance.randrange(1, 15), subject.end) if resolves else None
    terms = chance.choice(SERIOUS if serious else EVENTS)
    return _event(subject, terms, start, end, serious) | {
        "AEREL": chance.choice(["NOT RELATED", "POSSIBLY RELATED"]),
        "AESEV": "SEVERE" if serious else chance.choice(["MILD", "MILD", "MODERATE"]),
    }


def _event(subject: Subject, terms: Terms, start: int, end: int | None, serious: bool) -> Row:
    return {
        "USUBJID": subject.id,
        "AETERM": terms.reported,
        "AEDECOD": terms.preferred,
        "AEBODSYS": terms.body_system,
        "ASTDT": start,
        "AENDT": end,
        "AESER": "Y" if serious else "N",
        "AEACN": "DRUG INTERRUPTED" if serious else "DOSE NOT CHANGED",
        "AEOUT": "RECOVERED/RESOLVED" if end else "NOT RECOVERED/NOT RESOLVED",
        "AESDTH": "N",
    }


def deviations(study: ExampleStudy) -> Iterator[Row]:
    chance = study.chance("DV")
    for subject in study.treated:
        found = [chance.choice(DEVIATIONS) for _ in range(3) if chance.random() < 0.18 * subject.site.vigilance]
        if subject.received != subject.arm:
            found.append(("MAJOR", "STUDY DRUG", "The wrong kit was dispensed"))
        for category, kind, term in found:
            day = subject.start + chance.randrange(subject.days_treated)
            yield {"USUBJID": subject.id, "DVTERM": term, "DVDECOD": kind, "DVCAT": category, "ASTDT": day}


def medications(study: ExampleStudy) -> Iterator[Row]:
    chance = study.chance("CM")
    for subject in study.treated:
        taken = [METFORMIN, *chance.sample(MEDICATIONS, chance.randrange(4))]
        for name, standard, indication, dose in taken:
            yield {
                "USUBJID": subject.id,
                "CMTRT": name,
                "CMDECOD": standard,
                "CMINDC": indication,
                "CMDOSE": dose,
                "CMDOSU": "mg",
                "CMDOSFRQ": "QD",
                "CMROUTE": "ORAL",
                "ASTDT": subject.consent - chance.randrange(100, 2000),
            }


def measurements(study: ExampleStudy, tests: dict[str, Any]) -> Iterator[Row]:
    chance = study.chance(" ".join(tests))
    for subject in study.treated:
        for code, (name, mean, deviation, decimals, low, high) in tests.items():
            usual = chance.gauss(mean, deviation * 0.8)
            for number, (visit, day) in enumerate(subject.visits.items(), 1):
                value = round(abs(chance.gauss(usual, deviation * 0.6)), decimals)
                normal_range = {"ANRLO": low, "ANRHI": high, "ANRIND": _range_flag(value, low, high)}
                yield _result(subject, code, name, number, visit, day, value) | normal_range


def _range_flag(value: float, low: float, high: float) -> str:
    if value < low:
        return "LOW"
    return "HIGH" if value > high else "NORMAL"


def hba1c(study: ExampleStudy) -> Iterator[Row]:
    chance = study.chance("HbA1c")
    for subject in study.treated:
        base = round(chance.uniform(7.1, 10), 1)
        response = chance.gauss(ARMS[subject.received], 0.55)
        for number, (visit, day) in enumerate(subject.visits.items(), 1):
            effect = response + (ARMS[subject.treatment_on(day)] - ARMS[subject.received])
            share_of_effect = max(day / LAST_DAY, 0) ** 0.5
            noise = chance.gauss(0, 0.15) if day else 0
            value = round(base + effect * share_of_effect + noise, 1)
            changes = {"BASE": base, "CHG": round(value - base, 1) if day > 0 else None}
            yield _result(subject, "HBA1C", "Hemoglobin A1c (%)", number, visit, day, value) | changes


def _result(subject: Subject, code: str, name: str, number: int, visit: str, day: int, value: float) -> Row:
    return {
        "USUBJID": subject.id,
        "PARAMCD": code,
        "PARAM": name,
        "AVISITN": number,
        "AVISIT": visit,
        "ADT": subject.start + day,
        "ADY": study_day(day),
        "AVAL": value,
    }


def time_to_rescue(study: ExampleStudy) -> Iterator[Row]:
    chance = study.chance("rescue")
    for subject in study.treated:
        mean_days = 350 if subject.received == "Placebo" else 1200
        day = 1 + round(chance.expovariate(1 / mean_days))
        followed = subject.end - subject.start
        is_censored = day > followed
        yield {
            "USUBJID": subject.id,
            "PARAMCD": "TTRESCUE",
            "PARAM": "Time to Rescue Therapy (days)",
            "STARTDT": subject.start,
            "ADT": subject.start + min(day, followed),
            "AVAL": min(day, followed) + 1,
            "CNSR": int(is_censored),
            "EVNTDESC": "Last contact" if is_censored else "Rescue therapy started",
        }
