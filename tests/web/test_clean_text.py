"""PostgreSQL takes neither NUL nor half of a surrogate pair. Each entrance of text keeps them out."""

import json
from dataclasses import replace

import pytest
from django.urls import reverse

from submissions import audit
from submissions.builds.handover import OUTCOME_FILE, BuiltFile, Outcome, ProgressReport
from submissions.builds.study_folder import study_id
from submissions.engine.findings import Finding, Location, Severity
from submissions.engine.runs import Source, Use
from submissions.files.intake import take_in
from submissions.kinds.declarations import kinds
from submissions.kinds.recognition import Description

BROKEN = "a\x00b\ud800c"


@pytest.fixture
def notes(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("Notes")
    return path


def test_a_query(client, study):
    assert study.get_absolute_url() in client.get(reverse("dashboard"), {"q": "Stu\x00dy 1"}).text


def test_a_form(client, study, notes):
    with notes.open("rb") as file:
        client.post(reverse("upload", args=[study.pk]), {"files": file, "batch": "a\x00b"})
    assert study.files.get().batch == "ab"


def test_a_query_in_a_charset_that_can_spell_half_a_character(client, study):
    content_type = "application/x-www-form-urlencoded"
    address = reverse("dashboard") + "?q=a%2B2AA-c"
    response = client.get(address, CONTENT_TYPE=f"{content_type}; charset=utf-7")
    assert response.wsgi_request.GET["q"] == "a?c"


def test_a_files_name(study, user, notes):
    take_in(study, user, [Source(notes, f"{BROKEN}/{BROKEN}.txt")])
    assert study.files.get().path == "a b c/a b c.txt"


def test_what_a_reader_says_of_a_file(study, user, notes, monkeypatch):
    def look_for_a_turn(function, looks, settings, **options):
        return [replace(looks[0], description=Description(BROKEN)), replace(looks[1], problem=BROKEN)]

    monkeypatch.setattr("submissions.files.inspection.read_apart", look_for_a_turn)
    take_in(study, user, [Source(notes, "good.txt"), Source(notes, "bad.txt")], taken_for="log")
    assert list(study.files.values_list("summary", "problem")) == [("ab?c", ""), ("", "ab?c")]


def test_the_id_that_a_studys_files_give(study, monkeypatch):
    monkeypatch.setitem(kinds(), "bimo", replace(kinds()["bimo"], study_id=lambda study: BROKEN))
    assert study_id(study) == "ab?c"


def test_a_builds_progress():
    assert ProgressReport.from_line(ProgressReport(BROKEN, 0.5).as_line().encode()) == ProgressReport("ab?c", 0.5)


@pytest.mark.parametrize("line", [b"Loading fonts\n", b"\xff\n", b"[1, 2]\n", b'"ab"\n'])
def test_a_line_that_a_library_printed_is_no_progress(line):
    assert ProgressReport.from_line(line) is None


def test_a_builds_outcome(tmp_path):
    def outcome(quoted, title):
        finding = Finding("input.odd", Severity.WARNING, quoted, Location(variable=quoted), quoted, (quoted, r"\u0000"))
        return Outcome((finding,), (BuiltFile("a.pdf", title, Use.MAIN),), is_built=True)

    (tmp_path / OUTCOME_FILE).write_text(json.dumps(outcome(BROKEN, BROKEN).as_json()))
    assert Outcome.read(tmp_path) == outcome("a?b?c", "ab?c")


def test_a_cell_that_a_change_quotes(study, user):
    audit.record(user, study, "Corrected a site", changes=[(BROKEN, BROKEN, "new")])
    assert study.audit.first().changes == [["ab?c", "ab?c", "new"]]
