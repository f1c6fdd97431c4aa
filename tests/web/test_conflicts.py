"""Of two people with one form open, the second saves nothing at first, keeps their typing, and undoes nothing."""

import lxml.html
import pytest
from django.urls import reverse

from submissions import audit
from submissions.corrections import store
from submissions.corrections.editing import editing
from submissions.models import Study
from tests.acrf.crfs import rave, write_crf
from tests.web.test_bimo_pages import ADSL, edit_link
from tests.web.test_second_sources import fdf, site_url

TOLD = "Someone else changed this"


class Tab:
    """A page's form, sent as a browser would send it. `having` is the name of one of its fields."""

    def __init__(self, client, url, having, button=None):
        self.client, self.url, self.having = client, url, having
        self.button = {button: ""} if button else {}
        self.text = client.get(url).text

    @property
    def values(self):
        form = next(form for form in lxml.html.fromstring(self.text).forms if self.having in form.inputs)
        values = {}
        for name, value in form.form_values():
            values.setdefault(name, []).append(value.removeprefix("\n"))
        return values

    def save(self, typed):
        self.text = self.client.post(self.url, self.values | typed | self.button, follow=True).text
        return self.text


def both_are_kept(client, study, url, theirs, mine, button=None):
    """`url` may be a function, where a saved change gives the form another address."""

    def opened():
        return Tab(client, url() if callable(url) else url, next(iter(mine)), button)

    first, second = opened(), opened()
    assert TOLD not in first.save(theirs)
    entries = study.audit.count()
    assert TOLD in second.save(mine) and study.audit.count() == entries
    both = {name: [text] for name, text in (theirs | mine).items()}
    assert both.items() <= second.values.items()
    assert TOLD not in second.save({})
    assert both.items() <= opened().values.items()


def test_details_and_options(client, study):
    both_are_kept(client, study, reverse("study-details", args=[study.pk]), {"title": "Theirs"}, {"sponsor": "Mine"})
    options = study.deliverables.get(kind="bimo").get_absolute_url()
    both_are_kept(client, study, options, {"per_site": "on"}, {"file_pattern": "{site}_{listing}.pdf"})


def test_where_both_changed_a_field_the_other_value_is_named(client, study):
    first, second = (Tab(client, reverse("study-details", args=[study.pk]), "title") for _ in range(2))
    first.save({"title": "<b>Theirs"})
    assert "Title is now saved as “&lt;b&gt;Theirs”" in second.save({"title": "Mine"})
    assert second.values["title"] == ["Mine"]


def test_a_state_that_cannot_be_read_saves_nothing_and_keeps_the_typing(client, study):
    tab = Tab(client, reverse("study-details", args=[study.pk]), "title")
    assert TOLD in tab.save({"title": "Mine", "state": "0123456789abcdef"})
    assert tab.values["title"] == ["Mine"] and Study.objects.get().title == ""


def test_the_fdf_mapping_a_site_and_a_spec_row(client, study, upload):
    upload(("adsl.csv", ADSL), fdf("Castellano,Ana,None"))
    both_are_kept(client, study, site_url(study), {"site-city": "Austin"}, {"person1-amount": "$600"})
    both_are_kept(client, study, reverse("bimo-fdf", args=[study.pk]), {"State": ""}, {"Country": ""}, "map")

    def row():
        return edit_link(client, study, "Listings", "a.1")

    both_are_kept(client, study, row, {"title": "Everyone"}, {"footnote": "Mine"})


def test_two_people_who_each_add_a_person_add_two(client, study, upload):
    upload(("adsl.csv", ADSL), fdf())
    first, second = (Tab(client, site_url(study), "site-city") for _ in range(2))
    first.save({"person1-last_name": "Weber", "person1-role": "Sub-Investigator"})
    assert TOLD in second.save({"person1-last_name": "Okafor", "person1-role": "Sub-Investigator"})
    second.save({})
    names = [correction["now"] for correction in store.of_sites(study)["0101"] if correction["field"] == "Last Name"]
    assert names == ["Weber", "Okafor"]


