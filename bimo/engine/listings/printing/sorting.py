"""Putting a listing's records in the order of its Sort."""

import re
from itertools import zip_longest

import numpy as np
import pandas as pd

from bimo.engine.listings.choosing.columns import OR_ELSE
from bimo.engine.listings.values.dates import is_date
from bimo.engine.listings.values.texts import Texts, first_filled, groups_of
from bimo.engine.study.records import Records
from submissions.engine.text import natural
from submissions.formats.datasets.model import Type


def sorted_records(records: Records, chosen: np.ndarray, sort: str) -> np.ndarray:
    """By the variables named, else by subject."""
    keys: list[np.ndarray] = []
    words = _sort_words(sort)
    for word, following in zip_longest(words, words[1:], fillvalue=""):
        names = word.lstrip("-").split(OR_ELSE)
        codes = _order(records, chosen, names)
        is_date_then_visit = is_date(names[0].upper()) and following.upper() in ("VISITNUM", "AVISITN")
        if keys and is_date_then_visit:
            texts = Texts(records, chosen)
            is_undated = first_filled([texts.of(name) for name in names]) == ""
            codes = _placed_by_visit(codes, is_undated, _order(records, chosen, [following]), keys)
        keys.append(-codes if word.startswith("-") else codes)
    return chosen[np.lexsort(keys[::-1])] if keys else chosen


def _sort_words(sort: str) -> list[str]:
    """One for each key. `X desc` and `descending X` become `-X`."""
    text = re.sub(r"(?i)\s+asc\b", "", sort)
    text = re.sub(r"(?i)([\w.]+)\s+desc\b", r"-\1", text)
    text = re.sub(r"(?i)\bdescending\s+", "-", text)
    text = re.sub(r"\s*/\s*", OR_ELSE, text)
    return re.findall(r"[^\s,;|]+", text or "USUBJID")


def _placed_by_visit(
    dates: np.ndarray, is_undated: np.ndarray, visits: np.ndarray, keys: list[np.ndarray]
) -> np.ndarray:
    """An undated record sorts with the latest date of the visits up to its own, among those that share its `keys`."""
    if not is_undated.any():
        return dates
    by_visit = np.lexsort([is_undated, visits])
    latest = pd.Series(dates[by_visit]).groupby(groups_of(keys)[by_visit]).cummax().to_numpy()
    return np.where(is_undated, latest[np.argsort(by_visit)], dates)


def _order(records: Records, chosen: np.ndarray, names: list[str]) -> np.ndarray:
    """Each record's place among the values of the first of the variables that it has."""
    variable, places = records.distinct(names[0], chosen)
    others = list(map(records.variable, names[1:]))
    if any(other.type != variable.type or other.type == Type.TEXT for other in others):
        texts = Texts(records, chosen)  # dates of any type sort rightly as ISO 8601 text
        return np.asarray(pd.factorize(first_filled([texts.of(name) for name in names]), sort=True)[0])
    if others:
        values = variable.values.iloc[places].set_axis(chosen)
        for other in others:
            values = values.fillna(other.values)
        return np.asarray(pd.factorize(values, sort=True)[0])
    codes, distinct = pd.factorize(variable.values, sort=True)  # a missing number gets -1
    if variable.name in ("USUBJID", "SUBJID") and variable.type == Type.TEXT and len(codes):
        ids = distinct.tolist()
        in_natural_order = sorted(range(len(ids)), key=lambda code: natural(ids[code]))  # S2 before S10
        codes = np.argsort(in_natural_order)[codes]
    return np.asarray(codes[places])
