"""A variable's values with their counts. For a reader: it loads pandas."""

import re

import numpy as np
import pandas as pd

from submissions.datasets.model import Value
from submissions.engine.text import natural
from submissions.formats.conditions import writing
from submissions.formats.datasets.model import Dataset, Type, Variable, shown

DECIMALS = 4


class Tally:
    """Values that print alike, as 0.3 and 0.1 + 0.2 do, count as one."""

    def __init__(self, dataset: Dataset, name: str, mask: np.ndarray):
        self.variable = dataset.variable(name)
        codes, texts = self.variable.coded()
        text_codes, distinct = pd.factorize(np.array(texts, dtype=object))
        self._rows = np.flatnonzero(mask)
        self._codes = text_codes[codes[self._rows]]
        self._texts: list[str] = distinct.tolist()
        self._counts = np.bincount(self._codes, minlength=len(distinct))
        self._subjects = subjects_of(dataset)
        self._decode = decode_of(dataset, name)
        self.present = [code for code in np.flatnonzero(self._counts).tolist() if self._texts[code]]

    def containing(self, words: str) -> list[int]:
        """The codes of the values that hold these words, or whose meaning does."""
        wanted = words.casefold()
        meant = set()
        if self._decode:
            holds = self._decode.values.str.contains(words, case=False, regex=False).to_numpy(dtype=bool)
            meant = set(np.unique(self._codes[holds[self._rows]]).tolist())
        return [code for code in self.present if code in meant or wanted in self._texts[code].casefold()]

    def commonest(self, codes: list[int], most: int) -> list[Value]:
        order = np.argsort(-self._counts[codes], kind="stable")[:most]
        return [self._value(codes[place]) for place in order]

    def in_order(self, codes: list[int]) -> list[Value]:
        if self.variable.type == Type.TEXT:
            ordered = sorted(codes, key=lambda code: natural(self._texts[code].strip()))
        else:
            ordered = sorted(codes, key=lambda code: self.variable.values.iloc[self._rows_of(code)[0]])
        return list(map(self._value, ordered))

    def missing(self) -> list[Value]:
        """One, or none."""
        code = self._texts.index("") if "" in self._texts else None
        return [self._value(code)] if code is not None and self._counts[code] else []

    def _rows_of(self, code: int) -> np.ndarray:
        return np.asarray(self._rows[self._codes == code])

    def _value(self, code: int) -> Value:
        rows, text, name = self._rows_of(code), self._texts[code], self.variable.name
        exact = self.variable.values.iloc[rows].unique().tolist()
        return Value(
            text=text,
            meaning=self._meaning(rows),
            rows=len(rows),
            subjects=count_subjects(self._subjects, rows),
            condition=writing.equal_to(name, exact, self.variable.type) if text else writing.is_missing(name),
        )

    def _meaning(self, rows: np.ndarray) -> str:
        if self._decode is None:
            return ""
        meanings = [text.strip() for text in self._decode.values.iloc[rows].unique().tolist() if text]
        return " / ".join(meanings[:3]) + (" / …" if len(meanings) > 3 else "")


def decode_of(dataset: Dataset, name: str) -> Variable | None:
    """By CDISC's endings: PARAM for PARAMCD and PARAMN, VISIT for VISITNUM."""
    stem = re.sub(r"(CD|NUM|N)$", "", name)
    return dataset.variable(stem) if stem != name and dataset.types.get(stem) == Type.TEXT else None


def subjects_of(dataset: Dataset) -> pd.Series | None:
    return dataset.variable("USUBJID").text() if dataset.has("USUBJID") else None


def count_subjects(subjects: pd.Series | None, rows: np.ndarray) -> int | None:
    if subjects is None:
        return None
    return len({subject.strip() for subject in subjects.iloc[rows].unique().tolist()} - {""})


def summary(variable: Variable, mask: np.ndarray) -> dict[str, str]:
    """Nothing for text."""
    if variable.type == Type.TEXT:
        return {}
    values = variable.values[mask].dropna()
    if values.empty:
        return {}
    if variable.type != Type.NUMBER:
        return {"Earliest": shown(values.min(), variable.type), "Latest": shown(values.max(), variable.type)}
    figures = {
        "Mean": values.mean(),
        "SD": values.std(),
        "Min": values.min(),
        "Median": values.median(),
        "Max": values.max(),
    }
    return {"n": f"{len(values):,}"} | {name: rounded(figure) for name, figure in figures.items() if pd.notna(figure)}


def rounded(number: float) -> str:
    """33.3333 for a third of 100. A small number keeps four digits, so that it never passes for zero."""
    short = float(f"{number:.{DECIMALS}g}") if abs(number) < 1 else round(number, DECIMALS)
    return shown(float(short), Type.NUMBER)
