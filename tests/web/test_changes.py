"""What changed between two builds, and the ticks of what has been read."""

import json
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from submissions import store
from submissions.accounts.tokens import create_token
from submissions.builds.recovery import recover
from submissions.changes import surveys
from submissions.changes.baselines import default_baseline
from submissions.changes.worker import run_survey
from submissions.models import AuditEntry, Build, Part, Release, Survey, Tick
from tests.pdfs import write_pdf
from tests.tlf.outputs import row, rtf


def table(number, title, count, run="01JAN2026 09:00"):
    body = f"\\pard Table {number}: {title}\\par" + row("Arm", "Subjects") + row("Placebo", count)
    return f"t-{number}.rtf", rtf(f"{body}\\pard Program: t.sas  Run: {run}")


def surveyed(build):
    run_survey(build.pk)
    survey = Survey.objects.get(build=build)
    assert (survey.status, survey.problem) == ("done", "")
    return build


def url(name, build):
    return reverse(name, args=[build.pk])


@pytest.fixture
def api(user):
    client = Client(headers={"Authorization": f"Bearer {create_token(user, 'tests')}"})
    return lambda build, path, **query: client.get(f"/api/v1/builds/{build.pk}/{path}", query).json()


@pytest.fixture
def stored(study, user, tmp_path):
    """Makes a finished build that has these files, as an earlier release would have left it."""

    def make(files, kind="progtoc", working=(), **fields):
        deliverable = study.deliverables.get(kind=kind)
        fields = {"number": deliverable.builds.count() + 1, "status": "built", "inputs": [], "options": {}} | fields
        build = deliverable.builds.create(started_by=user, **fields)
        for path, content in files.items():
            (tmp_path / "output").write_bytes(content)
            sha256 = store.put(tmp_path / "output")
            use = "working" if path in working else "main"
            build.outputs.create(path=path, title=path, use=use, sha256=sha256, size=len(content))
        return build

    return make


@pytest.fixture
def sent(monkeypatch):
    builds = []
    monkeypatch.setattr(surveys, "send_task", lambda task, build_id, place: builds.append(build_id))
    return builds


def test_a_reviewer_reads_only_the_table_that_changed(client, upload, press_build, member, api):
    upload(table(1, "Age", "86"), table(2, "Deaths", "3"), table(3, "Weight", "70"))
    first = press_build("tlf")
    assert first.survey.status == "queued"  # asked for as the build was published
    assert "waits for a worker" in client.get(url("build-contents", first)).text
    surveyed(first)
    assert "first full build" in client.get(url("changes", first)).text
    rita = member("rita", "reviewer")
    rita.post(url("tick", first), {"all": "read"})
    total = sum(part["is_submitted"] for part in api(first, "parts")["parts"])
    assert f"{total} of {total} parts read" in client.get(first.get_absolute_url()).text

    later = "02FEB2026 10:30"
    upload(table(1, "Age", "86", later), table(2, "Deaths", "4", later))
    second = surveyed(press_build("tlf"))
    changes = api(second, "changes")
    [deaths] = [part for part in changes["parts"] if part["is_submitted"]]
    assert (changes["compared_with"], deaths["status"], deaths["read_by"]) == (first.pk, "changed", [])
    assert "Deaths" in deaths["title"] and changes["inputs"] == ["t-1.rtf has changed", "t-2.rtf has changed"]
    review = rita.get(url("review", second)).text
    assert review.index(f"{total - 1} of {total} parts read") < review.index("Approve and release")
    listed = client.get(url("changes", second)).text
    assert listed.index("Deaths") < listed.index("Age") and "Another version: rita" in listed

    inside = api(second, "changes/part", key=deaths["key"])
    assert (inside["old"]["texts"], inside["new"]["texts"]) == (["3"], ["4"])
    page = client.get(url("part-changes", second), {"key": deaths["key"]}).text
    assert page.count("<rect") == 2 and "02FEB2026" in page.split('id="ignored"')[1]


def test_going_through_the_changes_passes_over_working_files(client, stored):
    for text in b"old", b"new":
        build = stored({"a.txt": text, "notes.txt": text}, working=["notes.txt"])
        surveys.survey_of(build)
        surveyed(build)
    assert "1 difference in working files" in client.get(url("changes", build)).text
    page = client.get(url("part-changes", build), {"key": "a.txt"}).text
    assert "part 1 of 1" in page and "Next change" not in page


