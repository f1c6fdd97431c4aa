"""Numbers that are dates or times, where the format is missing or cannot be right."""

import re
from datetime import datetime

import numpy as np
import pandas as pd

from submissions.engine.findings import Findings, Location
from submissions.formats.datasets.model import DAY, EPOCH, Dataset, Type, Variable, shown
from submissions.formats.datasets.sas_formats import SasFormat

# In days since 1960. From 2050 on, a number is more likely Excel's serial for 1990 or later.
EARLIEST, RECENT, LATEST = ((datetime(year, 1, 1) - EPOCH).days for year in (1900, 1980, 2050))
YEARS = (1900, 2100)
HIGHEST_HHMM = 2400
SAYS_DATE = re.compile(r"\bdate|^BRTH|^BIRTH", re.I)
SAYS_QUANTITY = re.compile(
    r"\b(duration|elapsed|relative|nominal|since|time (to|from)|total|count|number|score|days|hours|minutes|seconds)\b"
    r"|[(\[](?!n\)|num|sas|hh|24)[^)\]]+[)\]]",  # a unit
    re.I,
)


def settle_dates(dataset: Dataset, findings: Findings) -> None:
    for name, declared in dataset.types.items():
        if declared == Type.TEXT or (declared == Type.NUMBER and not name.endswith(("DT", "TM"))):
            continue
        variable = dataset.variable(name)
        values = variable.values.dropna()
        if values.empty:
            continue
        if declared != Type.NUMBER:
            dataset.types[name] = _despite_format(variable, values, dataset.file, findings)
        elif SasFormat.of(variable.sas_format).says_nothing and not _is_quantity(variable, dataset):
            dataset.types[name] = _by_name(variable, values, dataset.file, findings)


def _despite_format(variable: Variable, values: pd.Series, file: str, findings: Findings) -> Type:
    if not variable.sas_format:  # the file has types of its own
        return variable.type
    if variable.type == Type.TIME and _are_datetimes(values):  # TOD8. is meant for these, so nothing is amiss
        return Type.DATETIME
    if variable.type == Type.DATE and _are_datetimes(values):
        kind = Type.DATETIME
    elif variable.type == Type.DATETIME and _are_dates(values) and values.min() >= RECENT:
        kind = Type.DATE  # or all would fall on the morning of 1 January 1960
    else:
        return variable.type
    if kind == Type.DATE and not variable.name.endswith("DT"):
        return variable.type
    message = "The format does not fit the values, so these are shown as what they can only be"
    example = f"{variable.name} ({variable.sas_format}, {_example(values, kind)})"
    findings.warning("data.date-format", message, Location(file), "Check them, and correct the format.", [example])
    return kind


def _by_name(variable: Variable, values: pd.Series, file: str, findings: Findings) -> Type:
    kind = _plausible_type(variable, values)
    if kind != Type.NUMBER:
        findings.warning(
            "data.date-guessed",
            "Numbers with no format are shown as SAS dates or times, since their names say that they are",
            Location(file),
            "Check one against its source: R and Excel count from other days. Or export them as dates.",
            [f"{variable.name} ({_example(values, kind)})"],
        )
    elif variable.name.endswith(("DT", "DTM")) and (_says_date(variable) or values.max() >= YEARS[0]):
        message = f"The column is kept as numbers: {shown(values.max(), kind)} is not plainly a SAS date."
        remedy = "Give it a date format, or write dates as 2024-01-31."
        findings.warning("data.date-unclear", message, Location(file, variable=variable.name), remedy)
    return kind


def _plausible_type(variable: Variable, values: pd.Series) -> Type:
    """By ADaM's endings. Takes TRTSDT of 23390 and ATM of 37800; leaves a DT of 0 and 1, or 2024, and a TM of 1030."""
    name = variable.name
    if name.endswith(("DT", "DTM")) and _are_datetimes(values):
        return Type.DATETIME
    if name.endswith("DT") and _are_dates(values):
        is_date = values.max() >= RECENT or _could_be_old_dates(variable, values)
        return Type.DATE if is_date else Type.NUMBER
    if _is_named_as_time(name) and _are_times(values):
        return Type.TIME
    return Type.NUMBER


def _could_be_old_dates(variable: Variable, values: pd.Series) -> bool:
    """Small numbers are dates around 1960, but so is any count. Takes BRTHDT of -3000; leaves one of 1952, or 14."""
    are_years = values.between(*YEARS).all()
    are_days_of_month = values.abs().max() <= 31
    return _says_date(variable) and not are_years and not are_days_of_month


def _is_named_as_time(name: str) -> bool:
    """Takes ATM and AENDTM, which may be an END time; leaves ADTM."""
    if name.endswith("DTM"):
        return name.endswith("ENDTM")
    return name.endswith("TM")


def _are_times(values: pd.Series) -> bool:
    return bool(values.between(0, DAY).all() and values[values > 0].median() > HIGHEST_HHMM)


def _are_dates(values: pd.Series) -> bool:
    return bool(values.between(EARLIEST, LATEST, inclusive="left").all() and (values % 1 == 0).all())


def _are_datetimes(values: pd.Series) -> bool:
    """Most lie ten years or more from 1960, which no date, time of day or 20240131 does."""
    seconds = values.to_numpy()
    is_in_range = seconds.min() >= EARLIEST * DAY and seconds.max() <= LATEST * DAY
    return bool(is_in_range and np.median(np.abs(seconds)) > 3653 * DAY)


def _says_date(variable: Variable) -> bool:
    return bool(SAYS_DATE.search(variable.label) or SAYS_DATE.search(variable.name))


def _is_quantity(variable: Variable, dataset: Dataset) -> bool:
    """Takes ARELTM, one with a unit variable, and “Infusion Time (min)”; leaves “Date of Last Count”."""
    if variable.name.endswith("ELTM") or dataset.has(f"{variable.name}U"):
        return True
    return bool(SAYS_QUANTITY.search(variable.label)) and not _says_date(variable)


def _example(values: pd.Series, kind: Type) -> str:
    return f"{shown(values.iloc[0], Type.NUMBER)} as {shown(values.iloc[0], kind)}"
