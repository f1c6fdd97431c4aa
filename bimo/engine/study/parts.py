"""Datasets that come in parts, and datasets that hold several studies."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from submissions.engine.text import natural, plain
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.model import Dataset, Type, Variable

# A count needs the whole of these. Other domains are listed part by part.
COUNTED_DOMAINS = ("AE", "DV", "DS", "EX", "IE")
NUMBERED = ("ADAE", "ADDV", *(f"SUPP{domain}" for domain in COUNTED_DOMAINS))


class Traced(NamedTuple):
    """A dataset, with the dataset and the record number that each of its records has in the user's files."""

    dataset: Dataset
    names: np.ndarray
    numbers: np.ndarray

    @classmethod
    def of(cls, dataset: Dataset) -> "Traced":
        names = np.array([dataset.name], dtype=object).repeat(len(dataset))  # `np.full` makes a text for each record
        return cls(dataset, names, np.arange(1, len(dataset) + 1))

    def only(self, kept: np.ndarray) -> "Traced":
        return Traced(self.dataset.only(kept), self.names[kept], self.numbers[kept])


def parts_of(name: str, library: Library) -> list[str]:
    """AE1 and AE2 for AE, ADAE_1 and ADAE_2 for ADAE. ADAESI is an analysis of its own, and no part."""
    if name in COUNTED_DOMAINS:
        return sorted({*library.parts_of(name), *numbered_parts(name, library)}, key=natural)
    if name.startswith("SUPP") and name in NUMBERED:
        return [part for part in library.names if re.fullmatch(rf"{name}_?\w{{1,2}}", part)]
    parts = numbered_parts(name, library) if name in NUMBERED else []
    return parts if len(parts) > 1 else []


def numbered_parts(name: str, library: Library) -> list[str]:
    """AE1, AE_02 and AE_PART2 for AE; not AE2024."""
    return sorted((part for part in library.names if re.fullmatch(rf"{name}_?(PART_?)?\d\d?", part)), key=natural)


def stacked(name: str, parts: list[Dataset]) -> Traced:
    names = dict.fromkeys(variable for part in parts for variable in part.types)
    files = " + ".join(part.file for part in parts)
    whole = Dataset.of((_stacked_variable(variable, parts) for variable in names), files, name, parts[0].label)
    origins = [Traced.of(part) for part in parts]
    return Traced(
        whole,
        np.concatenate([origin.names for origin in origins]),
        np.concatenate([origin.numbers for origin in origins]),
    )


def _stacked_variable(name: str, parts: list[Dataset]) -> Variable:
    """Text, where the parts that have values disagree on its type."""
    present = [part.variable(name) for part in parts if part.has(name)]
    filled = [variable for variable in present if not variable.is_empty] or present
    types = {variable.type for variable in filled}
    kind = types.pop() if len(types) == 1 else Type.TEXT
    values = pd.concat([_values_in(part, name, kind) for part in parts])
    return replace(filled[0], type=kind, values=values)


def _values_in(part: Dataset, name: str, kind: Type) -> pd.Series:
    if not part.has(name) or part.variable(name).is_empty:
        return pd.Series("" if kind == Type.TEXT else np.nan, index=part.index)
    variable = part.variable(name)
    return variable.text() if kind == Type.TEXT else variable.values


class Share(NamedTuple):
    """One study of several that the same datasets hold."""

    study: str
    studies: list[str]
    study_of_subject: dict[str, str]

    def holds(self, dataset: Dataset) -> np.ndarray:
        """A record goes by its STUDYID, else by its subject's. The first study gets the strays, and reports them."""
        spellings = {plain(study): study for study in self.studies}
        owners = pd.Series(None, index=dataset.index, dtype=object)
        if dataset.has("STUDYID"):
            written = dataset.variable("STUDYID").text()
            owners = written.map({value: spellings.get(plain(value)) for value in written.unique()}).astype(object)
        if not dataset.has("USUBJID"):
            return np.asarray(owners.fillna(self.study) == self.study)
        by_subject = dataset.variable("USUBJID").stripped.map(self.study_of_subject).astype(object)
        return np.asarray(owners.fillna(by_subject).fillna(self.studies[0]) == self.study)


def shares_of(library: Library) -> list[Share]:
    """Nothing for the usual single study. `S-1` and `s1` are one study, misspelled."""
    subject_level = [library[name] for name in ("ADSL", "DM") if name in library]
    named = [dataset for dataset in subject_level if dataset.has("STUDYID") and dataset.has("USUBJID")]
    spellings = _commonest_spellings(named[0]) if named else {}
    if len(spellings) < 2:
        return []
    study_of_subject: dict[str, str] = {}
    for dataset in reversed(named):  # so that ADSL has the last word
        study_of_subject |= _studies_by_subject(dataset, spellings)
    studies = sorted(spellings.values(), key=natural)
    return [Share(study, studies, study_of_subject) for study in studies]


def _commonest_spellings(dataset: Dataset) -> dict[str, str]:
    """Each STUDYID as it is most often written, by its plain form."""
    commonest_first = dataset.variable("STUDYID").stripped.value_counts().index
    return {plain(study): study for study in reversed(commonest_first) if plain(study)}


def _studies_by_subject(dataset: Dataset, spellings: dict[str, str]) -> dict[str, str]:
    subjects = dataset.variable("USUBJID").stripped
    studies = map(plain, dataset.variable("STUDYID").stripped)
    return {subject: spellings[study] for subject, study in zip(subjects, studies, strict=True) if study in spellings}
