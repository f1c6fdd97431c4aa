"""No upload replaces or undoes a person's work unannounced."""

import itertools

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from submissions.accounts.tokens import create_token
from submissions.files.folders import is_same_place
from submissions.formats.spreadsheets.writer import workbook_bytes
from tests.web.test_uploads import ADSL, zipped

STORED, FINAL, DRAFT = (f"Table 1: {title}\n\nn 12\n".encode() for title in ("Stored", "Final", "Draft"))


@pytest.fixture
def drop(client, study):
    """One request of a drop, as the upload page sends it."""

    def send(files, batch=""):
        sent = {"files": [SimpleUploadedFile("x", content) for content in files.values()], "paths": list(files)}
        sent |= {"times": [""] * len(files), "batch": batch}
        return client.post(reverse("upload", args=[study.pk]), sent, follow=True).text

    return send


@pytest.fixture
def choose(client, study):
    def send(*names):
        files = study.files.filter(name__in=names, state__in=["held", "current"])
        return client.post(reverse("choose-files", args=[study.pk]), {"use": [file.pk for file in files]}, follow=True)

    return send


def in_use(study):
    return {file.name: file.source.path.read_bytes() for file in study.files.filter(state="current")}


@pytest.mark.parametrize(
    ("stored", "final", "step", "how"),
    list(itertools.product(["", "t1.lst", "prod/t1.lst"], [FINAL, STORED], [1, -1], ["zip", "requests"])),
)
def test_of_two_files_of_one_name_the_user_chooses(client, study, upload, drop, choose, stored, final, step, how):
    if stored:
        drop({stored: STORED})
    before, pair = in_use(study), dict([("prod/t1.lst", final), ("old/t1.lst", DRAFT)][::step])
    if how == "zip":
        upload(("all.zip", zipped(pair)))
    for path, content in pair.items() if how == "requests" else ():
        drop({path: content}, batch="one drop")
    page = client.get(study.get_absolute_url()).text
    assert in_use(study) == before and "Use old/t1.lst" in page
    choose("t1.lst" if stored and final == STORED else "prod/t1.lst")
    assert in_use(study) == {"t1.lst": final}
    assert "Different files have the same name" not in drop(pair) and in_use(study) == {"t1.lst": final}


def test_programs_of_one_name_can_stand_side_by_side_and_each_gets_its_versions(client, study, drop):
    drop({"prod/t1.sas": b"data a; run;", "qc/t1.sas": b"data b; run;"})
    shown = list(study.files.values_list("pk", flat=True))
    client.post(reverse("choose-files", args=[study.pk]), {"all": "", "shown": shown})
    drop({"study/qc/t1.sas": b"data c; run;"})
    drop({"prod/t1.sas": b"data d; run;", "study/qc/t1.sas": b"data c; run;"})
    assert in_use(study) == {"prod/t1.sas": b"data d; run;", "qc/t1.sas": b"data c; run;"}
    assert "Different files have the same name" in drop({"t1.sas": b"data e; run;"})


def test_one_folder_answers_every_question(client, study, drop):
    drop({f"{folder}/t{n}.lst": text for folder, text in [("old", DRAFT), ("prod", FINAL)] for n in (1, 2)})
    shown = list(study.files.values_list("pk", flat=True))
    client.post(reverse("choose-files", args=[study.pk]), {"folder": "prod", "shown": shown})
    assert in_use(study) == {"t1.lst": FINAL, "t2.lst": FINAL}
    drop({"qc/t1.lst": STORED, "qc/t2.lst": STORED})
    shown = list(study.files.values_list("pk", flat=True))
    client.post(reverse("choose-files", args=[study.pk]), {"keep": "", "shown": shown})
    assert in_use(study) == {"t1.lst": FINAL, "t2.lst": FINAL} and not study.files.filter(state="held")


