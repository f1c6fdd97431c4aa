"""The LISTED columns, which are worked out for each record from whichever variables it has."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bimo.engine.listings.values.results import FAMILIES, Results
from bimo.engine.listings.values.texts import Texts, first_filled, for_each_row
from bimo.engine.listings.values.timing import (
    first_dose_of_periods,
    is_before_first_dose,
    last_dose_of_periods,
    relative_time,
)
from submissions.engine.findings import Refusal
from submissions.engine.text import did_you_mean, plain

PREFIX = "LISTED."
DIFFERENCE = "LISTED.DIFFERENCE"
VISITS = "A visit in parentheses is the one at which the data was collected, where the analysis names another."
ASSIGNED_ONLY = "(assigned) The data gives no treatment received for this subject."
BEFORE_DOSE = "BEFORE FIRST DOSE marks what started before the subject's first dose of study treatment."
SERIOUSNESS = {
    "AESDTH": "death",
    "AESLIFE": "life-threatening",
    "AESHOSP": "hospitalization",
    "AESDISAB": "disability",
    "AESCONG": "congenital anomaly",
    "AESMIE": "medically important",
    "AESCAN": "cancer",
    "AESOD": "overdose",
}


class Sources:
    def __init__(self, texts: Texts):
        self.texts = texts

    @cached_property
    def results(self) -> Results:
        return Results(self.texts)

    def visit(self) -> np.ndarray:
        analysis, collected = self.texts.first("AVISIT"), self.texts.first("VISIT")
        self.texts.explain(VISITS, for_each_row(_names_differ, analysis, collected).astype(bool))
        visits = for_each_row(_visit, analysis, collected)
        return visits if (visits != "").all() else first_filled([visits, self.texts.first("VISITNUM", "AVISITN")])

    def treatment(self) -> np.ndarray:
        """The record's own; else its period's; else the subject's."""
        first, of_period = self.texts.first, self.texts.blank
        periods = first("APERIOD")
        for period in filter(str.isdecimal, set(periods.tolist())):
            of_period = np.where(periods == period, first(f"TRT{int(period):02}A"), of_period)
        received = first_filled([first("TRTA"), of_period, first("RECEIVED")])
        assigned = first("TRTP", "ASSIGNED")
        is_assigned_only = (received == "") & (assigned != "")
        self.texts.explain(ASSIGNED_ONLY, is_assigned_only)
        treatments = np.where(is_assigned_only, assigned + " (assigned)", received)
        is_before = is_before_first_dose(self.texts) & (received != "")
        self.texts.explain(BEFORE_DOSE, is_before)
        return np.where(is_before, "BEFORE FIRST DOSE: " + treatments, treatments)

    def serious(self) -> np.ndarray:
        return for_each_row(_serious, *map(self.texts.first, ["AESER", *SERIOUSNESS]))

    def ongoing(self) -> np.ndarray:
        first = self.texts.first
        return for_each_row(_ongoing, first("--ENRF"), first("--ENRTPT"), first("--ONGO"))


class WorkedOut(NamedTuple):
    label: str
    cells: Callable[[Sources], np.ndarray]
    needs: tuple[str, ...] = ()  # a default listing has the column if its dataset has any of these
    is_number: bool = False
    is_outcome: bool = False  # it tells what was found, and not what was measured


