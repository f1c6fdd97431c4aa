import random

import pytest

from submissions.checks.applications import application_number


@pytest.mark.parametrize(
    ("kind", "text", "digits"),
    [
        ("IND", "IND 123,456", "123456"),
        ("IND", " ind no. 12\u00a0345 ", "12345"),
        ("IND", "IND#: 012345", "012345"),
        ("IND", "123456.0", "123456"),
        ("NDA", "NDA 21\u2013345", "21345"),
        ("BLA", "STN 125057", "125057"),
        ("SUPPNUM", "S-012", "012"),
        ("SUPPNUM", "Supplement 3", "3"),
    ],
)
def test_a_number_is_read_as_people_write_it(kind, text, digits):
    assert application_number(kind, text) == digits


@pytest.mark.parametrize(
    "text", ["", "IND", "NDA 123456", "1234567", "1,234,567", "123456/12", "12, 34", "123.456", "-5", "12345 and 6"]
)
def test_what_is_not_one_ind_number_is_left(text):
    assert application_number("IND", text) is None


def test_no_digit_is_ever_dropped():
    chance = random.Random(1)
    for _ in range(2000):
        text = chance.choice(["", "IND "]) + "".join(chance.choices("0123456789, -/", k=chance.randint(1, 9)))
        assert application_number("IND", text) in (None, "".join(filter(str.isdigit, text)))
