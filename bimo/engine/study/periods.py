"""The treatment periods of a study, as ADSL's numbered variables give them."""

import re

import pandas as pd

from bimo.engine.study.records import Derivation, Records
from bimo.engine.study.study_data import StudyData
from submissions.formats.datasets.model import Type, Variable

PLANNED, ACTUAL = r"TRT\d\dP", r"TRT\d\dA"
END_OF_TREATMENT = r"EOT\d*STT\d*"  # EOT01STT for a period, EOTSTT1 for one drug of several
PLANNED_SEQUENCE = "PLANNED_SEQUENCE"


def adsl_variables(data: StudyData, pattern: str) -> list[str]:
    """Those with values."""
    if "ADSL" not in data:
        return []
    adsl = data["ADSL"]
    return sorted(
        name for name in adsl.dataset.types if re.fullmatch(pattern, name) and not adsl.variable(name).is_empty
    )


def has_periods(data: StudyData) -> bool:
    return len(adsl_variables(data, PLANNED)) > 1 or len(adsl_variables(data, ACTUAL)) > 1


def sequence(records: Records, names: list[str]) -> pd.Series:
    """The periods' treatments in order, as `Drug / Placebo`."""
    periods = [records.variable(name).stripped.tolist() for name in names]
    joined = [" / ".join(filter(None, treatments)) for treatments in zip(*periods, strict=True)]
    return pd.Series(joined or [""] * len(records), dtype="str")


def _derive(adsl: Records) -> list[Variable]:
    planned = sequence(adsl, adsl_variables(adsl.study, PLANNED))
    return [Variable(PLANNED_SEQUENCE, "Planned Sequence of Treatments", Type.TEXT, planned)]


def _explain(adsl: Records) -> str:
    return f"{PLANNED_SEQUENCE} joins {', '.join(adsl_variables(adsl.study, PLANNED))}."


SEQUENCE = Derivation(("ADSL",), (PLANNED_SEQUENCE,), _derive, _explain)
