import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from django.core.exceptions import ImproperlyConfigured

from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.readers import pool
from submissions.readers.pool import read_apart
from tests.installation import survivors, wait_for
from tests.readers import work

SOURCE = Source(Path("stored"), "adsl.xpt")


@pytest.fixture(autouse=True)
def _lanes_of_their_own(monkeypatch):
    """These tests kill readers, which the other tests would have to start again."""
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    lanes = [pool.Lane("PREVIEW_SECONDS", 4, patience=60), pool.Lane("READING_SECONDS", 2, patience=60)]
    monkeypatch.setattr(pool, "FOR_PAGES", lanes[0])
    monkeypatch.setattr(pool, "FOR_SLOW_WORK", lanes[1])
    yield
    for lane in lanes:
        for reader in list(lane.readers):
            reader.stop()


def test_one_reader_answers_reports_refuses_and_ends_when_idle(monkeypatch):
    pid = read_apart(os.getpid)
    reports = []
    with pytest.raises(Refusal, match="adsl.xpt: No."):
        read_apart(work.refuse, SOURCE, progress=lambda *report: reports.append(report))
    with pytest.raises(ImproperlyConfigured):
        read_apart(work.count_studies)
    assert reports == [("Reading", 0.5)]
    assert read_apart(os.getpid) == pid != os.getpid()
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0)
    wait_for(lambda: not psutil.pid_exists(pid), seconds=10)


def test_a_reader_is_replaced_after_a_crash_or_at_a_limit(monkeypatch):
    with pytest.raises(Refusal, match="adsl.xpt: Reading this ended in a crash"):
        read_apart(work.crash, SOURCE)
    monkeypatch.setenv("MODULE5_MAX_READER_MEMORY_MB", "200")
    with pytest.raises(Refusal, match="adsl.xpt: .* 200 MB .*MODULE5_MAX_READER_MEMORY_MB"):
        read_apart(work.hoard, SOURCE)
    assert read_apart(abs, -1) == 1
    monkeypatch.setenv("MODULE5_MAX_PREVIEW_SECONDS", "0")
    with pytest.raises(Refusal, match="MODULE5_MAX_PREVIEW_SECONDS"):
        read_apart(time.sleep, 30)
    assert pool.trouble() == ""


def test_slow_work_leaves_pages_their_reader_and_the_server_its_threads(tmp_path):
    with ThreadPoolExecutor() as threads:
        calls = [threads.submit(read_apart, work.wait_for_file, tmp_path / "go", is_slow=True) for _ in range(3)]
        try:
            refused = wait_for(lambda: [call for call in calls if call.done()])
            assert read_apart(abs, -1) == 1
        finally:
            (tmp_path / "go").touch()
    assert [call.exception().finding.code for call in refused] == ["reader.busy"]
    assert [call.result() for call in calls if call not in refused] == [None, None]


def test_a_readers_death_is_not_at_once_held_against_the_file(tmp_path, caplog):
    assert read_apart(work.crash_once, tmp_path / "mark") == "read"
    assert "status 9 while reading" in caplog.text and "work.crash_once is tried again" in caplog.text


def test_a_reader_that_cannot_start_is_trouble(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MODULE5_HOME", str(tmp_path / "file"))
    with pytest.raises(Refusal, match="could not start"):
        read_apart(abs, -1)
    assert "could not be started" in pool.trouble()
    monkeypatch.undo()
    read_apart(abs, -1, is_slow=True)
    assert pool.trouble() == ""


def test_a_busy_reader_ends_with_its_parent(tmp_path):
    code = "import pathlib, tests.readers.work as w, submissions.readers.pool as p\n"
    code += "p.read_apart(w.wait_for_file, pathlib.Path('go'))"
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as parent:
        try:
            begun = tmp_path / "go.begun"
            reader = psutil.Process(int(wait_for(lambda: begun.exists() and begun.read_text())))
        finally:
            parent.kill()
    assert survivors([reader], 10) == []