def test_programs_are_compared_by_row_and_by_line(client, stored, api):
    old = {"toc.csv": b"Program,Purpose\na.sas,Ages\nb.sas,Deaths\nc.sas,Labs\n", "a.txt": b"data a;\nx=1;\nrun;\n"}
    new = {"toc.csv": b"Program,Purpose\na.sas,<b>Age</b>\nc.sas,Labs\nd.sas,ECG\n", "a.txt": b"data a;\nx=2;\nrun;\n"}
    first, second = stored(old | {"b.txt": b"run;"}), stored(new)
    for build, codes in (first, ["kept", "gone"]), (second, ["kept", "new"]):
        for code in codes:
            build.findings.create(code=code, severity="warning", message=code, location={"file": "a.sas"})
    assert api(second, "changes")["state"] == "waiting"  # and so both are asked for
    surveyed(first), surveyed(second)
    changes = api(second, "changes")
    statuses = {part["title"]: part["status"] for part in changes["parts"]}
    assert statuses == {"a.sas": "changed", "b.sas": "lost", "d.sas": "added", "a.txt": "changed", "b.txt": "lost"}
    assert (changes["outputs_added"], changes["outputs_lost"]) == ([], ["b.txt"])
    assert [finding["code"] for finding in changes["findings_new"] + changes["findings_gone"]] == ["new", "gone"]

    def values(key, **query):
        return [(value["old"], value["new"]) for value in api(second, "changes/part", key=key, **query)["values"]]

    assert values("toc.csv|a.sas") == [("Ages", "<b>Age</b>")] and values("a.txt") == [("x=1;", "x=2;")]
    assert values("toc.csv|b.sas", lost=True) == [("b.sas", ""), ("Deaths", "")]
    page = client.get(url("part-changes", second), {"key": "toc.csv|a.sas"})
    assert "&lt;b&gt;Age" in page.text
    visited = []
    while "next" in page.context:
        page = client.get(page.context["next"])
        visited.append(page.context["entry"].part.title)
    assert visited == list(statuses)[1:]


def test_bookmarks_that_differ_are_named(client, stored, api, tmp_path):
    def crf(*bookmarks):
        pdf = write_pdf(tmp_path / "acrf.pdf", "Pulse", "Glucose", bookmarks=bookmarks)
        return stored({"acrf.pdf": pdf.read_bytes()}, "acrf")

    first = crf(("Labs", 1), ("Vitals", 0))
    second = crf(("Labs", 1), ("Vitals", 0), ("Vitals <b>", 0))
    assert api(second, "changes")["state"] == "waiting"
    surveyed(first), surveyed(second)
    keys = [part["key"] for part in api(second, "changes")["parts"]]
    assert [api(second, "changes/part", key=key)["notes"] for key in keys] == [
        ["Bookmarked now: Vitals <b>"],
        ["Bookmarked before: Labs, Vitals", "Bookmarked now: Labs, Vitals, Vitals <b>"],
    ]
    for key in keys:
        assert "Vitals &lt;b&gt;</" in client.get(url("part-changes", second), {"key": key}).text.split("</h1>")[1]


def test_a_build_is_compared_with_the_release_else_the_last_sent_else_the_last(client, stored, user):
    first, second, third, trial, last = stored({}), stored({}), stored({}), stored({}, is_trial=True), stored({})
    assert (default_baseline(first), default_baseline(last)) == (None, third)
    second.review_requests.create(sent_by=user)
    assert default_baseline(last) == second
    for build in first, last:
        Release.objects.create(build=build, approved_by=user, hashes={}, accepted=[])
    assert default_baseline(last) == first
    asked = [third.pk, trial.pk, stored({}, "tlf").pk, "x", 10**30]
    assert [client.get(url("changes", last), {"with": pk}).status_code for pk in asked] == [200, 404, 404, 404, 404]


