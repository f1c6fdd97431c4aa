"""Bringing values and records down to one for each subject."""

import numpy as np
import pandas as pd

from bimo.engine.study.phrases import says
from bimo.engine.study.records import SUBJECTS, Records
from bimo.engine.study.study_data import StudyData
from submissions.formats.datasets.texts import first_filled


class PerSubject:
    """Each method gives a series with one entry for each record of SUBJECTS."""

    def __init__(self, data: StudyData):
        self.data = data
        self.subjects = data[SUBJECTS]
        self._names = set(self.subjects.names())
        self.blank = pd.Series("", index=data.subjects.index, dtype="str")
        self.nobody = pd.Series(False, index=self.blank.index)

    def first(self, *names: str) -> pd.Series:
        """The first value among these subject-level variables."""
        columns = [self.subjects.variable(name).stripped for name in names if self.has(name)]
        if not columns:
            return self.blank
        return columns[0] if len(columns) == 1 else otherwise(*columns)

    def has(self, name: str) -> bool:
        dataset, _, variable = name.rpartition(".")
        if dataset:
            return dataset in self.data and self.data[dataset].dataset.has(variable)
        return variable in self._names

    def having(self, records: Records, chosen: np.ndarray | pd.Series | None = None) -> pd.Series:
        """Whether the subject has any of the chosen records."""
        subjects = records.subject if chosen is None else records.subject[np.asarray(chosen)]
        return pd.Series(self.blank.index.isin(subjects), index=self.blank.index)

    def gathered(self, records: Records | None, chosen: np.ndarray | pd.Series | None, *names: str) -> pd.Series:
        """The distinct values of the chosen records, joined. A record gives the first of `names` that it has."""
        if records is None:
            return self.blank
        values = records.text_of(*names).to_numpy(dtype=object)
        rows = values != ""
        if chosen is not None:
            rows = rows & np.asarray(chosen)
        texts: dict[int, dict[str, None]] = {}
        for subject, text in zip(records.subject[rows].tolist(), values[rows].tolist(), strict=True):
            texts.setdefault(subject, {})[text] = None
        return pd.Series([", ".join(texts.get(subject, ())) for subject in self.blank.index], dtype="str")


def saying(values: pd.Series, outcome: str) -> pd.Series:
    """Where the value is a phrase for that outcome, such as death."""
    codes, distinct = values.array.factorize()
    says_it = np.array([bool(value) and says(value, "outcome", outcome) for value in distinct.tolist()], dtype=bool)
    return pd.Series(says_it[codes], index=values.index, copy=False)


def fatal_events(events: Records) -> pd.Series:
    return (events.text_of("AESDTH").str.upper() == "Y") | saying(events.text_of("AEOUT"), "death")


def joined(*parts: pd.Series) -> pd.Series:
    """Each subject's texts, without saying one thing twice."""
    rows = zip(*(part.tolist() for part in parts), strict=True)
    distinct = ({text.upper(): text for text in row if text} for row in rows)
    return pd.Series(["; ".join(texts.values()) for texts in distinct], dtype="str")


def otherwise(*parts: pd.Series) -> pd.Series:
    """Each subject's first text."""
    return first_filled(list(parts))