def test_a_crf_page_and_its_visits(client, study, upload, tmp_path):
    crf = write_crf(tmp_path / "acrf.pdf", rave("ECG"), rave("Diary"))
    upload(crf, ("visits.csv", b"Form,Week 1,Week 2\nECG,X,\nDiary,,X"))
    first, second = (Tab(client, reverse("acrf-visits", args=[study.pk]), "visit") for _ in range(2))
    first.save({"cell": ["0-0", "0-1", "1-1"], "visit": "Week 3"})
    assert TOLD in second.save({"cell": ["0-0", "1-0"], "visit": "Week 4"})
    assert second.values["visit"] == ["Week 4"]
    second.save({})
    assert second.values["cell"] == ["0-0", "0-1", "1-0"] and "Week 3" in second.text
    both_are_kept(client, study, reverse("acrf-piece", args=[study.pk, 1]), {"domains": "QS"}, {"form": "Notes"})


def test_a_typed_title_follows_its_output_to_another_place(client, study, upload):
    upload(*((f"t{n}.lst", f"Table {n}: Title {n}\n\nn 12\n".encode()) for n in (1, 2, 3)))
    first, second = (Tab(client, reverse("tlf-plan", args=[study.pk]), "title-1") for _ in range(2))
    first.save({"place-3": "1"})
    client.post(study.files.get(name="t2.lst").get_absolute_url(), {"action": "remove"})
    assert TOLD in second.save({"title-1": "Mine"})
    second.save({})
    assert [second.values[f"title-{place}"] for place in (1, 2)] == [["Title 3"], ["Mine"]]


def test_typing_whose_row_has_gone_is_quoted(client, study, upload):
    upload(*((f"t{n}.lst", f"Table {n}: Title {n}\n\nn 12\n".encode()) for n in (1, 2)))
    tab = Tab(client, reverse("tlf-plan", args=[study.pk]), "title-1")
    client.post(study.files.get(name="t1.lst").get_absolute_url(), {"action": "remove"})
    assert "t1.lst: title is no longer here; you had it “Mine”" in tab.save({"title-1": "Mine"})
    assert tab.values["title-1"] == ["Title 2"]


def test_program_rows_and_pairs(client, study, upload, example, press_build):
    upload(*(file for name in ("programs", "logs") for file in (example / name).glob("ad*")))
    press_build("progtoc")
    table = reverse("progtoc-table", args=[study.pk])
    row = reverse("progtoc-row", args=[study.pk], query={"row": client.get(table).context["page"][0]["key"]})
    undo = {"state": client.get(table).context["state"]}
    both_are_kept(client, study, row, {"kind": "Listing"}, {"output": "Mine"})
    assert TOLD in client.post(table, undo, follow=True).text and Study.objects.get().settings["progtoc"]["edits"]
    both_are_kept(client, study, reverse("progtoc-logs", args=[study.pk]), {"log-0": ""}, {"log-1": ""})


def test_a_members_roles(client, study, member):
    person = member("lee", "programmer").person
    url = reverse("members", args=[study.pk])

    def save(page, *roles):
        row = page.context["member_rows"][-1]
        return client.post(url, {"member": row["member"].pk, "state": row["state"], "roles": roles})

    opened = client.get(url)
    save(opened, "is_programmer", "is_reviewer")
    told = save(opened, "is_lead")
    assert TOLD in told.text and person.memberships.get().roles == ["is_programmer", "is_reviewer"]
    save(told, *told.context["member_rows"][-1]["ticked"])
    assert person.memberships.get().roles == ["is_lead", "is_reviewer"]


@pytest.mark.parametrize("is_outrun", [False, True])
def test_a_change_between_reading_and_locking_is_read(study, user, is_outrun):
    readings = []

    def read(study):
        readings.append(study.settings.get("acrf"))
        if is_outrun and len(readings) == 1:
            store.save(Study.objects.get(), "acrf", {"visits": ["A"]}, user)
            audit.record(user, study, "Corrected the CRF's visits")
        return readings[-1]

    with editing(study, read) as corrections:
        assert readings == ([None, {"visits": ["A"]}] if is_outrun else [None])
        assert corrections == readings[-1]
