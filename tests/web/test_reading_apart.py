"""Pages whose reading is done by a reader: Check files in the background, limits, and locks."""

from pathlib import Path

from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse

from submissions.accounts.tokens import create_token
from submissions.builds import study_folder
from submissions.checks.files import check_files
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.files import checking
from submissions.readers import pool
from tests.installation import wait_for
from tests.pdfs import write_pdf


def check_in_background(client, path):
    upload = SimpleUploadedFile(path.name, path.read_bytes())
    return client.post(reverse("check"), {"files": upload, "background": "yes"})


def test_a_check_goes_on_after_its_request_and_only_its_owner_sees_it(client, study, member, tmp_path):
    address = check_in_background(client, write_pdf(tmp_path / "a.pdf", "Text", "")).url
    wait_for(lambda: "<code>a.pdf</code> 2<" in client.get(address).text)
    assert "hx-get" not in client.get(address).text
    assert "no longer kept" in member("other", "lead").get(address, follow=True).text
    assert not list(Path(settings.SCRATCH).glob("check-*"))


def test_a_running_check_shows_how_far_it_is_and_one_person_has_only_a_few(client, user, tmp_path, monkeypatch):
    running = [checking.Check(user.pk, stage="Checking a.pdf", percent=40) for _ in range(checking.MOST_AT_ONCE)]
    monkeypatch.setattr(checking, "_checks", {check.token: check for check in running})
    page = client.get(reverse("check"), {"check": running[0].token}).text
    assert 'value="40"' in page and "hx-get" in page
    assert "Wait for one to end" in check_in_background(client, write_pdf(tmp_path / "a.pdf", "Text")).text


def test_progress_moves_within_one_long_pdf(tmp_path):
    steps = []
    path = write_pdf(tmp_path / "a.pdf", *["Text"] * 50)
    check_files([Source.of(path)], Findings(), lambda stage, done: steps.append((stage, done)))
    assert steps[-2:] == [("Checking a.pdf", 0.4), ("Checking a.pdf", 0.8)]


def test_a_limit_that_is_passed_gives_a_plain_page(client, loaded, monkeypatch):
    # A reader that is already running could answer before its time is first looked at.
    monkeypatch.setattr(pool, "FOR_PAGES", pool.Lane("PREVIEW_SECONDS", most_callers=12, patience=2))
    monkeypatch.setenv("MODULE5_MAX_PREVIEW_SECONDS", "0")
    answer = client.get(reverse("bimo-fdf", args=[loaded.pk]))
    assert answer.status_code == 200
    assert "MODULE5_MAX_PREVIEW_SECONDS" in answer.text
    assert "fdf.xlsx" in answer.text


def test_the_api_reads_the_study_id_before_it_takes_the_lock(client, loaded, user, monkeypatch):
    depths = []
    read_id = study_folder.study_id

    def watched(study):
        depths.append(len(connection.atomic_blocks))
        return read_id(study)

    monkeypatch.setattr(study_folder, "study_id", watched)
    answer = client.post(
        reverse("api:start_build", args=[loaded.pk]),
        {"kind": "bimo", "options": {"option": "b"}},
        content_type="application/json",
        headers={"Authorization": f"Bearer {create_token(user, 'tests')}"},
    )
    assert answer.status_code == 202
    assert depths == [len(connection.atomic_blocks)]
