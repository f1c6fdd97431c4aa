"""Which records of DS end a subject's treatment, and which one ends the study for them."""

import re
from enum import IntEnum, StrEnum

import numpy as np
import pandas as pd

from bimo.engine.study.phrases import says, shipped, words_of
from bimo.engine.study.records import Derivation, Records
from submissions.formats.datasets.model import Type, Variable
from submissions.formats.datasets.texts import mapped

STOPS_TREATMENT, LEAVES_STUDY = "STOPS_TREATMENT", "LEAVES_STUDY"


class Outcome(StrEnum):
    COMPLETED = "Completed"
    DISCONTINUED = "Discontinued"
    SCREEN_FAILURE = "Screen failure"
    OTHER = "No disposition event"


class Phase(IntEnum):
    BEFORE = 0  # screening and run-in
    TREATMENT = 1
    AFTER = 2


class Scope(StrEnum):
    TREATMENT = "treatment"
    STUDY = "study"
    UNSTATED = ""


def outcome_of(term: str) -> Outcome:
    """`COMPLETED STUDY` is completed, and `NOT COMPLETED` is not: any reason for leaving is a discontinuation."""
    if not term or any(says(term, "outcome", kind) for kind in ("ongoing", "randomized", "consent", "milestone")):
        return Outcome.OTHER
    if says(term, "outcome", "screen_failure"):
        return Outcome.SCREEN_FAILURE
    return Outcome.COMPLETED if says(term, "outcome", "completed") else Outcome.DISCONTINUED


def part_of_study(text: str) -> str:
    """What a DSSCAT or an EPOCH speaks of. `POST-TREATMENT FOLLOW-UP` is after, and `STUDY DRUG` is dosing."""
    parts = shipped("phrases.toml")["part"]
    return next((part for part, pattern in parts.items() if re.search(pattern, words_of(text))), "")


def disposition_events(ds: Records) -> pd.DataFrame:
    """DS's disposition events in the order in which they happened, by record: subject, outcome, phase and scope."""
    return ds.kept(_events_in, is_small=True)


def _events_in(ds: Records) -> pd.DataFrame:
    term = ds.text_of("DSDECOD", "DSTERM")
    category = mapped(ds.text_of("DSCAT"), words_of)
    subcategory = mapped(ds.text_of("DSSCAT"), part_of_study)
    # Some studies keep what the event ends in DSCAT itself, as END OF TREATMENT.
    subcategory = subcategory.where(subcategory != "", mapped(category, part_of_study))
    subcategory = subcategory.mask(_names_a_drug(ds, subcategory), "dosing")
    epoch = mapped(ds.text_of("EPOCH"), part_of_study)
    part = subcategory.where(subcategory.isin(["before", "after"]), epoch)
    scopes = {"dosing": Scope.TREATMENT, "study": Scope.STUDY}
    events = pd.DataFrame(
        {
            "subject": ds.subject,
            "outcome": mapped(term, outcome_of),
            "phase": np.select([part == "before", part == "after"], [Phase.BEFORE, Phase.AFTER], Phase.TREATMENT),
            "scope": mapped(subcategory, lambda named: scopes.get(named, Scope.UNSTATED)),
            "has_epoch": ds.text_of("EPOCH") != "",
            "date": ds.text_of("DSSTDTC", "DSDTC").replace("", "9999"),  # an event with no date comes last
            "sequence": pd.to_numeric(ds.text_of("DSSEQ"), errors="coerce"),
        }
    )
    events.loc[events["outcome"] == Outcome.SCREEN_FAILURE, "phase"] = int(Phase.BEFORE)
    is_event = category.str.contains("disposition|^end of|^$") & (events["outcome"] != Outcome.OTHER)
    return events[is_event & (events["subject"] >= 0)].sort_values(["phase", "date", "sequence"], kind="stable")


def _names_a_drug(ds: Records, parts: pd.Series) -> pd.Series:
    """With several drugs, DSSCAT names the one that was stopped: it is another thing than the study, or in an arm."""
    written = mapped(ds.text_of("DSSCAT"), words_of)
    is_unplaced = (written != "") & (parts == "")
    if not is_unplaced.any() or (parts == "study").any():
        return is_unplaced
    subject_level = [ds.study[name] for name in ("ADSL", "DM") if name in ds.study]
    arms = {arm for records in subject_level for arm in records.text_of("TRT01P", "ARM")}
    words_of_arms = {word for arm in arms for word in words_of(arm).split() if word.isalpha()}
    return is_unplaced & written.map(lambda text: bool(words_of_arms & set(text.split())))


def study_ends(events: pd.DataFrame) -> pd.DataFrame:
    """Each subject's last word on the study. An earlier screen failure is none, for one who was screened again."""
    went_on = events["subject"].isin(events["subject"][events["phase"] > Phase.BEFORE])
    is_superseded = went_on & (events["phase"] == Phase.BEFORE)
    events = events[(events["scope"] != Scope.TREATMENT) & ~is_superseded]
    is_stated = events["scope"] == Scope.STUDY
    has_stated = events["subject"].isin(events["subject"][is_stated])
    # Where the study has a record of its own for leaving it, the end of the treatment epoch is not that.
    ends_an_epoch = events["has_epoch"] & (events["phase"] == Phase.TREATMENT) & is_stated.any()
    return events[is_stated | (~has_stated & ~ends_an_epoch)].drop_duplicates("subject", keep="last")


def treatment_ends(events: pd.DataFrame) -> pd.DataFrame | None:
    """None where DS does not tell the end of treatment from the end of the study."""
    stated = events["scope"] == Scope.TREATMENT
    if stated.any():
        return events[stated]
    in_treatment = events["has_epoch"] & (events["phase"] == Phase.TREATMENT)
    if (events["phase"] == Phase.AFTER).any() and in_treatment.any():
        return events[in_treatment]
    unstated = in_treatment & (events["scope"] == Scope.UNSTATED)
    return events[unstated] if unstated.any() and (events["scope"] == Scope.STUDY).any() else None


def ends_in(ds: Records) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Those of the study, and those of treatment."""
    return ds.kept(_ends_in, is_small=True)


def _ends_in(ds: Records) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    events = disposition_events(ds)
    return study_ends(events), treatment_ends(events)


def _derive(ds: Records) -> list[Variable]:
    def flag(name: str, label: str, ends: pd.DataFrame) -> Variable:
        rows = ends.index[ends["outcome"] == Outcome.DISCONTINUED]
        values = pd.Series("", index=pd.RangeIndex(len(ds)), dtype="str")
        return Variable(name, label, Type.TEXT, values.mask(values.index.isin(rows), "Y"))

    of_study, of_treatment = ends_in(ds)
    flags = [flag(LEAVES_STUDY, "Discontinues the Study", of_study)] if len(of_study) else []
    if of_treatment is not None:
        flags.append(flag(STOPS_TREATMENT, "Discontinues Treatment", of_treatment))
    return flags


def _explain(ds: Records) -> str:
    return (
        f"{LEAVES_STUDY} marks a subject's last disposition event for the study, and {STOPS_TREATMENT} one for the "
        "treatment (by DSSCAT, else by EPOCH), where it is neither a completion nor a screen failure."
    )


ENDS = Derivation(("DS",), (STOPS_TREATMENT, LEAVES_STUDY), _derive, _explain)
