"""A regulatory lead edits the contracted entities, and no more of the spec."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from submissions.formats.spreadsheets.writer import workbook_bytes
from tests.helpers import read_xlsx
from tests.web.test_bimo_pages import ADSL
from tests.web.test_conflicts import Tab, both_are_kept

NOTES = [["Variable Name", "Programming Note"], ["IND", "999001"]]


def sheet(study, name):
    with study.files.get(state="current", taken_for="bimo-spec").source.path.open("rb") as file:
        return read_xlsx(file, name)


def test_a_lead_adds_changes_and_removes_entities_and_the_rest_stays(study, upload, member):
    upload(("adsl.csv", ADSL), ("spec.xlsx", workbook_bytes({"Clinsite": NOTES})))
    lead, url = member("lena", "lead"), reverse("bimo-entities", args=[study.pk])
    tab = Tab(lead, url, "entity0-entity")
    assert "Give the entity" in tab.save({"entity0-activities": "Monitoring"})
    tab.save({"entity0-entity": "=CRO <b>"})
    assert [(row["Entity"], row["Activities"]) for row in sheet(study, "Entities")] == [("=CRO <b>", "Monitoring")]
    both_are_kept(lead, study, url, {"entity0-contact": "Theirs"}, {"entity0-records_location": "Mine"})
    Tab(lead, url, "entity0-entity").save({"entity0-remove": "on"})
    assert sheet(study, "Entities") == [] and sheet(study, "Clinsite")[0]["Programming Note"] == "999001"
    assert study.audit.filter(action="Edited the contracted entities").count() == 4

    assert lead.post(reverse("bimo-spec-row", args=[study.pk]) + "?sheet=Footnotes", {"text": "A"}).status_code == 403
    spec = SimpleUploadedFile("other.xlsx", workbook_bytes({"Clinsite": NOTES}))
    assert "is for a programmer" in lead.post(reverse("upload", args=[study.pk]), {"files": spec}, follow=True).text


def test_a_lead_cannot_lose_what_a_programmer_wrote(study, upload, member):
    upload(("spec.xlsx", workbook_bytes({"Clinsite": NOTES, "Endpoints": [["Odd"], ["Kept"]]})))
    tab = Tab(member("lena", "lead"), reverse("bimo-entities", args=[study.pk]), "entity0-entity")
    assert "Nothing was saved" in tab.save({"entity0-entity": "CRO"}) and study.files.count() == 1
