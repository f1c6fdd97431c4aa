"""Which values of EOSSTT, EOTSTT and their kind mean that a subject discontinued."""

import pandas as pd

from bimo.engine.study.periods import adsl_variables
from bimo.engine.study.phrases import says
from bimo.engine.study.study_data import StudyData

DISCONTINUED = "DISCONTINUED"


def is_discontinued(variable: str, status: str) -> bool:
    """`Early Termination` is. `Discontinued Treatment` is for EOTSTT, and is not for EOSSTT."""
    return says(status, "status", "left_study" if variable == "EOSSTT" else "stopped_treatment")


def is_known_otherwise(status: str) -> bool:
    outcomes = ("completed", "ongoing", "screen_failure")
    return says(status, "status", "neither") or any(says(status, "outcome", outcome) for outcome in outcomes)


def discontinued(variable: str, statuses: pd.Series) -> pd.Series:
    return statuses.isin([status for status in statuses.unique() if is_discontinued(variable, status)])


def discontinued_condition(data: StudyData, pattern: str) -> str:
    """Nothing, where ADSL has no such variable."""
    tests = []
    for variable in adsl_variables(data, pattern):
        statuses = data["ADSL"].variable(variable).text().str.upper()
        words = sorted({DISCONTINUED, *statuses[discontinued(variable, statuses)]})
        quoted = ", ".join('"' + word.replace('"', '""') + '"' for word in words)
        tests.append(f"upcase({variable})={quoted}" if len(words) == 1 else f"upcase({variable}) in ({quoted})")
    return " or ".join(tests)
