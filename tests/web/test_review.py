import csv
import hashlib
import io
import re
import zipfile

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from submissions.models import AuditEntry, Output, Release, Study
from submissions.studies.creation import create_study
from tests.installation import PASSWORD

pytestmark = pytest.mark.remembered_builds
ADSL = ("adsl.csv", b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,1,Active,Y\n")


@pytest.fixture
def reviewer(member):
    return member("rita", "reviewer")


@pytest.fixture
def sent(client, upload, press_build):
    def send(kind="bimo"):
        build = press_build(kind)
        client.post(reverse("send-for-review", args=[build.pk]))
        return build

    upload(ADSL)
    return send


def approve(browser, build, password=PASSWORD, reason="Known"):
    reasons = {str(each.pk): reason for each in build.findings.all()}
    answer = browser.post(reverse("review", args=[build.pk]), reasons | {"password": password}, follow=True)
    build.refresh_from_db()
    return answer.text


def test_approval_takes_the_password_and_reasons_and_records_the_hashes(sent, reviewer):
    build = sent()
    assert "not your password" in approve(reviewer, build, "wrong") and build.review == "in_review"
    assert "required" in approve(reviewer, build, reason=" ") and build.review == "in_review"
    assert "Approved by rita" in approve(reviewer, build)
    clinsite = build.outputs.get(path__endswith="clinsite.xpt")
    assert build.release.hashes[clinsite.path] == hashlib.sha256(clinsite.local_path.read_bytes()).hexdigest()
    assert len(build.release.accepted) == build.warnings > 0


def test_nobody_approves_their_own_build_unless_the_lead_allows_it(client, study, sent):
    build = sent()
    assert "another reviewer" in approve(client, build) and build.review == "in_review"
    client.post(reverse("members", args=[study.pk]), {"rule": "", "self_approval": "on"})
    approve(client, build)
    assert build.review == "released"


def test_a_draft_a_trial_and_a_build_with_errors_cannot_be_released(client, upload, sent, press_build, reviewer):
    draft, trial = press_build(), press_build(trial="")
    upload(("adsl.csv", ADSL[1] + b"S1,A,1,Active,Y\n"))
    faulty = sent()
    client.post(reverse("send-for-review", args=[trial.pk]))
    for build in draft, trial, faulty:
        approve(reviewer, build)
        assert build.review == "draft"
    assert faulty.errors and not Release.objects.exists()


def test_a_rejection_says_why_and_a_later_release_supersedes(client, sent, reviewer):
    first = sent()
    reviewer.post(reverse("reject-build", args=[first.pk]), {"reason": "Site <1> is wrong"})
    assert "Rejected by rita: Site &lt;1&gt; is wrong" in client.get(first.get_absolute_url()).text
    second = sent()
    approve(reviewer, second)
    approve(reviewer, sent())
    assert "Build 3</a> supersedes it" in client.get(second.get_absolute_url()).text and Release.objects.count() == 2
    assert "already released" in client.post(reverse("send-for-review", args=[first.pk]), follow=True).text


def test_a_changed_stored_output_is_not_released(sent, reviewer):
    build = sent()
    build.outputs.get(path__endswith="clinsite.xpt").local_path.write_bytes(b"changed")
    assert "no longer what was built" in approve(reviewer, build) and build.review == "in_review"


def test_one_zip_holds_the_releases_in_their_ectd_folders(study, upload, example, sent, press_build, reviewer):
    upload(example / "crf/annotated-crf.pdf", example / "outputs/f-14-1-1.pdf", example / "programs/adsl.sas")
    for kind in "bimo", "acrf", "tlf", "progtoc":
        approve(reviewer, sent(kind))
    url = reverse("released-download", args=[study.pk])
    content = reviewer.get(url).getvalue()
    assert {
        "m5/datasets/bimo/site-level/clinsite.xpt",
        "m5/datasets/s1/tabulations/sdtm/acrf.pdf",
        "m5/53-clin-stud-rep/s1/tlf.pdf",
        "m5/datasets/s1/analysis/adam/programs/program-toc.pdf",
        "m5/datasets/s1/analysis/adam/programs/adsl-sas.txt",
    } < set(zipfile.ZipFile(io.BytesIO(content)).namelist())
    upload(("adsl.csv", ADSL[1] + b"S1,B,2,Active,Y\n"))
    press_build()
    study.name = "Renamed"
    study.save()
    assert reviewer.get(url).getvalue() == content
    assert Release.objects.last().build.outputs.first().get_absolute_url() in reviewer.get("/").text


@pytest.mark.parametrize(
    ("model", "change"), [(AuditEntry, {"action": "x"}), (Release, {"hashes": {}}), (Output, {"sha256": "x"})]
)
def test_the_database_refuses_to_change_history(sent, reviewer, model, change):
    approve(reviewer, sent())
    for attempt in (lambda: model.objects.update(**change)), model.objects.all().delete:
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            attempt()


def test_the_trail_is_filtered_and_exported(client, study, sent, reviewer):
    build, url = sent(), reverse("study-trail", args=[study.pk])
    client.post(reverse("study-details", args=[study.pk]), {"name": "=Renamed"})
    approve(reviewer, build)
    reviewer.get(build.outputs.first().get_absolute_url())
    assert [each.action for each in client.get(url, {"person": "rita"}).context["page"]] == [
        "Downloaded",
        "Approved and released",
    ]
    assert not client.get(url, {"until": "2001-01-01"}).context["page"]
    rows = list(csv.reader(client.get(url, {"export": ""}).getvalue().decode("utf-8-sig").splitlines()))
    assert {"Uploaded", "Started a build", "Build finished", "Sent for review", "Added a member"} < {
        row[3] for row in rows
    }
    assert ["dana", "Changed the details", "Study 1", "Name", "Study 1", "'=Renamed"] in [row[2:] for row in rows]


def test_a_change_that_cannot_be_recorded_is_not_made(client, study, monkeypatch):
    monkeypatch.setattr(AuditEntry.objects, "bulk_create", lambda entries: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        client.post(reverse("study-details", args=[study.pk]), {"name": "Renamed"})
    assert Study.objects.get().name == "Study 1"


def test_the_dashboards_queries_do_not_grow_with_its_studies(client, user, sent, reviewer):
    def queries():
        client.get("/")
        with CaptureQueriesContext(connection) as made:
            client.get("/")
        return len([each for each in made if "django_session" not in each["sql"] and "SAVEPOINT" not in each["sql"]])

    approve(reviewer, sent())
    with_one = queries()
    for n in range(30):
        for deliverable in create_study(Study(name=f"Study {n + 2}"), user).deliverables.all():
            build = deliverable.builds.create(number=1, inputs=[], options={}, started_by=user, status="built")
            deliverable.latest = deliverable.latest_built = deliverable.in_review = deliverable.released = build
            deliverable.save()
    assert queries() == with_one


@pytest.mark.parametrize("damage", [lambda path: path.write_bytes(b"changed"), lambda path: path.unlink()])
def test_a_released_file_that_has_changed_is_not_handed_out(study, sent, reviewer, damage):
    approve(reviewer, build := sent())
    clinsite = build.outputs.get(path__endswith="clinsite.xpt")
    damage(clinsite.local_path)
    for url in clinsite.get_absolute_url(), reverse("released-download", args=[study.pk]):
        answer = reviewer.get(url)
        assert answer.status_code == 409 and "clinsite.xpt" in answer.text
    assert not study.audit.filter(action="Downloaded").exists()


def test_the_trail_is_searched_for_accents_and_quotes(client, study):
    client.post(reverse("study-details", args=[study.pk]), {"name": "Study 1", "sponsor": 'Müller "AG"'})
    assert len(client.get(reverse("study-trail", args=[study.pk]), {"q": 'Müller "AG'}).context["page"]) == 1


def test_a_pools_entries_are_read_only_by_members_of_all_its_studies(client, study, user, upload, press_build, member):
    other = create_study(Study(name="Other"), user)
    upload(ADSL)
    upload(("adsl.csv", ADSL[1].replace(b"S1,A", b"SECRET,B")), to=other)
    client.post(reverse("new-pool"), {"name": "Secret pool", "kind": "bimo", "studies": [study.pk, other.pk]})
    Study.objects.update(allows_self_approval=True)
    build = press_build(deliverable=study.deliverables.get(pool_name="Secret pool"))
    client.post(reverse("send-for-review", args=[build.pk]))
    approve(client, build)
    client.get(reverse("released-download", args=[study.pk]))
    url, half = reverse("study-trail", args=[study.pk]), member("half", "lead")
    assert "m5/datasets/bimo/secret/" in client.get(url).text
    shown = (half.get(url).content + half.get(url, {"export": ""}).getvalue()).decode()
    assert "Approved and released" in shown and "secret" not in shown.lower()
    assert not half.get(url, {"q": "secret"}).context["page"]
    assert "Secret pool" in other.audit.get(action="Downloaded").subject


def test_of_two_people_who_edit_the_details_or_options_the_second_is_told(client, study):
    tlf = study.deliverables.get(kind="tlf")
    for url in reverse("study-details", args=[study.pk]), tlf.get_absolute_url():
        fields = {"name": "Study 1", "max_mb": 500, "paper": "letter"}
        fields |= re.findall(r'name="(state)" value="(\w+)"', client.get(url).text)
        client.post(url, fields | {"title": "First"})
        assert "Someone else changed this" in client.post(url, fields | {"title": "Second"}, follow=True).text
    tlf.refresh_from_db()
    assert Study.objects.get().title == tlf.options["title"] == "First"
