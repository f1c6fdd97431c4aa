"""Comparing text, and reading titles."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from submissions.engine.titles import read_title
from tlf.engine.fidelity.lost_text import lost_text
from tlf.engine.fidelity.striking import strike_rows

ROWS = st.lists(st.lists(st.integers(0, 30).map(str), min_size=2, max_size=4), min_size=1, max_size=12)


def lost_words(rows, printed, aside=(), margins=()):
    return [word for word, _ in lost_text(strike_rows(rows, [printed]), aside, [*rows, *aside, *margins])]


@given(ROWS, st.data())
def test_a_lost_row_is_noticed_though_its_numbers_stand_elsewhere(cells, data):
    rows = ["\t".join(["Mean", *values, "%"]) for values in cells]
    assert lost_words(rows, "\nHeading\n".join(rows)) == []
    gone = data.draw(st.integers(0, len(rows) - 1))
    assert lost_words(rows, "\nHeading\n".join(rows[:gone] + rows[gone + 1 :]))


@pytest.mark.parametrize(
    ("rows", "printed", "lost"),
    [
        (["Mean\t15\t5"], "Mean 15", ["5"]),
        (["(N=86)", "Mean\t86"], "(N=86)\nMean\n(N=86)", ["86"]),
        (["Mean\t1\t7"], "Mean 7", ["1"]),
        (["Placebo\t86", "Total\t86"], "Placebo 86\nPlacebo 86\nTotal", ["86"]),
        (["Age ≥ 65"], "Age 65", ["≥"]),
        (["Done ✓\t0.04*†"], "Done 0.04", ["✓", "*", "†"]),
        (["Change\t-0.5"], "Change 0.5", ["-0.5"]),
        (["12.5\t5\tRash"], "Rash 12.\n5\n5", []),
        (["Electrocardiogram\t3"], "Electro\n3\nPage 2 of 2\ncardiogram", []),
        (["Headache\t3"], "Head\ufffeache 3", []),
    ],
)
def test_a_loss_hides_in_no_other_number_and_a_break_is_no_loss(rows, printed, lost):
    assert lost_words(rows, f"Page 1 of 2\n{printed}", margins=["Page \n of \n"]) == lost


def test_a_text_box_hides_neither_in_the_body_nor_behind_its_twin():
    assert lost_words(["Placebo 86"], "Placebo 86", aside=["86"]) == ["86"]
    assert lost_words(["Age"], "Age\nN=5", aside=["N=5", "N=5"]) == ["n", "=", "5"]
    assert lost_words(["Age"], "N=5\nAge\nN=5", aside=["N=5", "N=5"]) == []


@pytest.mark.parametrize(
    ("lines", "text", "population"),
    [
        (["Disposition by Analysis Set", "All Subjects"], "Disposition by Analysis Set", "All Subjects"),
        (["Deaths in the Safety Population"], "Deaths in the Safety Population", ""),
        (["Study Population", "Enrolled Subjects"], "Study Population", "Enrolled Subjects"),
        (["Safety Population", "Age"], "Age", "Safety Population"),
        (["Age", "Full Analysis Set (N=123)"], "Age", "Full Analysis Set"),
    ],
)
def test_a_title_that_ends_like_a_population_stays_the_title(lines, text, population):
    title = read_title(["Table 14.1", *lines])
    assert (title.text, title.population) == (text, population)
