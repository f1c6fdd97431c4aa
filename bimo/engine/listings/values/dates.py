"""Marking the dates and times that were imputed, which the site's records will not show."""

import re

import numpy as np

from bimo.engine.listings.values.texts import Texts, first_filled, for_each_row

ANALYSIS_DATE = re.compile(r"(?P<stem>\w+)DT(?P<time>M?)")
WHOLE_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# The stem of an analysis date, and the collected date that it is made from.
COLLECTED = {"A": "--DTC", "AST": "--STDTC", "AEN": "--ENDTC", "TRTS": "RFXSTDTC", "TRTE": "RFXENDTC"}
COPIES = {"DIEDON": "DTHDT", "LEFTON": "EOSDT", "STOPPEDON": "EOTDT", "CONSENTED": "RFICDT", "RANDOMIZEDON": "RANDDT"}
FOOTNOTES = {
    "*D": "*D The day is imputed.",
    "*M": "*M The month and day are imputed.",
    "*Y": "*Y The whole date is imputed.",
    "*T": "*T The time is imputed, wholly or in part.",
    "*I": "*I The date is imputed, wholly or in part.",
}


def with_marks(texts: Texts, name: str) -> np.ndarray:
    """A variable's cells, as 2024-02-01*D where it is a date with an imputed day."""
    cells, bare = texts.of(name), name.rpartition(".")[2]
    if bare in COPIES and texts.names.present(COPIES[bare]):
        original = texts.of(COPIES[bare])
        return np.where(cells == original, with_marks(texts, COPIES[bare]), cells)
    date = ANALYSIS_DATE.fullmatch(bare)
    if date is None:
        return cells
    stem = date["stem"]
    date_flag, time_flag, collected = f"{stem}DTF", f"{stem}TMF", COLLECTED.get(stem, f"{stem}DTC")
    if not texts.names.present(date_flag, time_flag, collected):
        return cells
    marks = for_each_row(_date_mark, texts.first(date_flag), texts.first(collected))
    if date["time"]:
        marks = marks + for_each_row(_time_mark, texts.first(time_flag), texts.first(collected))
    is_marked = (marks != "") & (cells != "")
    marked = cells.copy()
    marked[is_marked] = cells[is_marked] + marks[is_marked]
    return marked


def first_date(choices: list[np.ndarray]) -> np.ndarray:
    """As `first_filled`, but a partial date is followed by what was imputed for it: 2024-02 (2024-02-01*D)."""
    return for_each_row(_beside_imputed, first_filled(choices), first_filled(choices[1:] or choices))


def is_date(name: str) -> bool:
    return name.endswith(("DTC", "DT", "DTM")) or name in COPIES


def explain_marks(texts: Texts, cells: np.ndarray) -> None:
    marked = [cell for cell in set(cells.tolist()) if "*" in cell]
    for mark, footnote in FOOTNOTES.items():
        if having := {cell for cell in marked if mark in cell}:
            texts.explain(footnote, np.array([cell in having for cell in cells.tolist()]))


def _beside_imputed(first: str, later: str) -> str:
    is_completed = "*" in later and first != later and not WHOLE_DATE.match(first)
    return f"{first} ({later})" if is_completed else first


def _date_mark(flag: str, collected: str) -> str:
    """By ADaM's flag, else by what the collected date lacks: 2024-02 lacks the day, and 2024-02-09 nothing."""
    flag = flag.upper()
    if flag in ("D", "M", "Y"):
        return f"*{flag}"
    if flag not in ("", "N", "."):
        return "*I"
    if re.fullmatch(r"\d{4}-\d\d(--.*)?", collected):
        return "*D"
    if re.fullmatch(r"\d{4}", collected):
        return "*M"
    return "*I" if re.match(r"(\d{4}-)?-", collected) else ""


def _time_mark(flag: str, collected: str) -> str:
    """Seconds that nobody collected are no news: only the flag tells of them."""
    lacks_time = bool(re.fullmatch(r"[\d-]{4,10}(T\d\d)?", collected))
    return "*T" if flag.upper() not in ("", "N", ".") or lacks_time else ""
