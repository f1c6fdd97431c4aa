"""How important each protocol deviation is, wherever the study keeps its grades."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.study.phrases import ANSWERS, Importance, importance_of, shipped, words_of
from bimo.engine.study.records import Derivation, Records
from submissions.engine.findings import Refusal
from submissions.formats.datasets.model import Type, Variable
from submissions.formats.datasets.texts import mapped

CATEGORIES = ("DVCAT", "DVSCAT")
GRADE, GRADE_CLASS = "GRADE", "GRADE_CLASS"


class Grading(NamedTuple):
    """One variable that grades deviations."""

    name: str
    written: pd.Series
    classes: pd.Series
    is_flag: bool = False

    @property
    def shown(self) -> pd.Series:
        """A Y or an N says nothing without its variable's name."""
        return (f"{self.name}=" + self.written).where(self.written != "", "") if self.is_flag else self.written


def gradings_of(deviations: Records) -> list[Grading]:
    return deviations.kept(_gradings_in)


def _gradings_in(deviations: Records) -> list[Grading]:
    found = []
    for name in [*deviations.dataset.types, *deviations.qualifiers]:
        try:
            variable = deviations.variable(name)
        except Refusal as refusal:  # a qualifier that cannot be joined
            deviations.study.findings.warning(
                "data.qualifier-unread", refusal.finding.message, refusal.finding.location, refusal.finding.remedy
            )
            continue
        if grading := _in_words(variable) or _as_flag(variable):
            found.append(grading)
    return found


def _in_words(variable: Variable) -> Grading | None:
    """A category with any grade in it; another variable only if it holds mostly grades, which DVTERM does not."""
    if variable.type != Type.TEXT:
        return None
    if all(importance_of(value.strip()) == Importance.UNKNOWN for value in variable.values.array.unique().tolist()):
        return None
    written = variable.stripped
    classes = mapped(written, importance_of)
    graded = int((classes != Importance.UNKNOWN).sum())
    needed = 0 if variable.name in CATEGORIES else (written != "").sum() / 2
    return Grading(variable.name, written, classes) if graded > needed else None


def _as_flag(variable: Variable) -> Grading | None:
    """A variable of Y and N whose label or name says what Y means."""
    meaning_of_yes = _meaning_of_yes(variable)
    if meaning_of_yes == Importance.UNKNOWN:
        return None
    written = variable.stripped
    answers = {value: ANSWERS.get(value.lower()) for value in written.unique()}
    if all(answer is None for answer in answers.values()):
        return None
    if False not in answers.values():
        answers[""] = False  # a flag that is Y or blank
    meaning_of_no = Importance.NOT_IMPORTANT if meaning_of_yes == Importance.IMPORTANT else Importance.IMPORTANT
    meanings = {True: meaning_of_yes, False: meaning_of_no, None: Importance.UNKNOWN}
    classes = {value: meanings[answer].value for value, answer in answers.items()}
    return Grading(variable.name, written, written.map(classes), is_flag=True)


def _meaning_of_yes(variable: Variable) -> Importance:
    """Important for DVIMP labelled `Important (Y/N)`, or not labelled. Unknown for one labelled `Impact on safety`."""
    has_no_label = words_of(variable.label) in ("", words_of(variable.name))
    if has_no_label and re.fullmatch(shipped("phrases.toml")["grade"]["flag_names"], variable.name.lower()):
        return Importance.IMPORTANT
    without_answers = re.sub(r"(?i)\W*\by(es)?/no?\b\W*$", "", variable.label)
    meaning = importance_of(without_answers)
    if meaning == Importance.UNKNOWN and words_of(variable.label, "grade") == "importance":
        return Importance.IMPORTANT
    return meaning


def graded_as(gradings: list[Grading], importance: Importance, count: int) -> np.ndarray:
    """The deviations that any of the variables puts in this class."""
    found = np.zeros(count, dtype=bool)
    for grading in gradings:
        found |= (grading.classes == importance).to_numpy(dtype=bool)
    return found


def _derive(deviations: Records) -> list[Variable]:
    gradings, count = gradings_of(deviations), len(deviations)
    if count and not gradings:
        return []
    known = [Importance.IMPORTANT, Importance.NOT_IMPORTANT]
    classes = np.select(
        [graded_as(gradings, importance, count) for importance in known], known, default=Importance.UNKNOWN
    )
    columns = [grading.shown.tolist() for grading in gradings]
    written = ["; ".join(dict.fromkeys(filter(None, grades))) for grades in zip(*columns, strict=True)]
    return [
        Variable(GRADE, "Grade", Type.TEXT, pd.Series(written, dtype="str")),
        Variable(GRADE_CLASS, "Importance", Type.TEXT, pd.Series(classes, dtype="str")),
    ]


def _explain(deviations: Records) -> str:
    names = " or ".join(grading.name for grading in gradings_of(deviations)) or "the grade"
    return (
        f"{GRADE_CLASS} is Important where {names} says critical, major or important, "
        "and Not important where it says minor or denies one of those."
    )


GRADES = Derivation(("ADDV", "DV"), (GRADE, GRADE_CLASS), _derive, _explain)
