"""Finding why a subject was not treated or not analyzed, in whichever variable the study keeps it."""

import re
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from bimo.engine.study.per_subject import PerSubject, joined, otherwise
from bimo.engine.study.phrases import ANSWERS, words_of
from submissions.formats.datasets.model import Type, Variable

NOT_RECORDED = "Not recorded in the data"
# Of names. Takes PPEXREAS and SAFRSN. Leaves DCSREAS.
EXCLUSION_REASON = re.compile(r"(SAF|M?ITT|FAS|EFF|PPROT|PPS?|PK|EXCL?)X?(EXC?L?)?(RS|RSN|REA|REAS|REASON)\d?")
# Of labels. Takes `reason excluded from fas`. Leaves `exclusion criteria met`.
OF_EXCLUSION = re.compile(r"exclu(ded|sion) from|reason.*(population|analysis set|per protocol)|reason.*\bexclu")
# Takes NTRTREAS and SFAILCAT. Leaves SCRFFL.
NAMES_A_REASON = re.compile(r"REAS|RSN|RS\d?$|WHY|^DCSCR|^SCRF(?!FL|DT)|^SFAIL")
# These describe the subject or the treatment, whoever happens to have a value.
NO_REASON = re.compile(r"(ACT)?ARM.*|TRT.*|RACE.*|ETHNIC|SEX|COUNTRY|INV.*|SITE.*|AGE.*|DOMAIN|.*(ID|DTC|DT|STT|GR\d)")
# These have a column of their own, or are printed first.
READ_ELSEWHERE = re.compile(r"DC[ST]REASP?|DCDECOD|DCREASCD|DC[TP]\d\dRSP?|DTHC.*")


class Why(NamedTuple):
    stated: pd.Series  # the reasons that are named as such
    last_resort: pd.Series  # what to print failing all others


class Reasons:
    def __init__(self, values: PerSubject):
        self.values = values

    @cached_property
    def _worded(self) -> list[Variable]:
        """The subject-level variables that hold words, which flags do not."""
        subjects = self.values.subjects
        variables = [subjects.variable(name) for name in subjects.names() if self._may_hold_a_reason(name)]
        return list(filter(_holds_words, variables))

    def _may_hold_a_reason(self, name: str) -> bool:
        is_added_by_module5 = self.values.data.subjects.has(name)
        return not (NO_REASON.fullmatch(name) or READ_ELSEWHERE.fullmatch(name) or is_added_by_module5)

    def why_left_out(self, left_out: pd.Series) -> Why:
        """Of not being randomized or treated."""
        stated = [variable for variable in self._worded if _is_reason(variable) and not _is_of_exclusion(variable)]
        return self._why(left_out, stated, ("ADDS", "ADIE", "SUPPDS", "CO", "DV"))

    def why_excluded(self, excluded: pd.Series) -> Why:
        """Of being left out of an analysis population."""
        stated = list(filter(_is_of_exclusion, self._worded))
        return self._why(excluded, stated, ("ADDV", "DV", "CO"))

    def _why(self, concerned: pd.Series, stated: list[Variable], datasets: tuple[str, ...]) -> Why:
        values = self.values
        return Why(
            stated=joined(values.blank, *(variable.values for variable in stated)),
            last_resort=otherwise(_peculiar_to(concerned, self._worded, values), _look_elsewhere(values, datasets)),
        )


def _holds_words(variable: Variable) -> bool:
    if variable.type != Type.TEXT:
        return False
    return not set(variable.values.str.lower().unique()) <= {"", *ANSWERS}


def _is_of_exclusion(variable: Variable) -> bool:
    return bool(EXCLUSION_REASON.fullmatch(variable.name) or OF_EXCLUSION.search(words_of(variable.label)))


def _is_reason(variable: Variable) -> bool:
    return bool(NAMES_A_REASON.search(variable.name)) or "reason" in words_of(variable.label).split()


def _named(variable: Variable) -> pd.Series:
    return (f"{variable.label or variable.name}: " + variable.values).where(~variable.missing, "")


def _peculiar_to(concerned: pd.Series, variables: list[Variable], values: PerSubject) -> pd.Series:
    """Words that only the subjects concerned have are likely their reason. They are printed under their own name."""
    if concerned.all():
        return values.blank
    return joined(values.blank, *(_named(variable) for variable in variables if variable.missing[~concerned].all()))


def _look_elsewhere(values: PerSubject, datasets: tuple[str, ...]) -> pd.Series:
    """The data is said to have no reason only where no dataset that could hold one has the subject."""
    pointers = []
    for name in datasets:
        records = values.data.peek(name)
        if records is not None:
            pointers.append(
                (values.blank + f"None found; see the subject's records in {name}").where(values.having(records), "")
            )
    unread = [name for name in ("DS", "IE", *datasets) if name in values.data and values.data.peek(name) is None]
    nothing_found = f"None found; {unread[0]} cannot be read" if unread else NOT_RECORDED
    return otherwise(*pointers, values.blank + nothing_found)
