"""The parameters, visits and flags that a dataset offers for an endpoint, each as the test that selects it."""

from typing import NamedTuple

import pandas as pd

from submissions.datasets.values import decode_of
from submissions.engine.findings import Refusal
from submissions.engine.text import natural
from submissions.formats.conditions.selection import select
from submissions.formats.conditions.writing import all_of, equal_to
from submissions.formats.datasets.model import Dataset, Type, Variable, shown

Tests = dict[str, str]  # each with its words in the list
VISITS = ("AVISITN", "AVISIT", "VISITNUM", "VISIT")


class Picked(NamedTuple):
    """A condition in the parts that the form shows."""

    parameter: str = ""
    visit: str = ""
    flag: str = ""
    further: str = ""


def parameters(dataset: Dataset) -> Tests:
    names = [name for name in ("PARAMCD", f"{dataset.name[:2]}TESTCD", "PARAM") if dataset.has(name)]
    return _tests(dataset, names[0]) if names else {}


def visits(dataset: Dataset, parameter: str, chosen: str) -> Tests:
    """Those at which the parameter has records, by the variable that is chosen already, if one is."""
    names = [name for name in VISITS if dataset.has(name)]
    by_chosen = [name for name in names if chosen.startswith(f"{name}=")]
    usable = by_chosen or [name for name in names if _tells_all_apart(dataset, name)]
    return _tests(dataset, usable[0], parameter) if usable else {}


def flags(dataset: Dataset) -> Tests:
    """ANL01FL and its like first."""
    names = [name for name, kind in dataset.types.items() if name.endswith("FL") and kind == Type.TEXT]
    tests = {}
    for variable in map(dataset.variable, sorted(names, key=lambda name: not name.startswith("ANL"))):
        test = equal_to(variable.name, ["Y"], Type.TEXT)
        if test and (variable.values == "Y").any():
            tests[test] = ": ".join(filter(None, [variable.name, variable.label]))
    return tests


def taken_apart(condition: str, dataset: Dataset) -> Picked:
    """Only a condition that its parts would write again, letter for letter. Any other stays whole."""
    parameter, rest = _leading(condition, parameters(dataset))
    visit, rest = _leading(rest, visits(dataset, parameter, chosen=rest))
    flag, rest = _leading(rest, flags(dataset))
    picked = Picked(parameter, visit, flag, rest)
    return picked if all_of(*picked) == condition else Picked(further=condition)


def _leading(condition: str, tests: Tests) -> tuple[str, str]:
    """The test that the condition begins with, and the rest."""
    for test in tests:
        if condition == test or condition.startswith(f"{test} and "):
            return test, condition.removeprefix(test).removeprefix(" and ")
    return "", condition


def _tells_all_apart(dataset: Dataset, name: str) -> bool:
    """Not an AVISITN that is missing at “Endpoint”, or is 99 at two visits."""
    decode = decode_of(dataset, name)
    return decode is None or dataset.variable(name).values.nunique() >= decode.values[~decode.missing].nunique()


def _tests(dataset: Dataset, name: str, where: str = "") -> Tests:
    variable, decode = dataset.variable(name), decode_of(dataset, name)
    try:
        mask = select(dataset, where).mask
    except Refusal:
        return {}  # trying the row says what is wrong
    pairs = pd.DataFrame({"value": variable.values, "meaning": decode.values if decode else ""})
    pairs = pairs[mask & ~variable.missing].drop_duplicates()
    meanings: dict[str | float, list[str]] = {}
    for value, meaning in zip(pairs["value"].tolist(), pairs["meaning"].tolist(), strict=True):
        meanings.setdefault(value, []).append(meaning.strip())
    ordered = sorted(meanings, key=lambda value: natural(value.strip()) if isinstance(value, str) else value)
    tests = {equal_to(name, [value], variable.type): _words(variable, value, meanings[value]) for value in ordered}
    return {test: words for test, words in tests.items() if test}


def _words(variable: Variable, value: str | float, meanings: list[str]) -> str:
    """`ACTOT: Adas-Cog(11) Subscore`, and `Week 24 (AVISITN 24)`."""
    code, meaning = shown(value, variable.type).strip(), " / ".join(filter(None, meanings))
    if not meaning:
        return code
    return f"{code}: {meaning}" if variable.type == Type.TEXT else f"{meaning} ({variable.name} {code})"
