"""The next step, Build all, sending all, and being led from one review to the next."""

import pytest
from django.urls import reverse
from lxml import html

from submissions.accounts.first import first_account_path
from submissions.builds.publishing import publish
from submissions.engine.findings import Findings
from submissions.kinds.declarations import kinds
from submissions.models import AuditEntry, Build, Study
from submissions.reviews import steps
from submissions.studies.creation import create_study
from submissions.studies.demo import load_demo
from tests.installation import PASSWORD

PROGRAM = ("adsl.sas", b"data adam.adsl; set sdtm.dm; run;\n")


@pytest.fixture
def stocked(study, upload, example):
    """With the files of the BIMO package, the program contents and the package."""
    upload(example / "data/adam/adsl.xpt", PROGRAM)
    return study


def step(browser, url="/"):
    """The heading, and the buttons."""
    [card] = html.fromstring(browser.get(url).text).xpath("//section[@aria-label='Next step']")
    return card.xpath("normalize-space(.//h2)"), card.xpath(
        ".//button/text() | .//a[contains(@class, 'button')]/text()"
    )


def build_all(browser, study):
    return browser.post(reverse("build-all", args=[study.pk]), follow=True).text


def finish(kind=None, is_built=True, error=False, warning=False):
    """The worker's part, for the queued builds."""
    found = Findings()
    if error:
        found.error("data.no-site", "A subject has no site")
    if warning:
        found.warning("data.no-site", "A subject has no site")
    builds = [build for build in Build.objects.filter(status="queued") if kind in (None, build.deliverable.kind)]
    for build in builds:
        Build.objects.filter(pk=build.pk).update(status="running")
        publish(build, found.all(), built=is_built)
    return sorted(builds, key=lambda build: build.pk)


def send_all(browser, study, builds):
    named = {"build": [build.pk for build in builds]}
    return browser.post(reverse("send-all", args=[study.pk]), named, follow=True).text


def approve(browser, build, password=PASSWORD):
    return browser.post(reverse("review", args=[build.pk]), {"password": password})


def test_someone_with_no_study_is_told_how_to_begin(client, user):
    assert step(client) == ("Create your first study", ["Create a study", "Read the manual"])
    assert 'class="tile ' not in client.get("/").text


def test_each_role_is_told_its_next_step_up_to_the_released_package(client, study, upload, member, example):
    rita = member("rita", "reviewer")
    assert step(client) == ("Upload the study's files", ["Add files"])
    assert "financial disclosure form (FDF)" in client.get("/").text
    upload(example / "data/adam/adsl.xpt", PROGRAM)
    assert step(client) == step(client, study.get_absolute_url()) == ("Build 2 deliverables", ["Build all"])
    assert step(rita) == ("Build 2 deliverables", []) and "for a programmer" in rita.get("/").text

    build_all(client, study)
    [bimo] = finish("bimo")
    assert step(client) == ("Building Program contents", [])
    [programs] = finish()
    assert step(client) == ("Send 2 builds for review", ["Send all for review"])
    send_all(client, study, [bimo, programs])
    assert step(client) == ("Wait for the review of 2 builds", [])
    assert step(rita) == ("Review 2 builds", ["Start the review"])
    assert approve(rita, bimo).url == reverse("review", args=[programs.pk])
    assert step(rita, approve(rita, programs).url) == ("Build the Package", [])

    assert step(client) == ("Build the Package", ["Build the Package"])
    assert "Skipped BIMO package, Program contents: up to date." in build_all(client, study)
    [package] = finish()
    send_all(client, study, [package])
    approve(rita, package)
    assert step(rita) == ("All that can be built is released", ["Download the Package"])
    upload((PROGRAM[0], PROGRAM[1] + b"* mended;"))
    assert step(client) == ("Build 1 deliverable", ["Build all"])


def test_build_all_says_what_it_skipped_and_builds_once(client, stocked):
    said = build_all(client, stocked)
    assert "Started BIMO package, Program contents." in said
    assert "Skipped Annotated CRF: needs a file (The annotated CRF)." in said
    assert "Skipped Package: waits for the release of BIMO package, Program contents." in said
    assert "Skipped BIMO package, Program contents: already being built." in build_all(client, stocked)
    finish()
    assert "Nothing more was started." in build_all(client, stocked)
    assert Build.objects.count() == 2


