"""Finding why a subject was not treated or not analyzed, in whichever variable the study keeps it."""

import re
from collections.abc import Iterator

import pandas as pd

from bimo.engine.study.per_subject import PerSubject, joined, otherwise
from bimo.engine.study.phrases import ANSWERS, words_of
from submissions.formats.datasets.model import Type, Variable

NOT_RECORDED = "Not recorded in the data"
EXCLUSION_REASON = re.compile(r"(SAF|M?ITT|FAS|EFF|PPROT|PPS?|PK|EXCL?)X?(EXC?L?)?(RS|RSN|REA|REAS|REASON)\d?")
OF_EXCLUSION = re.compile(r"exclu(ded|sion) from|reason.*(population|analysis set|per protocol)|reason.*\bexclu")
NAMES_A_REASON = re.compile(r"REAS|RSN|RS\d?$|WHY|^DCSCR|^SCRF(?!FL|DT)|^SFAIL")
# These describe the subject or the treatment, whoever happens to have a value.
NO_REASON = re.compile(r"(ACT)?ARM.*|TRT.*|RACE.*|ETHNIC|SEX|COUNTRY|INV.*|SITE.*|AGE.*|DOMAIN|.*(ID|DTC|DT|STT|GR\d)")
# These have a column of their own, or are printed first.
READ_ELSEWHERE = re.compile(r"DC[ST]REASP?|DCDECOD|DCREASCD|DC[TP]\d\dRSP?|DTHC.*")


def _worded(values: PerSubject) -> Iterator[Variable]:
    """The subject-level variables that hold words, which flags do not."""
    for name in values.subjects.names():
        if not (NO_REASON.fullmatch(name) or READ_ELSEWHERE.fullmatch(name) or values.data.subjects.has(name)):
            variable = values.subjects.variable(name)
            if variable.type == Type.TEXT and not set(variable.values.str.lower().unique()) <= {"", *ANSWERS}:
                yield variable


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


def why_left_out(values: PerSubject, left_out: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Of not being randomized or treated: the reasons that are named as such, and what to print failing all others."""
    variables = list(_worded(values))
    stated = [variable.values for variable in variables if _is_reason(variable) and not _is_of_exclusion(variable)]
    last_resort = otherwise(
        _peculiar_to(left_out, variables, values), _look_elsewhere(values, ("ADDS", "ADIE", "SUPPDS", "CO", "DV"))
    )
    return joined(values.blank, *stated), last_resort


def why_excluded(values: PerSubject, excluded: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The same, of being left out of an analysis population."""
    variables = list(_worded(values))
    stated = [variable.values for variable in variables if _is_of_exclusion(variable)]
    last_resort = otherwise(_peculiar_to(excluded, variables, values), _look_elsewhere(values, ("ADDV", "DV", "CO")))
    return joined(values.blank, *stated), last_resort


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
    return otherwise(*pointers, values.blank + (f"None found; {unread[0]} cannot be read" if unread else NOT_RECORDED))
