import operator

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from submissions.engine.findings import Refusal
from submissions.formats.conditions.selection import select
from submissions.formats.datasets.model import Dataset, Type, Variable

TEXTS, NUMBERS = ["Y", "N", "", "Rash (mild)", "it's"], [1.0, 2.0, None, -3.0, 0.0]
DATA = Dataset.of(
    [
        Variable("T", "", Type.TEXT, pd.Series(TEXTS)),
        Variable("X", "", Type.NUMBER, pd.Series(NUMBERS)),
        Variable("ORDT", "", Type.DATE, pd.Series([23376, 23377, None, 0, 23375])),
        Variable("NOTE", "", Type.TEXT, pd.Series([""] * 5)),
    ],
    "ae.xpt",
    "AE",
)


def chosen(condition):
    return "".join(str(n) for n, hit in enumerate(select(DATA, condition).mask) if hit)


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ('t="Y"', "0"), ("T eq 'Y  '", "0"), ("T=“Y”", "0"), ('T="y"', ""), ('upcase(T)="RASH (MILD)"', "3"),
        ('AE.T ^= "Y"', "1234"),
        ("T='it''s'", "4"), ('T=" "', "2"), ("T is missing", "2"), ("not missing(X)", "0134"),
        ("X is not null", "0134"),
        ("X < 1", "234"), ("X = .", "2"), ("X > .", "0134"), ("X ne 1", "1234"), ("X le -3", "23"),
        ("0 <= X < 2", "04"), ("X <> 0", "0123"),
        ('T in ("Y" "N")', "01"), ("X not in (1, -3, .)", "14"), ("X in (0:1)", "04"), ("X notin (1)", "1234"),
        ("X between 1 and 2 and T='N'", "1"), ("X not between 2 and 0", "23"), ('T contains "(m"', "3"),
        ('T ? "s"', "34"),
        ('T like "R_sh (%"', "3"), ('T not like "_"', "234"), ('T =: "Ra"', "3"), ('substr(T, 1, 2) = "it"', "4"),
        ('index(T, "mild")', "3"),
        ("ORDT >= '01JAN2024'd", "01"), ('ORDT = "2024-01-02"', "1"), ("ORDT - X = 23375", "014"),
        ("X / 0 = .", "01234"), ("X", "013"),
        ('T="Y" or T="N" and X=5', "0"), ('(T="Y" | T="N") & X=2', "1"), ('not T="Y" and X > 0', "1"),
        ('where T="Y";', "0"),
        ("NOTE = 1", ""), ("NOTE is missing or ORDT = 0", "01234"),
    ],
)  # fmt: skip
def test_selects_as_sas_would(condition, expected):
    assert chosen(condition) == expected


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ('T="Y', "not closed"), ("X >", "ends too early"), ("T = 1", "cannot be compared"),
        ("ORDTT = 1", "Did you mean ORDT"),
        ("upcas(T)='Y'", "Did you mean upcase"), ("ORDT = '31FEB2024'd", "not a date"),
        ("__import__('os')", "no function"),
        ("not " * 500 + "X", "nesting"), ("upcase(T, T)", "arguments"),
        ('T = "Y" or "N"', "stands alone"), ("X = 1 or 2", "stands alone"),
    ],
)  # fmt: skip
def test_a_mistake_is_explained(condition, words):
    with pytest.raises(Refusal, match=words):
        select(DATA, condition)


def test_odd_and_very_long_text():
    assert not select(DATA, 'where(T = "\ud800")').mask.any()
    assert not select(DATA, f'T like "{"_" * 32_000}"').mask.any()
    with pytest.raises(Refusal, match="characters"):
        select(DATA, f'T like "{"_" * 200_000}"')


def test_a_value_that_is_not_there_shows_the_nearest():
    selection = select(DATA, 'T = "y"')
    assert 'nearest values are "Y"' in selection.absent[0]
    assert selection.respelled == ['T="Y"']


SIGNS = {"=": operator.eq, "ne": operator.ne, "<": operator.lt, "ge": operator.ge}
NUMBER_TESTS = st.builds(
    lambda sign, n: (f"X {sign} {n}", [SIGNS[sign](-1e9 if x is None else x, n) for x in NUMBERS]),
    st.sampled_from(list(SIGNS)),
    st.integers(-3, 3),
)
TEXT_TESTS = st.builds(
    lambda sign, v: (f'T {sign} "{v}"', [SIGNS[sign](t, v) for t in TEXTS]),
    st.sampled_from(list(SIGNS)),
    st.sampled_from(TEXTS),
)


def joined(left, word, right):
    return f"({left[0]} {word} {right[0]})", [
        a and b if word == "and" else a or b for a, b in zip(left[1], right[1], strict=True)
    ]


@given(
    st.recursive(
        NUMBER_TESTS | TEXT_TESTS,
        lambda inner: (
            st.builds(joined, inner, st.sampled_from(["and", "or"]), inner)
            | inner.map(lambda c: (f"not ({c[0]})", [not x for x in c[1]]))
        ),
        max_leaves=6,
    )
)
def test_agrees_with_a_row_by_row_reading(case):
    assert select(DATA, case[0]).mask.tolist() == case[1]
