"""A form saves what was typed, whole, and nothing else."""

import io

import pytest
from django.urls import reverse
from lxml import html

from submissions.formats.spreadsheets.writer import workbook_bytes
from tests.helpers import read_xlsx
from tests.web.test_bimo_pages import ADSL, edit_link

ADAE = ("adae.csv", b"USUBJID,AESEQ,AETERM,AESER\nA,1,Rash,Y\n")


def save(client, link, **changes):
    form = html.fromstring(client.get(link).text).forms[-1]
    # A browser drops the line break that follows <textarea>.
    shown = {name: text.removeprefix("\n") for name, text in form.form_values()}
    return client.post(link, shown | changes, follow=True)


def saved(study, sheet, taken_for="bimo-spec"):
    content = study.files.get(state="current", taken_for=taken_for).source.path.read_bytes()
    return [{column: text for column, text in row.items() if text} for row in read_xlsx(io.BytesIO(content), sheet)]


def test_a_default_that_is_left_alone_stays_a_default(client, study, upload):
    upload(("adsl.csv", ADSL), ADAE)
    assert "Nothing was changed" in save(client, edit_link(client, study, "Clinsite", "ARM")).text
    save(client, edit_link(client, study, "Clinsite", "SAE"), unique_by="AETERM")
    assert saved(study, "Clinsite") == [{"Variable Name": "SAE", "Unique By": "AETERM"}]


def test_a_note_keeps_its_spelling_when_another_field_changes(client, study, upload):
    note = 'ADaM.adae.aeseq where AESER="Y"'
    upload(("adsl.csv", ADSL), ADAE)
    upload(("spec.xlsx", workbook_bytes({"Clinsite": [["Variable Name", "Programming Note"], ["SAE", note]]})))
    save(client, edit_link(client, study, "Clinsite", "SAE"), unique_by="AETERM")
    assert saved(study, "Clinsite")[0]["Programming Note"] == note


@pytest.mark.parametrize("changes", [{"constant": "Placebo"}, {"variable": ""}, {"dataset": "", "where": "SAFFL='Y'"}])
def test_a_part_that_the_note_would_leave_out_is_refused(client, study, upload, changes):
    upload(("adsl.csv", ADSL))
    assert 'aria-invalid="true"' in save(client, edit_link(client, study, "Clinsite", "ARM"), **changes).text
    assert not study.files.filter(taken_for="bimo-spec")


def test_editing_one_listing_leaves_the_other_rows_as_written(client, study, upload):
    rows = [["Number", "Title"], ["F1", "Adverse events"], ["z.9", "Misnumbered"], ["a.1", "Consented subjects"]]
    upload(("adsl.csv", ADSL), ADAE, ("tables.xlsx", workbook_bytes({"Listings": rows})))
    save(client, edit_link(client, study, "Listings", "a.1"), title="Everyone")
    first, second, third = saved(study, "Listings")
    assert [list(first.values()), list(second.values()), third["Title"]] == [rows[1], rows[2], "Everyone"]


def test_editing_another_sheet_does_not_copy_the_list_of_tables(client, study, upload):
    upload(("adsl.csv", ADSL), ("tables.xlsx", workbook_bytes({"Listings": [["Number", "Title"], ["a.1", "Mine"]]})))
    save(client, edit_link(client, study, "Clinsite", "IND"), constant="123")
    url = reverse("bimo-spec", args=[study.pk]) + "?sheet=Listings"
    assert "Mine" in client.get(url).text
    client.post(study.files.get(name="tables.xlsx").get_absolute_url(), {"action": "remove"})
    assert "Mine" not in client.get(url).text


def test_a_title_that_was_left_alone_goes_on_following_its_output(client, study, upload):
    upload(("t1.lst", b"Table 1: First\n\nn 12\n"))
    url = reverse("tlf-plan", args=[study.pk])

    def save_group():
        fields = {"include-1": "on", "number-1": "Table 1", "title-1": "First", "group-1": "Safety"}
        client.post(url, fields | {"state": client.get(url).context["state"], "number-2": "Table 2", "title-2": "Late"})

    save_group()
    upload(("t2.lst", b"Table 2: Late\n\nn 12\n"))
    save_group()
    upload(("t1.lst", b"Table 1: Renamed\n\nn 12\n"))
    assert [(output.title, output.group, output.status) for output, _, _ in client.get(url).context["rows"]] == [
        ("Renamed", "Safety", "Included"),
        ("Late", "", "Not listed"),
    ]


def test_ticks_made_before_a_new_matrix_are_not_saved_against_it(client, study, upload, example):
    upload(example / "crf/annotated-crf.pdf")
    url = reverse("acrf-visits", args=[study.pk])
    state = client.get(url).context["state"]
    page = client.post(url, {"state": state, "visit": "V" * 121}).text
    assert "Nothing was saved" in page and "V" * 121 in page
    upload(("visits.csv", b"Form,Week 1,Week 2\nEligibility,X,\nDiary,,X"))
    assert "Someone else" in client.post(url, {"state": state, "cell": "0-0"}, follow=True).text


def test_text_that_is_too_long_is_refused_and_shown_again(client, study, upload, press_build, user):
    upload(("adsl.csv", ADSL))
    build, text = press_build(), "long" * 600
    client.post(reverse("send-for-review", args=[build.pk]))
    for url, fields in [
        (reverse("study-details", args=[study.pk]), {"name": "Study 1", "title": text}),
        (reverse("study-details", args=[study.pk]), {"name": "Study 1", "ind": text}),
        (reverse("start-build", args=[build.deliverable_id]), {"trial": "", "sites": text}),
        (reverse("reject-build", args=[build.pk]), {"reason": text}),
        (reverse("members", args=[study.pk]), {"name": text, "roles": "is_lead"}),
        (reverse("account"), {"name": text}),
    ]:
        page = client.post(url, fields).text
        assert text in page and "errorlist" in page and "maxlength" not in page, url
