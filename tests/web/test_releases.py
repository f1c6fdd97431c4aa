"""What may be released, and what is said of a release."""

import io
import zipfile
from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client
from django.urls import reverse

from submissions.accounts.tokens import create_token
from submissions.inputs import changing, fingerprint
from submissions.models import Build, Deliverable, Study
from submissions.reviews import steps
from tests.helpers import read_xlsx

pytestmark = pytest.mark.remembered_builds
ADSL = ("adsl.csv", b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nAB/12,A,1,Active,Y\n")
PROGRAM = ("t1.sas", b"data adam.adtte; set adam.adsl; run;")
MIGRATION = import_module("submissions.migrations.0006_mark_trials_and_edits")


@pytest.fixture
def release(user, press_build):
    def approve(kind="bimo"):
        Study.objects.update(allows_self_approval=True)
        build = press_build(kind)
        steps.send_for_review(build, user)
        steps.approve(build, user, dict.fromkeys(build.findings.values_list("pk", flat=True), "Known"), "password")
        return build

    return approve


@pytest.fixture
def api(user):
    return Client(headers={"Authorization": f"Bearer {create_token(user, 'tests')}"})


def set_options(study, **options):
    with changing(study):
        study.deliverables.filter(kind="bimo").update(options=options)


def released_files(client, study):
    return zipfile.ZipFile(io.BytesIO(client.get(reverse("released-download", args=[study.pk])).getvalue())).namelist()


def test_a_build_of_a_part_is_a_trial_and_leaves_the_release_alone(client, api, study, upload, release, press_build):
    upload(ADSL)
    whole = release()
    order = {"kind": "bimo", "options": {"only": "clinsite"}}
    assert api.post(f"/api/v1/studies/{study.pk}/builds", order, content_type="application/json").json()["is_trial"]
    part = press_build()  # while that one is queued: a double click
    assert (part.number, part.status) == (2, "built")
    page = client.post(reverse("send-for-review", args=[part.pk]), follow=True).text
    assert "Only a finished, full build" in page and "trial run, of part of the BIMO package" in page
    overview = client.get(study.get_absolute_url()).text
    assert "Build a trial" in overview and "out of date" not in overview.lower()
    assert Deliverable.objects.get(pk=part.deliverable_id).latest == whole
    client.post(reverse("retry-build", args=[whole.pk]))
    set_options(study)
    client.post(reverse("retry-build", args=[part.pk]))
    assert [(build.is_trial, build.options["only"]) for build in Build.objects.all()[:2]] == [
        (True, "clinsite"),
        (False, ""),
    ]


def test_a_stored_part_that_was_in_review_becomes_a_trial(client, user, study, upload, release, press_build):
    upload(ADSL)
    whole = release()
    set_options(study, **whole.options | {"only": "clinsite"})
    part = press_build()
    Build.objects.filter(pk=part.pk).update(is_trial=False, review="in_review")
    stored = Deliverable.objects.filter(pk=part.deliverable_id)
    stored.update(latest=part, latest_built=part, in_review=part, fingerprint=fingerprint(part.inputs, part.options))
    assert steps.why_not_approvable(Build.objects.get(pk=part.pk), user)
    MIGRATION.mark_trials(apps, None)
    part.refresh_from_db()
    assert (part.is_trial, part.review) == (True, "draft")
    assert (stored.get().latest, stored.get().in_review, stored.get().is_out_of_date) == (whole, None, False)


def test_a_stored_edit_is_known_from_the_audit_trail(client, study, upload):
    upload(ADSL)
    client.post(reverse("bimo-spec-row", args=[study.pk]) + "?sheet=Entities", {"entity": "Central lab"})
    study.files.update(is_edited=False)
    MIGRATION.mark_edits(apps, None)
    assert study.files.get(is_edited=True).name == "bimo-spec.xlsx"


def test_files_that_the_release_would_lose_are_named_before_approval(client, api, study, upload, release, press_build):
    upload(PROGRAM, ("t2.sas", b"data adam.adae; set adam.adsl; run;"))
    release("progtoc")
    client.post(study.files.get(name="t2.sas").get_absolute_url(), {"action": "remove"})
    build = press_build("progtoc")
    for url in build.get_absolute_url(), reverse("review", args=[build.pk]):
        assert "<li>programs/t2-sas.txt</li>" in client.get(url).text
    assert api.get(f"/api/v1/builds/{build.pk}").json()["lacks_released"] == ["programs/t2-sas.txt"]


def test_a_release_says_everywhere_what_has_changed(client, api, study, upload, release, press_build):
    upload(ADSL)
    build = release()
    urls = ["/", reverse("released"), study.get_absolute_url(), build.deliverable.get_absolute_url()]
    urls += [build.get_absolute_url(), reverse("review", args=[build.pk])]
    assert not any("out of date" in client.get(url).text.lower() for url in urls)
    upload(("adsl.csv", ADSL[1] + b"AB/12,B,1,Active,Y\n"))
    client.post(reverse("study-details", args=[study.pk]), {"name": study.name, "ind": "IND 123,456"})
    set_options(study, paper="a4")
    press_build()  # a draft that is up to date must not hide it
    changes = [
        "adsl.csv has changed",
        "The IND number changed from blank to “123456”",
        "The option “Paper” changed from “US Letter” to “A4”",
    ]
    for url in urls:
        page = client.get(url).text
        assert all(change in page for change in changes), url
    assert api.get(f"/api/v1/studies/{study.pk}/deliverables").json()[0]["changed_since_release"] == changes
    assert "not in the ZIP: Annotated CRF, Combined TLFs, Program contents" in client.get(reverse("released")).text


def test_the_zip_has_one_study_folder_from_the_data(client, study, upload, release):
    upload(("t1.lst", b"Table 1: Subjects\n\nn 12\n"))
    release("tlf")
    assert "m5/53-clin-stud-rep/study-1/tlf.pdf" in released_files(client, study)
    upload(ADSL, PROGRAM)
    release()
    programs = release("progtoc")
    names = released_files(client, study)
    assert {"m5/53-clin-stud-rep/ab-12/tlf.pdf", "m5/datasets/ab-12/analysis/adam/programs/t1-sas.txt"} < set(names)
    assert any("/bimo/ab-12/" in name for name in names) and not any("study-1" in name for name in names)
    [row] = read_xlsx(io.BytesIO(programs.outputs.get(path__endswith=".xlsx").local_path.read_bytes()))
    assert row["Location"] in names


def test_a_release_that_recorded_no_study_id_keeps_its_folder(client, study, upload, release):
    upload(ADSL, PROGRAM)
    build = release("progtoc")
    inputs = [{name: frozen[name] for name in ("name", "details", "files")} for frozen in build.inputs]
    Build.objects.filter(pk=build.pk).update(inputs=inputs)
    assert "m5/datasets/study-1/analysis/adam/programs/t1-sas.txt" in released_files(client, study)
    release()
    assert "Program contents names another study folder" in client.get(reverse("released")).text
