import http.client
import io
import random
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
import requests
from PIL import Image

from benchmarks.soak import worker_of
from submissions.engine.processes import kill_tree
from tests.installation import PASSWORD, survivors, wait_for
from tests.team.services import Api
from tests.tlf.outputs import rtf

ADSL = ("adsl.csv", b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,1,Active,Y\n")
LISTING = ("l1.lst", b"Listing 1: Subjects\nA")
team_only = pytest.mark.parametrize("installed", ["team"], indirect=True)


def connect(installed, *arguments, **options):
    return Api(installed.serve(*arguments, **options).url, installed.token())


def history(installed):
    """How often the one build was taken up, and how often it ended."""
    return installed.shell(
        "print(Build.objects.get().attempt, AuditEntry.objects.filter(action__startswith='Build f').count())"
    )


def builds_of(worker):
    with suppress(psutil.NoSuchProcess):  # a worker also lists the fonts, briefly
        return [child for child in psutil.Process(worker.pid).children() if "builds.child" in str(child.cmdline())]


def kill_a_worker_during_its_build(installed):
    worker = installed.start("worker", warm_children=())
    [build] = wait_for(lambda: builds_of(worker))
    worker.kill()
    assert not survivors([build], 30)


def test_a_killed_workers_build_is_taken_up_again(installed):
    api = connect(installed, "--no-worker")
    build = api.start(api.study(ADSL))
    kill_a_worker_during_its_build(installed)
    assert api(f"builds/{build}")["outputs"] == []
    installed.start("worker")
    assert api.ended(build)["status"] == "built" and history(installed) == "2 1"
    wait_for(lambda: not list(installed.home.glob("scratch/build-*")))


@team_only
def test_a_build_that_kills_three_workers_fails(installed):
    api = connect(installed, "--no-worker")
    build = api.start(api.study(ADSL))
    for _ in range(3):
        kill_a_worker_during_its_build(installed)
    installed.start("worker")
    assert api.ended(build)["status"] == "failed" and history(installed) == "3 1"
    assert api(f"builds/{build}/findings")[0]["code"] == "build.worker-lost"


def test_a_message_delivered_again_gives_one_result(installed):
    api = connect(installed, "--no-worker")
    build = api.start(api.study(LISTING), "tlf")
    installed.shell(f"from submissions.builds.control import send; [send({build}) for _ in range(5)]")
    for _ in range(2):
        installed.start("worker")
    assert api.ended(build)["status"] == "built" and history(installed) == "1 1"


@team_only
def test_a_broker_that_is_down_at_submit_or_comes_back_empty_loses_nothing(installed):
    api = connect(installed, "--no-worker")
    forgotten = api.start(api.study(LISTING), "tlf")
    installed.redis.stop()
    unsent = api.start(api.study(LISTING), "tlf")
    health = requests.get(f"{api.url}/health/").json()
    assert (health["database"], health["broker"]) == (True, False)
    installed.start("worker")
    wait_for(lambda: list(installed.home.glob("workers/*")))
    installed.redis.start()
    assert [api.ended(build)["status"] for build in (forgotten, unsent)] == ["built", "built"]


def test_a_restarted_server_builds_what_was_queued(installed):
    api = connect(installed, "--no-worker")
    builds = [api.start(api.study(LISTING), "tlf") for _ in range(3)]
    kill_tree(installed.server.pid)
    for message in installed.home.glob("queue/*"):
        message.unlink()
    api.url = installed.serve().url
    assert [api.ended(build)["status"] for build in builds] == ["built"] * 3


@pytest.mark.linux
def test_a_full_disk_fails_the_build_or_upload_plainly_and_loses_nothing(installed):
    api, room, unlimited = connect(installed, warm_children=()), 5_000_000, psutil.RLIM_INFINITY
    picture = io.BytesIO()
    Image.frombytes("RGB", (1500, 1500), random.Random(1).randbytes(3 * 1500**2)).save(picture, "PNG")
    study = api.study(("f1.png", picture.getvalue()))
    server = psutil.Process(installed.server.pid)
    for process in [server, *server.children()]:  # writes past this size fail as on a full disk
        process.rlimit(psutil.RLIMIT_FSIZE, (room, unlimited))
    failed = api.ended(api.start(study, "tlf"))
    assert (failed["status"], failed["outputs"]) == ("failed", [])
    assert api(f"builds/{failed['id']}/findings")[0]["code"] == "build.disk-full"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("large.lst", "x" * 2 * room)
    refused = api.ask("POST", f"studies/{study}/files", files={"files": ("more.zip", packed.getvalue())})
    assert refused.status_code == 507 and "disk is full" in refused.json()["detail"]
    for process in [server, *server.children()]:
        process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
    assert api.ended(api.start(study, "tlf"))["status"] == "built" and installed.run("verify")[0] == 0


def test_cancelling_during_libreoffice_leaves_no_process(installed, libreoffice):
    api = connect(installed)
    build = api.start(api.study(("t1.rtf", rtf("\\cols2 Table 1: Long" + "\\par line" * 50_000))), "tlf")
    server = psutil.Process(installed.server.pid)

    def converting():
        with suppress(psutil.NoSuchProcess):
            return [process for process in server.children(recursive=True) if process.name() == "soffice.bin"]

    office = wait_for(converting)
    assert api.ask("POST", f"builds/{build}/cancel").json()["status"] == "cancelled"
    assert not survivors(office, 15)
    worker = worker_of(installed.server)  # the server has readers among its children too
    wait_for(lambda: not worker.children() and not list(installed.home.glob("scratch/build-*")))
    assert api(f"builds/{build}")["outputs"] == []


def test_of_two_people_who_edit_one_spec_row_at_once_one_is_told(installed):
    api = connect(installed, "--no-worker")
    study = api.study(ADSL)
    installed.shell(f"""
from submissions.accounts.roles import set_roles
for name in "ab":
    set_roles(Study.objects.get(), User.objects.create_user(name, password={PASSWORD!r}), ["is_programmer"], None)""")

    def opened(name):
        browser = requests.Session()
        browser.get(f"{api.url}/sign-in/")
        browser.post(
            f"{api.url}/sign-in/",
            {"username": name, "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]},
        )
        sheet = browser.get(f"{api.url}/bimo/studies/{study}/spec/").text
        row = re.search(r"row=(\w+)", next(line for line in sheet.split("<tr") if ">NDA<" in line))[1]
        fields = {
            "row": row,
            "name": "NDA",
            "variable_name": "NDA",
            "csrfmiddlewaretoken": browser.cookies["csrftoken"],
        }
        return lambda value: (
            browser.post(f"{api.url}/bimo/studies/{study}/spec/row/", fields | {"constant": value}).text
        )

    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(lambda save, value: save(value), [opened("a"), opened("b")], ["111111", "222222"]))
    assert sorted("The spec is saved" in text for text in answers) == [False, True]
    assert all(
        value in text for value, text in zip(["111111", "222222"], answers, strict=True)
    )  # what was typed is kept
    assert installed.shell("print(StoredFile.objects.filter(taken_for='bimo-spec').count())") == "1"


@pytest.mark.parametrize("installed", ["embedded"], indirect=True)
@pytest.mark.parametrize(("limit", "words"), [("BUILD_MEMORY_MB", "MB of memory"), ("BUILD_MINUTES", "minutes")])
def test_past_a_limit_a_build_or_upload_is_refused(installed, limit, words):
    installed.environment |= {f"MODULE5_MAX_{limit}": "0", "MODULE5_MAX_UPLOAD_MB": "0"}
    api = Api(installed.serve_with_warm_worker().url, installed.token())
    build = api.ended(api.start(study := api.study(ADSL)))
    assert build["status"] == "failed" and words in api(f"builds/{build['id']}/findings")[0]["message"]
    connection = http.client.HTTPConnection(api.url.removeprefix("http://"))
    connection.request("POST", f"/api/v1/studies/{study}/files", headers=api.headers | {"Content-Length": "2000000"})
    assert connection.getresponse().status == 413
