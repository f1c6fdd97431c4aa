"""A written condition selects the rows that it was written for, and no others."""

import random

import pandas as pd
import pytest

from submissions.formats.conditions.selection import select
from submissions.formats.conditions.writing import all_of, equal_to
from submissions.formats.datasets.model import Dataset, Type, Variable


def values_of(kind, chance):
    if kind == Type.TEXT:
        return ["".join(chance.choices("ab \"'“’;/*%é", k=4)) + "x" * chance.randrange(2) for _ in range(40)]
    whole = [float(chance.randrange(-(10**digits), 10**digits)) for digits in range(1, 18)]
    return [*whole, 0.0, 37800.0, 0.1 + 0.2, 0.3, -1e-9, 1e22, 23390.5]


@pytest.mark.parametrize("kind", Type)
def test_the_test_for_a_value_selects_exactly_its_rows(kind):
    dataset = Dataset.of([Variable("X", "", kind, pd.Series(values_of(kind, random.Random(1))))], "x.csv")
    stored = dataset.variable("X").values.tolist()
    for value in stored:
        assert select(dataset, equal_to("X", [value], kind)).mask.tolist() == [other == value for other in stored]


def test_dates_are_written_as_dates_and_some_things_not_at_all():
    assert equal_to("ADT", [23406.0], Type.DATE) == "ADT='31JAN2024'd"
    assert equal_to("VISIT NAME", ["a"], Type.TEXT) == equal_to("X", ["a\nb"], Type.TEXT) == ""


@pytest.mark.parametrize(
    ("parts", "whole"),
    [
        (["", "where a=1 or b=2;"], "where a=1 or b=2;"),
        (["C=3", "where a=1 | b=2;"], "C=3 and (a=1 | b=2)"),
        (["(a=1 or b=2)", 'C="x or y"'], '(a=1 or b=2) and C="x or y"'),
    ],
)
def test_joined_conditions_keep_their_meaning(parts, whole):
    assert all_of(*parts) == whole
