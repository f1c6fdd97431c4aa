"""An upload is read outside the web process, and placed in batches."""

import pytest
from django.urls import reverse

from submissions.builds import control
from submissions.files import batches, under_way
from submissions.models import AuditEntry
from submissions.readers import pool
from tests.web.test_uploads import ADSL, current, zipped

PROGRAMS = {f"p{number}.sas": f"data p{number}; run;" for number in range(5)}


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "ROUTINE_FILES_PER_BATCH", 2)
    monkeypatch.setattr(batches, "NAMESAKES_AT_ONCE", 2)
    monkeypatch.setattr(batches, "BATCH_SECONDS", 0)


def said_by_a_build(study, user):
    build = control.start(study.deliverables.get(kind="progtoc"), user)
    control.cancel(build, user)
    return [finding["code"] for finding in build.inputs[0]["findings"]]


def test_namesakes_raise_one_question_across_batches(study, upload, small_batches):
    upload(("first.zip", zipped({"a/t.sas": "data stored; run;"})))
    namesakes = {f"{folder}/t.sas": f"data {folder}; run;" for folder in "abcde"}
    upload(("all.zip", zipped(PROGRAMS | namesakes)))
    assert sorted(current(study)) == [*PROGRAMS, "t.sas"]
    assert current(study)["t.sas"].source.path.read_text() == "data stored; run;"
    assert sorted(file.path for file in study.files.filter(state="held")) == list(namesakes)
    assert not study.uploads.exists()


def test_a_second_delivery_brings_next_versions_and_leaves_the_rest(study, upload, small_batches):
    upload(("first.zip", zipped(PROGRAMS)))
    first = current(study)["p3.sas"]
    page = upload(("second.zip", zipped(PROGRAMS | {"p3.sas": "data changed; run;"}))).text
    assert "Stored 1 file. 4 files were already here" in page and "Replaced p3.sas" in page
    second = current(study)["p3.sas"]
    assert (second.version, second.replaces) == (2, first)
    assert AuditEntry.objects.get(subject="p3.sas, version 2").changes[0] == ["SHA-256", first.sha256, second.sha256]


def test_a_build_says_that_an_upload_broke_off_until_it_is_made_again(study, user, upload, small_batches, monkeypatch):
    add_all_in_use = batches.versions.add_all_in_use

    def fail_in_second_batch(files):
        if study.files.exists():
            raise RuntimeError("broken off")
        add_all_in_use(files)

    with monkeypatch.context() as patch, pytest.raises(RuntimeError):
        patch.setattr(batches.versions, "add_all_in_use", fail_in_second_batch)
        upload(("all.zip", zipped(PROGRAMS)))
    assert len(current(study)) == 2
    assert said_by_a_build(study, user) == ["upload.unfinished"]
    upload(("all.zip", zipped(PROGRAMS)))
    assert len(current(study)) == 5
    assert said_by_a_build(study, user) == []


def test_a_drop_is_unfinished_until_its_last_request(client, study, user, tmp_path):
    for name, more, expected in ("a.sas", "yes", ["upload.unfinished"]), ("b.sas", "", []):
        (tmp_path / name).write_text("data a; run;")
        with (tmp_path / name).open("rb") as file:
            client.post(reverse("upload", args=[study.pk]), {"files": file, "batch": "drop", "more": more})
        assert said_by_a_build(study, user) == expected


def test_progress_is_for_the_person_who_uploads(client, study, user, member, monkeypatch):
    monkeypatch.setattr(under_way, "PROGRESS_SECONDS", 0)
    under_way.UnderWay(study, user, "drop").report("Unpacking all.zip", 0.5)
    url = reverse("upload-progress", args=[study.pk]) + "?batch=drop"
    assert client.get(url).json() == {"stage": "Unpacking all.zip", "done": 0.5}
    assert member("pat", "programmer").get(url).json() == {}


def test_a_file_that_ends_its_reader_holds_up_no_other(study, upload, monkeypatch):
    upload(("first.csv", ADSL))
    monkeypatch.setenv(
        "MODULE5_MAX_READER_MEMORY_MB", str(int(max(reader.megabytes for reader in pool.FOR_SLOW_WORK.readers)) + 100)
    )
    upload(("all.zip", zipped({"adsl.csv": ADSL, "big.csv": b"USUBJID,A\n" + b"ab,cd\n" * 3_000_000, "dm.csv": ADSL})))
    files = current(study)
    assert files["adsl.csv"].rows == files["dm.csv"].rows == 1
    assert (files["big.csv"].taken_for, files["big.csv"].dataset) == ("dataset", "BIG")
    assert files["big.csv"].problem.startswith("big.csv: ") and "READER_MEMORY_MB" in files["big.csv"].problem
