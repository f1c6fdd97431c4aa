"""Looking into a stored dataset."""

import html
import re

import pytest
from django.urls import reverse

ADQS = b"""USUBJID,PARAMCD,PARAM,AVISIT,CHG,ADT
A,TOT,Total score,Week 10,1.23456789,2024-01-31
A,SUB,<b>Subscore,Week 2,-3,2024-02-01
B,TOT,Total score,Week 2,,2024-02-01
C,tot,Total score,,10,
"""


@pytest.fixture
def look(client, study, upload):
    upload(("adqs.csv", ADQS))
    return lambda name="adqs.csv", **asked: client.get(reverse("dataset", args=[study.files.get(name=name).pk]), asked)


def texts(page):
    return [[cell.text for cell in row.cells] for row in page.context["view"].rows]


def test_variables_and_rows_are_shown_as_they_are_read(look):
    page = look()
    assert texts(page)[0] == ["A", "TOT", "Total score", "Week 10", "1.2346", "2024-01-31"]
    assert 'title="1.23456789"' in page.text and "<b>Subscore" not in page.text
    columns = look(show="variables").context["view"].columns
    assert [(column.type, column.missing) for column in columns[3:]] == [("text", 1), ("number", 1), ("date", 1)]


def test_rows_are_sorted_with_missing_values_last(look):
    assert texts(look(sort="avisit", column="AVISIT")) == [["Week 2"], ["Week 2"], ["Week 10"], [""]]
    assert texts(look(sort="-CHG", column=["CHG", "USUBJID"])) == [["10", "C"], ["1.2346", "A"], ["-3", "A"], ["", "B"]]


def test_a_value_that_is_clicked_narrows_the_condition(look, client):
    page = look(where='USUBJID="A" or USUBJID="B"')
    counts = [(value.text, value.meaning, value.rows, value.subjects) for value in page.context["view"].values.listed]
    assert counts == [("SUB", "<b>Subscore", 1, 1), ("TOT", "Total score", 2, 2)]
    link = html.unescape(re.search(r'href="([^"]+)" title="Add to the condition">TOT<', page.text)[1])
    narrowed = client.get(page.request["PATH_INFO"] + link)
    assert narrowed.context["asked"].where == '(USUBJID="A" or USUBJID="B") and PARAMCD="TOT"'
    assert "<strong>2 rows</strong> of 4, <strong>2 subjects</strong> of 3" in narrowed.text
    assert "passes over PARAMCD=&quot;tot&quot;" in narrowed.text and "Add to the condition" not in narrowed.text


def test_a_wrong_condition_is_told_at_its_field_and_shows_no_rows(look):
    page = look(where='PARAMCODE="TOT"')
    assert 'aria-invalid="true"' in page.text and "Did you mean PARAMCD" in page.text and texts(page) == []
    assert "ADQS has no variable AGE" in look(variable="age", page="²").text


def test_pages_hold_every_row_once_and_many_values_are_summed_up(look, upload):
    upload(("lb.csv", b"LBSEQ,LBSTRESN\n" + b"".join(b"%d,%d\n" % (row, min(row, 100)) for row in range(1, 121))))
    pages = [look("lb.csv", sort="-LBSTRESN", variable="LBSTRESN", page=page) for page in (1, 2, 99)]
    assert sorted(int(row[0]) for page in pages for row in texts(page)) == list(range(1, 121))
    values = pages[0].context["view"].values
    assert (values.distinct, values.is_cut, values.listed[0][:4]) == (100, True, ("100", "", 21, None))
    assert (values.summary["Mean"], values.summary["Median"]) == ("58.75", "60.5")


def test_a_value_is_found_by_its_meaning(look):
    assert [value.text for value in look(find="subsc").context["view"].values.listed] == ["SUB"]


def test_a_dataset_is_read_once_for_many_pages(look, study):
    look()
    path = study.files.get().source.path
    path.chmod(0o600)
    path.write_bytes(ADQS.replace(b"TOT", b"XXX"))
    try:
        assert texts(look(sort="USUBJID", column="PARAMCD"))[0] == ["TOT"]
    finally:
        path.write_bytes(ADQS)


def test_a_broken_dataset_says_why_and_an_empty_one_says_so(look, upload):
    upload(("ae.xpt", b"not a transport file"), ("dv.csv", b"USUBJID,DVTERM\n"))
    assert "This is not a dataset" in look("ae.xpt").text
    assert "The dataset has no rows" in look("dv.csv", sort="DVTERM").text


def test_a_findings_variable_is_shown_beside_the_subject(look):
    page = look(first="chg")
    assert texts(page)[1] == ["A", "-3", "SUB", "<b>Subscore", "Week 2", "2024-02-01"]
    assert 'name="first" value="CHG"' in page.text
    assert texts(look(first="ABSENT")) == texts(look())
