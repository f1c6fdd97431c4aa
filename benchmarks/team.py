"""20 users and 100 builds at once, with one worker and with two; and the dashboard with 200 studies.

python -m benchmarks.team [--smallest]
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.measure import Measured, compile_sources, in_turns
from submissions.example.files import write_example
from tests.installation import Installation, wait_for
from tests.team.services import Api, Redis, postgres

USERS, BUILDS = 20, 100
SMALLEST = "tlf", [("l1.lst", b"Listing 1: Subjects\nA")]
PEOPLE = f"""
from submissions.accounts.tokens import create_token
print(*(create_token(User.objects.create_user(f"user{{n}}"), "benchmark") for n in range({USERS})))
"""
RESULTS = """
from django.db.models import Max, Min
span = Build.objects.aggregate(first=Min("created"), last=Max("ended"))
print((span["last"] - span["first"]).total_seconds(), Build.objects.filter(status="built", attempt=1).count(),
      AuditEntry.objects.filter(action="Build finished").count())
"""
DASHBOARD = """
import timeit
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from submissions.studies.creation import create_study

user, client = User.objects.create_user("reader"), Client(headers={"Host": "localhost"})
client.force_login(user)
for total in 1, 200:
    while user.memberships.count() < total:
        deliverables = list(create_study(Study(name="Study"), user).deliverables.all())
        for n in range(25):
            deliverable = deliverables[n % len(deliverables)]
            built = deliverable.builds.create(number=n, inputs=[], options={}, started_by=user, status="built")
            deliverable.latest = built
            deliverable.latest_built = deliverable.latest
            deliverable.latest.outputs.create(path="a.pdf", use="main", size=1)
            deliverable.save()
    connection.cursor().execute("ANALYZE")
    seconds = min(timeit.repeat(lambda: client.get("/"), number=1, repeat=30))
    connection.queries_log.clear()
    with CaptureQueriesContext(connection) as queries:
        assert client.get("/").status_code == 200
    print(f"{total} studies, {25 * total} builds: {len(queries)} queries, {1000 * seconds:.0f} ms")
"""


def bimo_package():
    with tempfile.TemporaryDirectory() as scratch:
        write_example(folder := Path(scratch))
        return "bimo", [(path.name, path.read_bytes()) for path in [*folder.glob("*.xlsx"), *folder.rglob("*.xpt")]]


@contextmanager
def new_installation(database):
    with tempfile.TemporaryDirectory() as home, Redis() as redis:
        given = {"MODULE5_DATABASE_URL": database, "MODULE5_BROKER_URL": redis.url, "MODULE5_BUILDS_AT_ONCE": "1"}
        with Installation(Path(home), **given) as installation:
            yield installation.serve("--no-worker")


def under_load(database, workers, kind, files):
    with new_installation(database) as installation:
        apis = [Api(installation.url, token) for token in installation.shell(PEOPLE).split()]
        studies = {api: [api.study(*files) for _ in range(BUILDS // USERS)] for api in apis}
        for worker in [installation.start("worker") for _ in range(workers)]:
            wait_for(lambda worker=worker: psutil.Process(worker.pid).cpu_percent(1) < 5)  # it has started up

        def work(api):
            for build in [api.start(study, kind) for study in studies[api]]:
                while api(f"builds/{build}")["status"] in ("queued", "running"):
                    time.sleep(5)

        with ThreadPoolExecutor(USERS) as pool:
            list(pool.map(work, apis))
        seconds, built, results = installation.shell(RESULTS).split()
    print(f"{workers} worker(s): {float(seconds):.1f} s; {built} built at the first attempt, {results} results")
    return Measured(float(seconds), 0)


if __name__ == "__main__":
    compile_sources()
    pairs, order = (5, SMALLEST) if "--smallest" in sys.argv else (3, bimo_package())
    with postgres() as new_database:
        two, one, ratio = in_turns(
            pairs, lambda: under_load(new_database(), 2, *order), lambda: under_load(new_database(), 1, *order)
        )
        print(f"One worker: {one.seconds:.1f} s; two: {two.seconds:.1f} s; times as fast: {ratio}")
        with new_installation(new_database()) as installation:
            print(installation.shell(DASHBOARD))