def test_build_all_makes_no_trial(client, stocked):
    bimo = stocked.deliverables.get(kind="bimo")
    bimo.options = {kinds()["bimo"].part_options[0]: "1"}
    bimo.save()
    assert "Skipped BIMO package: its options ask for a part" in build_all(client, stocked)
    assert not bimo.builds.exists()


def test_faults_come_first_and_a_failed_build_is_tried_again(client, stocked):
    build_all(client, stocked)
    finish("bimo", error=True)
    finish("progtoc", is_built=False, error=True)
    assert step(client) == ("Mend the errors of BIMO package", ["Open BIMO package", "Open Program contents"])
    said = build_all(client, stocked)
    assert "Started Program contents." in said and "nothing has changed since the build that has errors" in said


def test_only_the_builds_that_were_shown_and_are_still_ready_are_sent(client, stocked, upload):
    build_all(client, stocked)
    bimo, programs = finish()
    send_all(client, stocked, [])
    assert not Build.objects.filter(review="in_review").exists()
    upload((PROGRAM[0], PROGRAM[1] + b"* mended;"))
    assert "Not sent: 1 build" in send_all(client, stocked, [bimo, programs])
    assert "Not sent" not in send_all(client, stocked, [bimo])
    assert list(Build.objects.filter(review="in_review")) == [bimo]
    assert AuditEntry.objects.filter(action="Sent for review").count() == 1


def test_sending_all_lifts_no_rule_of_the_review(client, stocked, member):
    build_all(client, stocked)
    [bimo] = finish("bimo", warning=True)
    [programs] = finish()
    assert step(client)[1] == ["Send all for review", "Read the warnings of BIMO package"]
    send_all(client, stocked, [bimo, programs])
    assert step(client) == ("Add a reviewer", ["Go to Members"])
    assert "You started this build" in approve(client, programs).text
    rita = member("rita", "reviewer")
    assert "A reason is required" in approve(rita, bimo).text
    assert "not your password" in approve(rita, programs, "wrong").text
    assert not Build.objects.filter(review="released").exists()


def test_a_rejection_stays_in_sight_when_the_build_is_out_of_date(client, stocked, member, upload):
    build_all(client, stocked)
    [programs] = finish("progtoc")
    finish(error=True)
    send_all(client, stocked, [programs])
    steps.reject(programs, member("rita", "reviewer").person, "The header is missing")
    assert "Skipped Program contents: nothing has changed since the rejection." in build_all(client, stocked)
    assert "Send for review" not in client.get(programs.get_absolute_url()).text
    send_all(client, stocked, [programs])
    upload((PROGRAM[0], b"* Header;\n" + PROGRAM[1]))
    for url in "/", stocked.get_absolute_url(), programs.deliverable.get_absolute_url():
        assert {"Rejected", "Out of date"} <= set(html.fromstring(client.get(url).text).xpath("//span/text()"))
    build_all(client, stocked)
    [mended] = finish()
    assert "The header is missing" in client.get(mended.get_absolute_url()).text


def test_the_dashboard_speaks_of_the_study_last_worked_in(client, user, stocked):
    create_study(Study(name="Study 2"), user)
    assert step(client)[0] == "Upload the study's files"
    build_all(client, stocked)
    assert step(client)[0] == "Building BIMO package, Program contents"


def test_the_demos_history_is_in_no_persons_name(client):
    load_demo()
    [earlier] = Build.objects.all()
    account = earlier.started_by
    assert not (account.is_active or account.has_usable_password() or account.memberships.exists())
    assert earlier.fingerprint != earlier.deliverable.fingerprint
    assert set(AuditEntry.objects.values_list("user", flat=True)) == {None, account.pk}

    fields = {"username": "dana", "password1": PASSWORD, "password2": PASSWORD}
    assert "no spaces" in client.post(first_account_path(), fields | {"username": str(account)}).text
    assert "This study is synthetic" in client.post(first_account_path(), fields, follow=True).text
    assert first_account_path() == ""
