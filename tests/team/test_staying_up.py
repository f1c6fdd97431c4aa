"""A worker that dies or hangs, and a database that goes away."""

import json
import signal
import sqlite3
import time
from contextlib import closing, contextmanager

import psycopg
import pytest
import requests

from benchmarks.soak import soak, worker_of
from tests.installation import survivors, wait_for
from tests.team.services import Api
from tests.team.test_faults import LISTING, builds_of, history

# Each statement fails the first time that it is sent: before it has run, or with only its answer lost.
STUMBLING = """
import json
from django.db import OperationalError, connection
from submissions.builds import outages
from submissions.builds.worker import run_build

outages.PAUSE_SECONDS = 0
for build, is_run_first in zip(list(Build.objects.all()), [False, True], strict=True):
    seen = set()
    def stumble(execute, sql, *others):
        if sql in seen or sql.startswith("PRAGMA"):
            return execute(sql, *others)
        seen.add(sql)
        if is_run_first and sql.startswith(("UPDATE", "INSERT")):
            execute(sql, *others)
            others[-1]["cursor"].fetchall()
        raise OperationalError("the connection is lost")
    with connection.execute_wrapper(stumble):
        run_build(build.pk)
    build.refresh_from_db()
    endings = AuditEntry.objects.filter(action__startswith="Build f", subject__endswith=f" {build.number}")
    bundles = build.outputs.filter(use="main")
    print(json.dumps([build.status, build.attempt, bundles.count(), endings.count(), len(seen)]))
"""
EXCUSED = """
from submissions.builds.recovery import take_from_ended_worker
while Build.objects.get().status == "queued":
    Build.objects.update(status="running", worker="dead", attempt=Build.objects.get().attempt + 1)
    take_from_ended_worker("another")
    assert Build.objects.get().status == "running"
    take_from_ended_worker("dead")
print(Build.objects.get().attempt, Finding.objects.get().code)
"""


def health(api, query=""):
    return requests.get(f"{api.url}/health/{query}")


def test_a_small_soak_loses_and_doubles_nothing(installation):
    (installation.home / "queue").mkdir()
    (installation.home / "queue/1_left-empty.celery.msg").touch()
    faults, figures = soak(installation, builds=6, kill_every=1, seed=7)
    assert faults == []
    assert figures["kills"] >= 2 and figures["taken_up_again"] >= 1
    assert installation.interrupt() == []


def test_serve_replaces_a_worker_that_hangs_and_says_what_is_missing(installation):
    installation.environment |= {
        "MODULE5_SILENCE_SECONDS": "3",
        "MODULE5_SOFFICE": "nowhere",
        "MODULE5_BROKER_URL": "filesystem://",
    }
    api = Api(installation.serve().url, installation.token())
    wait_for(lambda: "Mail: Not set up" in installation.server.log.read_text())
    printed = installation.server.log.read_text()
    assert "LibreOffice: Not found" in printed and "MODULE5_SOFFICE" in printed and "Worker:" not in printed
    hung = worker_of(installation.server)
    hung.suspend()
    build = api.start(api.study(LISTING), "tlf")
    assert not survivors([hung], 30)
    assert api.ended(build)["status"] == "built"
    wait_for(lambda: health(api, "?strict").status_code == 200)
    libraries = [mapped.path for mapped in worker_of(installation.server).memory_maps()]
    assert not [path for path in libraries if "pandas" in path or "numpy" in path]


@contextmanager
def outage(installed):
    if url := installed.environment.get("MODULE5_DATABASE_URL"):
        server, _, name = url.rpartition("/")
        with psycopg.connect(f"{server}/postgres", autocommit=True) as database:
            database.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            database.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name])
            yield
            database.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    else:
        with closing(sqlite3.connect(installed.home / "module5.sqlite3")) as database:
            database.execute("BEGIN IMMEDIATE")
            yield


@pytest.mark.posix
def test_a_build_outlasts_an_outage_longer_than_a_worker_may_be_silent(installed):
    api = Api(installed.serve("--no-worker").url, installed.token())
    build = api.start(api.study(LISTING), "tlf")
    assert (health(api).status_code, health(api, "?strict").status_code) == (200, 503)
    assert health(api).json()["worker"] is False
    worker = installed.start("worker", warm_children=())
    wait_for(lambda: builds_of(worker), pause=0.02)
    with outage(installed):
        time.sleep(6)
    wait_for(lambda: health(api, "?strict").ok)
    assert api.ended(build)["status"] == "built" and history(installed) == "1 1"
    worker.send_signal(signal.SIGTERM)
    worker.wait(30)
    assert health(api).json()["worker"] is False


def test_any_statement_from_claim_to_publish_may_fail(installation):
    api = Api(installation.serve("--no-worker").url, installation.token())
    study = api.study(LISTING)
    for title in "One", "Two":
        api.start(study, "tlf", title=title)
    results = [json.loads(line) for line in installation.shell(STUMBLING).splitlines()]
    assert [result[:4] for result in results] == [["built", 1, 1, 1]] * 2
    assert all(statements > 6 for *_, statements in results)


def test_deaths_that_serve_outlives_fail_a_build_only_after_many(installation):
    api = Api(installation.serve("--no-worker").url, installation.token())
    api.start(api.study(LISTING), "tlf")
    assert installation.shell(EXCUSED) == "15 build.worker-lost"
