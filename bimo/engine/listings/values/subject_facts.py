"""Variables of SUBJECTS that answer an inspector's questions from wherever the study keeps the answer."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.listings.values.reasons import EXCLUSION_REASON as EXCLUSION_REASON
from bimo.engine.listings.values.reasons import NOT_RECORDED as NOT_RECORDED
from bimo.engine.listings.values.reasons import Reasons
from bimo.engine.study import arms
from bimo.engine.study.disposition import Outcome, ends_in
from bimo.engine.study.model import Study
from bimo.engine.study.per_subject import PerSubject, fatal_events, joined, otherwise, saying
from bimo.engine.study.periods import END_OF_TREATMENT, adsl_variables
from bimo.engine.study.statuses import discontinued

POPULATION_FLAGS = ("SAFFL", "ITTFL", "MITTFL", "FASFL", "EFFFL", "PPROTFL", "PPSFL", "PPFL")


class Ending(NamedTuple):
    """When and why each subject discontinued."""

    date: pd.Series
    reason: pd.Series
    detail: pd.Series

    def otherwise(self, other: "Ending") -> "Ending":
        reason, detail = otherwise(self.reason, other.reason), otherwise(self.detail, other.detail)
        says_more = detail.str.upper() != reason.str.upper()
        return Ending(otherwise(self.date, other.date), reason, detail.where(says_more, ""))


def add_subject_facts(study: Study, knows_safety: bool) -> None:
    values, subjects = PerSubject(study.data), study.subjects
    randomized, treatments = arms.randomized(study), arms.treatments(study, knows_safety)
    not_assigned = ~subjects["has_arm"] & (randomized != "Y")
    left_out = (not_assigned | ~subjects["SAFPOP"]) if knows_safety else not_assigned
    left, stopped = _endings(values)
    events = study.data.get("ADAE" if "ADAE" in study.data else "AE")
    reasons = Reasons(values)
    for name, label, column in [
        ("CONSENTED", "Informed Consent", _date(values, ("RFICDTC", "RFICDT", "RFICDTM"), "consent")),
        ("RANDOMIZED", "Randomized", randomized),
        ("RANDOMIZEDON", "Date Randomized", _date(values, ("RANDDT", "RANDDTM", "RANDDTC"), "randomized")),
        ("TREATED", "Treated", np.where(subjects["SAFPOP"], "Y", "N" if knows_safety else "")),
        ("WHYNOT", "Reason Not Randomized or Not Treated", _why_not(study, reasons, left_out, left, stopped)),
        ("ASSIGNED", "Treatment Assigned", treatments.assigned),
        ("RECEIVED", "Treatment Received", treatments.received),
        ("DIFFERS", "Received Differs", treatments.differs),
        ("EXCLUDED", "Reason Excluded", _exclusions(reasons, not_assigned, left_out, (randomized == "Y").any())),
        ("LEFTON", "Date Discontinued", left.date),
        ("LEFTBECAUSE", "Reason", left.reason),
        ("LEFTDETAIL", "Details", left.detail),
        ("STOPPEDON", "Date Discontinued", stopped.date),
        ("STOPPEDBECAUSE", "Reason", stopped.reason),
        ("STOPPEDDETAIL", "Details", stopped.detail),
        ("DIEDON", "Date of Death", _date(values, ("DTHDTC", "DTHDT", "DTHDTM"), "death")),
        ("DIEDOF", "Cause", _cause_of_death(values)),
        (
            "FATALEVENTS",
            "Fatal Adverse Events",
            values.gathered(events, fatal_events(events) if events else None, "AETERM", "AEDECOD"),
        ),
    ]:
        study.data.add_to_subjects(name, label, column)


def _date(values: PerSubject, names: tuple[str, ...], milestone: str) -> pd.Series:
    ds = values.data.get("DS")
    in_ds = values.gathered(ds, saying(ds.text_of("DSDECOD", "DSTERM"), milestone) if ds else None, "DSSTDTC")
    return otherwise(values.first(*names), in_ds)


def _endings(values: PerSubject) -> tuple[Ending, Ending]:
    """From the study, and from treatment. ADSL speaks first, then DS."""
    left = Ending(
        values.first("EOSDT", "EOSDTM", "EOSDTC"),
        values.first("DCSREAS", "DCDECOD", "DCREASCD"),
        values.first("DCSREASP"),
    )
    stopped = Ending(
        values.first("EOTDT", "EOTDTM", "EOTDTC", "DCTDT"), values.first("DCTREAS"), values.first("DCTREASP")
    ).otherwise(_stopped_in_a_period(values))
    if ds := values.data.get("DS"):
        of_study, ends = ends_in(ds)
        left = left.otherwise(_in_ds(values, of_study))
        if ends is not None:
            in_ds = _in_ds(values, ends)
            names_drugs = ds.text_of("DSSCAT")[ends.index].nunique() > 1
            stopped = _by_drug(values, ends).otherwise(stopped) if names_drugs else stopped.otherwise(in_ds)
    last_seen = Ending(values.first("RFENDT", "RFENDTC"), values.blank, values.blank)
    last_dose = Ending(values.first("TRTEDT", "TRTEDTM", "RFXENDTC"), values.blank, values.blank)
    return left.otherwise(last_seen), stopped.otherwise(last_dose)


def _stopped_in_a_period(values: PerSubject) -> Ending:
    """EOT02STT goes with DCT02RS and TR02EDT; EOTSTT2, for one drug of several, with DCTREAS2."""
    dates, reasons, details = [values.blank], [values.blank], [values.blank]
    for status in adsl_variables(values.data, END_OF_TREATMENT):
        number = "".join(filter(str.isdigit, status))
        if not number:
            continue
        stopped = discontinued(status, values.first(status))
        which = f"Period {int(number)}" if status.endswith("STT") and len(number) == 2 else f"Drug {number}"
        reason = values.first(f"DCT{number}RS", f"DCTREAS{number}", f"DCT{number}REAS")
        dates.append(values.first(f"EOT{number}DT", f"EOTDT{number}", f"TR{number}EDT").where(stopped, ""))
        reasons.append(reason.where(stopped, ""))
        details.append(joined(values.blank + which, values.first(f"DCT{number}RSP")).where(stopped, ""))
    return Ending(joined(*dates), joined(*reasons), joined(*details))


def _in_ds(values: PerSubject, ends: pd.DataFrame) -> Ending:
    ds = values.data["DS"]
    chosen = ds.dataset.index.isin(ends.index[ends["outcome"] != Outcome.COMPLETED])
    return Ending(
        values.gathered(ds, chosen, "DSSTDTC", "DSDTC"),
        values.gathered(ds, chosen, "DSDECOD", "DSTERM"),
        values.gathered(ds, chosen, "DSTERM"),
    )


def _by_drug(values: PerSubject, ends: pd.DataFrame) -> Ending:
    """Each date and reason behind the drug that it is for."""
    ds = values.data["DS"]
    endings = {
        drug: _in_ds(values, of_drug) for drug, of_drug in ends.groupby(ds.text_of("DSSCAT")[ends.index], sort=True)
    }

    def behind_drugs(texts: dict[str, pd.Series]) -> pd.Series:
        return joined(*((f"{drug}: " + text).where(text != "", "") for drug, text in texts.items()))

    return Ending(
        behind_drugs({drug: ending.date for drug, ending in endings.items()}),
        behind_drugs({drug: ending.reason for drug, ending in endings.items()}),
        behind_drugs({drug: ending.detail for drug, ending in endings.items()}),
    )


def _cause_of_death(values: PerSubject) -> pd.Series:
    details = values.data.peek("DD")
    is_cause = details.text_of("DDTEST", "DDTESTCD").str.contains("cause|CDTH", case=False) if details else None
    return otherwise(values.first("DTHCAUS", "DTHCAUSE"), values.gathered(details, is_cause, "DDORRES", "DDSTRESC"))


def _why_not(study: Study, reasons: Reasons, left_out: pd.Series, left: Ending, stopped: Ending) -> pd.Series:
    subjects, values = study.subjects, reasons.values
    stated, last_resort = reasons.why_left_out(left_out)
    # Criteria that someone failed at a first screening are not why they went untreated after a second.
    criteria = values.gathered(values.data.get("IE"), None, "IETESTCD")
    criteria = ("Criteria not met: " + criteria).where(criteria != "", "")
    reason = joined(
        left.reason.mask(saying(left.reason, "completed"), ""),
        left.detail,
        stated,
        values.first("ARMNRS"),
        criteria.where(~subjects["has_arm"], ""),
    )
    pseudo_arm = values.first("ARM").where(~subjects["has_arm"], "")
    is_bare = ~last_resort.str.contains(": ")
    last_resort = last_resort.mask(is_bare & (pseudo_arm != ""), pseudo_arm)
    return otherwise(reason, stopped.reason, criteria, last_resort).where(left_out, "")


def _exclusions(reasons: Reasons, not_assigned: pd.Series, left_out: pd.Series, is_randomized: bool) -> pd.Series:
    values, excluded = reasons.values, left_out.copy()
    for flag in filter(values.has, POPULATION_FLAGS):
        excluded |= values.first(flag) != "Y"
    stated, last_resort = reasons.why_excluded(excluded)
    evident = last_resort.mask(left_out, "Not treated")
    evident = evident.mask(not_assigned, "Not randomized" if is_randomized else "Not assigned to treatment")
    return otherwise(stated, evident.where(excluded, ""))