@pytest.mark.parametrize(
    ("uploaded", "stored", "is_same"),
    [
        ("study/tables", "tables", True),
        ("tlf_2026-02-01", "TLF_2026-01-05", True),
        ("delivery 2/tables", "delivery 1/tables", True),
        ("", "prod", True),
        ("tables", "", True),
        ("old", "", False),
        ("qc/tables", "prod/tables", False),
        ("tables", "archive/tables", False),
        ("site102", "site101", False),
    ],
)
def test_a_folder_tells_a_new_version_from_another_file(study, drop, uploaded, stored, is_same):
    assert is_same_place(uploaded, stored) == is_same
    drop({f"{stored}/t1.lst": STORED})
    drop({f"{uploaded}/t1.lst": FINAL})
    assert in_use(study) == {"t1.lst": FINAL if is_same else STORED}


def test_files_of_one_name_that_are_not_used_raise_no_question(study, drop):
    assert "Different files" not in drop({"a/README.txt": b"About a", "b/README.txt": b"About b"})
    assert set(in_use(study)) == {"README.txt", "b/README.txt"}


def test_a_build_names_a_file_that_awaits_a_choice(study, drop, press_build):
    drop({"t2.lst": STORED, "prod/t1.lst": FINAL, "old/t1.lst": DRAFT})
    finding = press_build("tlf").findings.get(code="upload.same-name")
    assert (finding.severity, finding.items) == ("error", ["prod/t1.lst", "old/t1.lst"])


def test_the_api_asks_and_takes_the_answer(study, user):
    api = Client(headers={"Authorization": f"Bearer {create_token(user, 'tests')}"})
    archive = SimpleUploadedFile("all.zip", zipped({"prod/t1.lst": FINAL, "old/t1.lst": DRAFT}))
    [question] = api.post(f"/api/v1/studies/{study.pk}/files", {"files": archive}).json()["questions"]
    ids = {file["folder"]: file["id"] for file in question["held"]}
    url, choice = f"/api/v1/studies/{study.pk}/questions", {"use": [ids["prod"]]}
    assert api.post(url, choice, content_type="application/json").json()["questions"] == []
    assert in_use(study) == {"t1.lst": FINAL}
    assert api.post(url, choice, content_type="application/json").status_code == 409


def test_edits_of_the_titles_outlast_the_same_sheet_and_can_be_had_back_from_a_changed_one(client, study, upload):
    rows = [["File", "Title"], ["t1.lst", "First"], ["t2.lst", "Second"]]
    upload(("t1.lst", FINAL), ("t2.lst", DRAFT), ("titles.xlsx", workbook_bytes({"Titles": rows})))
    url = reverse("tlf-plan", args=[study.pk])

    def included():
        return [entry.included == "Y" for _, _, entry in client.get(url).context["rows"]]

    client.post(url, {"state": client.get(url).context["state"], "include-1": "on"})
    for sheet in "Titles", "Saved again":
        assert "in the browser stay" in upload(("titles.xlsx", workbook_bytes({sheet: rows}))).text
        assert included() == [True, False]
    page = upload(("titles.xlsx", workbook_bytes({"Titles": [*rows[:2], ["t2.lst", "Other"]]}))).text
    assert "takes the place of edits that were made in the browser" in page and included() == [True, True]
    client.post(study.files.get(name="toc.xlsx").get_absolute_url(), {"action": "use"})
    assert included() == [True, False]


def test_edits_of_the_spec_outlast_the_workbook_that_they_were_made_on(client, study, upload):
    def spec(text):
        return "bimo-spec.xlsx", workbook_bytes({"Clinsite": [["Variable Name", "Programming Note"], ["IND", text]]})

    upload(("adsl.csv", ADSL), spec("111"))
    client.post(reverse("bimo-spec-row", args=[study.pk]) + "?sheet=Entities", {"entity": "Central lab"})
    upload(spec("111"))
    assert "Central lab" in client.get(reverse("bimo-spec", args=[study.pk]), {"sheet": "Entities"}).text
    assert "beside version 2" in upload(spec("222")).text


def test_an_upload_says_that_it_overrides_the_crfs_corrections_or_brings_back_a_removed_file(client, study, upload):
    study.settings = {"acrf": {"visits": ["Week 9"]}}
    study.save()
    assert "overrule visits.csv" in upload(("visits.csv", b"Form,Week 1,Week 2\nECG,X,\nDiary,,X")).text
    client.post(study.files.get().get_absolute_url(), {"action": "remove"})
    assert "had been removed" in upload(("visits.csv", b"Form,Week 1,Week 2\nECG,X,\nDiary,,X")).text
