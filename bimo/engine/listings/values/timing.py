"""When a record stands in time: against the first dose, or against a reference where it has no date."""

import re

import numpy as np

from bimo.engine.listings.values.dates import explain_marks, with_marks
from bimo.engine.listings.values.texts import Texts, first_filled, for_each_row

PERIOD_DATE = re.compile(r"TR(?P<period>\d\d)[SE]DTM?")
KNOWN_PART = re.compile(r"\d{4}(-\d\d(-\d\d(T\d\d(:\d\d)?)?)?)?")
# Takes `Screening` and `Run-in Period`. Leaves `Follow-up` and `Treatment`.
BEFORE_TREATMENT = re.compile(r"(?i)(screening|run.?in|lead.?in|pre.?(treatment|dose))( (period|phase|epoch))?")
REFERENCE = "In place of a date, “study” is the subject's reference period, as the sponsor defines it."


def _periods(texts: Texts) -> list[str]:
    matches = map(PERIOD_DATE.fullmatch, texts.names.all)
    return sorted({found["period"] for found in matches if found})


def _date(texts: Texts, stem: str) -> np.ndarray:
    names = texts.names.present(f"{stem}DT", f"{stem}DTM")
    return first_filled([texts.blank, *(with_marks(texts, name) for name in names)])


def first_dose_of_periods(texts: Texts) -> np.ndarray:
    dates = first_filled([texts.blank, *(_date(texts, f"TR{period}S") for period in _periods(texts))])
    explain_marks(texts, dates)
    return dates


def last_dose_of_periods(texts: Texts) -> np.ndarray:
    """The end of the last period that was begun. An earlier period's end is not the last dose."""
    dates = texts.blank
    for period in _periods(texts):
        start, end = _date(texts, f"TR{period}S"), _date(texts, f"TR{period}E")
        dates = np.where((start != "") | (end != ""), end, dates)
    explain_marks(texts, dates)
    return dates


def is_before_first_dose(texts: Texts) -> np.ndarray:
    """By the dates as far as they are known, else by the record's phase."""
    first = texts.first
    period_starts = (f"TR{period}S{kind}" for period in _periods(texts) for kind in ("DT", "DTM"))
    dose_day = first("TRTSDT", "TRTSDTM", "RFXSTDTC", *period_starts)
    doses = for_each_row(_with_collected_time, dose_day, first("RFXSTDTC"))
    start_day = for_each_row(lambda date: date[:10], np.where(first("ASTDTF") == "", first("ASTDT", "ASTDTM"), ""))
    starts = first_filled([first("--STDTC"), start_day])
    phases = np.where(first("TRTA") == "", first("APHASE", "EPOCH"), "")
    return for_each_row(_is_before, starts, doses, phases).astype(bool)


def _with_collected_time(dose: str, collected: str) -> str:
    """An analysis time may be imputed, so only a collected one counts."""
    return collected if collected.startswith(dose[:10]) else dose[:10]


def _known_part(date: str) -> str:
    """2023, of `2023---10`."""
    found = KNOWN_PART.match(date)
    return found[0] if found else ""


def _is_before(start: str, dose: str, phase: str) -> bool:
    """2023-01 is before a dose on 2023-02-10. Of 2023-02, only the phase can tell."""
    known_start, known_dose = _known_part(start), _known_part(dose)
    shared = min(len(known_start), len(known_dose))
    if known_start[:shared] != known_dose[:shared]:
        return known_start < known_dose
    is_day_of_dose = shared >= len("2023-02-10")
    is_run_in = phase.upper().startswith(("RUN", "LEAD"))  # a run-in may have doses of its own
    return bool(BEFORE_TREATMENT.fullmatch(phase)) and not (is_day_of_dose and is_run_in)


def relative_time(texts: Texts, which_end: str) -> np.ndarray:
    """`BEFORE SCREENING` from --STRTPT and --STTPT, else `BEFORE study` from --STRF. `which_end` is ST or EN."""
    to_point, point, to_period = (texts.first(f"--{which_end}{ending}") for ending in ("RTPT", "TPT", "RF"))
    cells = for_each_row(_relative, to_point, point, to_period)
    is_undated = texts.first(f"--{which_end}DTC", f"A{which_end}DT", f"A{which_end}DTM") == ""
    texts.explain(REFERENCE, is_undated & for_each_row(lambda cell: cell.endswith(" study"), cells).astype(bool))
    return cells


def _relative(to_point: str, point: str, to_period: str) -> str:
    relation = to_point or to_period
    if relation.upper() in ("U", "UNK", "UNKNOWN"):
        return "UNKNOWN"
    if relation.upper() in ("", "ONGOING"):
        return relation
    return f"{to_point} {point}".strip() if to_point else f"{to_period} study"
