"""The endpoint's form offers the data's own values, and shows the result before it is saved."""

import pytest
from django.urls import reverse
from lxml import html

from submissions.formats.spreadsheets.writer import workbook_bytes
from tests.web.test_bimo_pages import clinsite, edit_link
from tests.web.test_untouched_fields import save, saved

ADSL = b"""STUDYID,USUBJID,SITEID,TRT01P,SAFFL,EFFFL
S1,A,1,Active,Y,Y
S1,B,1,Active,Y,N
S1,C,1,Placebo,Y,Y
S1,D,1,Placebo,Y,Y
"""
ADQS = b"""USUBJID,PARAMCD,PARAM,AVISITN,AVISIT,ANL01FL,CHG,CNSR
A,TOT,Total,24,Week 24,Y,1,0
A,TOT,Total,24,Week 24,,9,0
A,TOT,Total,8,Week 8,Y,7,0
A,SUB,Part,4,Week 4,Y,7,0
B,TOT,Total,24,Week 24,Y,4,1
C,TOT,Total,24,Week 24,Y,-2,0
"""
PICKED = {"dataset": "ADQS", "parameter": 'PARAMCD="TOT"', "visit": "AVISITN=24", "flag": 'ANL01FL="Y"'}
CHANGE = PICKED | {"endpoint": "Change", "type": "Continuous", "value": "CHG"}


@pytest.fixture
def new_row(study, upload):
    upload(("adsl.csv", ADSL), ("adqs.csv", ADQS))
    return reverse("bimo-spec-row", args=[study.pk]) + "?sheet=Endpoints"


@pytest.fixture
def preview(client, new_row):
    return lambda **fields: html.fromstring(client.post(new_row, fields, headers={"HX-Request": "true"}).text)


def offered(page, field):
    return [option.text for option in page.xpath(f'//template[@data-options-of="id_{field}"]/option')][1:]


def by_arm(page):
    return [[cell.text_content() for cell in row] for row in page.xpath("//tbody/tr")]


def test_the_lists_hold_the_datasets_own_values(preview):
    page = preview(dataset="ADQS", parameter='PARAMCD="TOT"')
    assert offered(page, "parameter") == ["SUB: Part", "TOT: Total"]
    assert offered(page, "visit") == ["Week 8 (AVISITN 8)", "Week 24 (AVISITN 24)"]
    assert offered(page, "flag") == ["ANL01FL"]
    assert not page.find_class("error")


@pytest.mark.parametrize(
    ("kind", "statistic", "fields"),
    [
        ("Continuous", "", "statistic value"),
        ("Binary", "", "statistic value responder"),
        ("Discrete", "median", "statistic value"),
        ("tte", "", "censor"),
        ("Other", "", "statistic value responder"),
    ],
)
def test_only_the_fields_of_its_kind_apply(preview, kind, statistic, fields):
    used = preview(type=kind, statistic=statistic).xpath("//template[@data-used]/@data-use-of")
    assert used == [f"id_{field}" for field in fields.split()]


def test_the_result_that_is_shown_is_the_one_that_is_built(client, study, new_row, preview, press_build):
    assert by_arm(preview(**CHANGE)) == [
        ["Active", "2 of 2", "2.5000 (2.1213)", "1 of 1", "1.0000"],
        ["Placebo", "1 of 2", "-2.0000", "1 of 2", "-2.0000"],
    ]
    client.post(new_row, CHANGE)
    assert saved(study, "Endpoints")[0]["Where"] == 'PARAMCD="TOT" and AVISITN=24 and ANL01FL="Y"'
    assert clinsite(press_build())[["TRTEFFR1", "TRTEFFR2"]].to_numpy().tolist() == [[2.5, 1], [-2, -2]]
    assert "Another endpoint has this name" in preview(**CHANGE).text_content()


def test_proportions_events_and_doubled_subjects(preview):
    assert by_arm(preview(**PICKED, type="Binary", responder="CHG < 2"))[0][2] == "0.5"
    assert by_arm(preview(**PICKED, type="Time to event"))[0][2] == "1 (1)"
    doubled = preview(**CHANGE | {"flag": ""})
    assert [row[2] for row in by_arm(doubled)] == ["missing", "-2"]
    assert "more than one record: A" in doubled.text_content()


def test_each_study_in_the_data_has_its_own_result(preview, upload):
    upload(("adsl.csv", ADSL.replace(b"S1,B", b"S2,B")))
    assert [row[2] for row in by_arm(preview(**CHANGE))] == ["1", "-2", "4"]


def test_the_link_to_the_dataset_selects_the_same_records(client, preview):
    [link] = preview(**CHANGE).xpath("//a/@href")
    assert client.get(link).context["view"].selected == (3, 3)


@pytest.mark.parametrize(
    ("where", "picked", "with_flag"),
    [
        ('PARAMCD="TOT" and AVISIT="Week 8"', 'PARAMCD="TOT"', 'PARAMCD="TOT" and AVISIT="Week 8" and ANL01FL="Y"'),
        ('PARAMCD="SUB" and CHG=7 or CHG=4', "", 'ANL01FL="Y" and (PARAMCD="SUB" and CHG=7 or CHG=4)'),
        ("where paramcd = 'SUB';", "", "ANL01FL=\"Y\" and paramcd = 'SUB'"),
    ],
)
def test_a_stored_condition_is_kept_until_a_part_of_it_changes(
    client, study, new_row, upload, where, picked, with_flag
):
    rows = [["Endpoint", "Type", "Dataset", "Where", "Value"], ["Old", "Continuous", "ADQS", where, "CHG"]]
    upload(("spec.xlsx", workbook_bytes({"Endpoints": rows})))
    link = edit_link(client, study, "Endpoints", "Old")
    assert html.fromstring(client.get(link).text).forms[-1].fields["parameter"] == picked
    save(client, link, endpoint="New")
    assert saved(study, "Endpoints")[0]["Where"] == where
    save(client, edit_link(client, study, "Endpoints", "New"), flag='ANL01FL="Y"')
    assert saved(study, "Endpoints")[0]["Where"] == with_flag


@pytest.mark.parametrize(
    ("name", "parameter", "value", "is_doubted"),
    [
        ("Change from baseline", "TOT", "", True),
        ("Total, CFB", "TOT", "", True),
        ("Change from baseline", "TOT", "AVAL", False),
        ("Plasma exchange", "TOT", "", False),
        ("Impression of change", "CGIC", "", False),
    ],
)
def test_a_change_that_takes_aval_unasked_is_doubted(preview, upload, name, parameter, value, is_doubted):
    upload(("adeff.csv", b"USUBJID,PARAMCD,AVAL,CHG\nA,TOT,20,2\nA,CGIC,4,\n"))
    page = preview(endpoint=name, type="Continuous", dataset="ADEFF", parameter=f'PARAMCD="{parameter}"', value=value)
    assert by_arm(page)
    assert any("Give CHG as its Value" in notice.text_content() for notice in page.find_class("warning")) == is_doubted