UNITS = ("PARAM", *(name for family in FAMILIES for name in family.unit))
LIMITS = tuple(name for family in FAMILIES for name in family.low + family.high)
WORKED_OUT = {
    "LISTED.TEST": WorkedOut("Test", lambda sources: sources.results.test()),
    "LISTED.VISIT": WorkedOut("Visit", Sources.visit, ("AVISIT", "VISIT", "VISITNUM", "AVISITN")),
    "LISTED.TREATMENT": WorkedOut("Treatment", Sources.treatment),
    "LISTED.ONGOING": WorkedOut("Ongoing", Sources.ongoing, ("--ENRF", "--ENRTPT", "--ONGO")),
    "LISTED.STARTED": WorkedOut("Start", lambda sources: relative_time(sources.texts, "ST"), ("--STRF", "--STRTPT")),
    "LISTED.ENDED": WorkedOut("End", lambda sources: relative_time(sources.texts, "EN"), ("--ENRF", "--ENRTPT")),
    "LISTED.FIRSTDOSE": WorkedOut(
        "First Dose",
        lambda sources: first_dose_of_periods(sources.texts),
        ("TR01SDT", "TR01SDTM", "TR02SDT", "TR02SDTM"),
    ),
    "LISTED.LASTDOSE": WorkedOut(
        "Last Dose", lambda sources: last_dose_of_periods(sources.texts), ("TR01EDT", "TR01EDTM", "TR02EDT", "TR02EDTM")
    ),
    "LISTED.SERIOUS": WorkedOut("Serious", Sources.serious, tuple(SERIOUSNESS)),
    "LISTED.RESULT": WorkedOut("Result", lambda sources: sources.results.result(), is_outcome=True),
    "LISTED.UNIT": WorkedOut("Unit", lambda sources: sources.results.unit(), UNITS, is_outcome=True),
    "LISTED.LOW": WorkedOut(
        "Low", lambda sources: sources.results.normal_range.low, LIMITS, is_number=True, is_outcome=True
    ),
    "LISTED.HIGH": WorkedOut(
        "High", lambda sources: sources.results.normal_range.high, LIMITS, is_number=True, is_outcome=True
    ),
    "LISTED.FLAG": WorkedOut("Flag", lambda sources: sources.results.flag(), ("--NRIND", "ANRIND"), is_outcome=True),
    "LISTED.BASELINE": WorkedOut(
        "Baseline",
        lambda sources: sources.results.on_analysis_scale("BASE"),
        ("BASE",),
        is_number=True,
        is_outcome=True,
    ),
    "LISTED.CHANGE": WorkedOut(
        "Change", lambda sources: sources.results.on_analysis_scale("CHG"), ("CHG",), is_number=True, is_outcome=True
    ),
    "LISTED.SOURCE": WorkedOut(
        "Source Result",
        lambda sources: sources.results.source_result(),
        ("--ORRES", "--STRESC", "--STRESN", "--STAT"),
        is_outcome=True,
    ),
    # Filled in last, when it is known which rows print alike.
    DIFFERENCE: WorkedOut("Details", lambda sources: sources.texts.blank),
}


def worked_out(name: str) -> WorkedOut:
    if name not in WORKED_OUT:
        remedy = did_you_mean(name, WORKED_OUT, f"Choose one of {', '.join(WORKED_OUT)}.")
        raise Refusal("spec.unknown-variable", f"There is no column {name}.", remedy=remedy)
    return WORKED_OUT[name]


def _names_differ(analysis: str, collected: str) -> bool:
    return bool(plain(analysis) and plain(collected)) and plain(analysis) != plain(collected)


def _visit(analysis: str, collected: str) -> str:
    """An analysis visit of only a point, as SAS prints a missing number, is none."""
    if _names_differ(analysis, collected):
        return f"{analysis} ({collected})"
    return analysis if plain(analysis) else collected


def _serious(is_serious: str, *answers: str) -> str:
    """`Y (hospitalization)`. A criterion that is met shows beside an N too."""
    met = [name for name, answer in zip(SERIOUSNESS.values(), answers, strict=True) if answer.upper() in ("Y", "YES")]
    return f"{is_serious} ({', '.join(met)})".strip() if met else is_serious


def _ongoing(to_period: str, to_time_point: str, is_ongoing: str) -> str:
    said = {to_period.upper(), to_time_point.upper()}
    return "ONGOING" if "ONGOING" in said or is_ongoing.upper() in ("Y", "YES") else ""