def test_ticks_are_set_by_part_group_or_filter_and_taken_back(client, stored, member):
    build = stored({"a.pdf": b""})
    output = build.outputs.get()
    Survey.objects.create(build=build, status="done", edition=surveys.EDITION)
    parts = Part.objects.bulk_create(
        Part(build=build, output=output, key=number, title=f"Listing {number:03}", group=f"Site {number // 120}")
        for number in range(240)
    )
    rita = member("rita", "reviewer")

    def press(browser, query="", **button):
        browser.post(url("tick", build) + query, button)
        return Tick.objects.count()

    assert [press(client, read=parts[0].pk), press(client, read=parts[0].pk)] == [1, 1]
    assert press(client, group="Site 1") == 121  # though a page holds fewer
    assert press(rita, "?q=listing+00&group=Site+0", all="read") == 132
    assert press(rita, unread=parts[0].pk) == 131
    page = rita.get(url("build-contents", build), {"read": "nobody"})
    assert "131 of 240 parts read" in page.text and page.context["page"].paginator.count == 109
    assert press(rita, all="unread") == 121
    assert AuditEntry.objects.filter(action="Marked as not read").count() == 2
    assert client.post(url("tick", build), {"next": "//example.org/"}).url == url("build-contents", build)


def test_a_survey_of_another_edition_is_made_again_and_its_ticks_hold(client, stored):
    build = stored({"a.txt": b"run;"})
    assert surveys.parts_of(build) is None
    surveyed(build)
    Part.objects.update(digest="by other rules")
    client.post(url("tick", build), {"all": "read"})
    Survey.objects.update(edition=0)
    assert surveys.parts_of(build) is None
    run_survey(build.pk)
    [part] = surveys.parts_of(build)
    assert Tick.objects.get().digest == part.digest != "by other rules"


def test_a_survey_outlives_lost_messages_and_dead_workers_but_not_for_ever(client, stored, sent):
    build = stored({"a.txt": b"run;"})
    surveys.ask_for(build)
    long_ago = timezone.now() - timedelta(hours=1)
    for status, attempt in ("queued", 0), ("running", 1), ("running", 3):
        Survey.objects.update(status=status, attempt=attempt, heard=long_ago)
        recover(), recover()
    assert sent == [build.pk, build.pk]
    assert "The worker stopped 3 times" in client.get(url("build-contents", build)).text
    client.post(url("retry-survey", build))
    run_survey(build.pk), run_survey(build.pk)
    assert (Survey.objects.get().attempt, build.parts.count()) == (1, 1)
    assert client.get(url("survey-progress", build)).headers["HX-Refresh"] == "true"


def test_a_survey_gives_way_to_a_build_that_waits(stored, sent):
    build, waiting = stored({"a.txt": b"run;"}), stored({}, status="queued")
    Build.objects.filter(pk=waiting.pk).update(created=timezone.now() - timedelta(minutes=1))
    surveys.ask_for(build)
    run_survey(build.pk)
    assert list(Survey.objects.values_list("status", "attempt")) == [("queued", 0)]
    recover()
    assert sent == [build.pk]


def test_a_survey_is_held_to_the_limits_and_fails_plainly(client, stored, monkeypatch):
    build = stored({"a.pdf": b"%PDF-1.4 and no more"})
    surveys.ask_for(build)
    run_survey(build.pk)
    page = client.get(url("build-contents", build)).text
    assert "could not be read" in page and "a.pdf" in page and "Try again" in page
    client.post(url("retry-survey", build))
    monkeypatch.setenv("MODULE5_MAX_BUILD_MINUTES", "0")
    run_survey(build.pk)
    assert "BUILD_MINUTES" in Survey.objects.get().problem and not build.parts.exists()


def test_clinsite_is_summed_up_and_filtered(client, stored):
    def clinsite(*rows):
        table = {
            "variables": [{"name": "SAFPOP"}, {"name": "SAE"}],
            "rows": [counts for _site, *counts in rows],
            "keys": [["S1", site, "Placebo", "", ""] for site, *_counts in rows],
            "methods": {},
            "statistics": {},
        }
        return stored({"pages/clinsite.json": json.dumps(table).encode()}, "bimo")

    clinsite(("01", 5, 1), ("02", 6, 0), ("03", 7, 0), ("04", 1, 0))
    build = clinsite(("01", 6, 2), ("02", 6, 1), ("03", 7, 0))
    assert "At 3 sites: 3 cells changed in 2 variables, 1 row lost." in client.get(url("changes", build)).text

    def shown(**query):
        page = client.get(url("bimo-compare", build), query).context["page"]
        return [(difference.site.id, difference.variable) for difference in page]

    assert shown(variable="SAE") == [("01", "SAE"), ("02", "SAE")]
    assert shown(site="01", study="S1") == [("01", "SAFPOP"), ("01", "SAE")]
