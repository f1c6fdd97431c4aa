"""A disk that is really full: small filesystems, which only the server under test and its children can see."""

import errno
import hashlib
import random
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests

from tests.installation import MODULE5, PASSWORD, Installation, wait_for
from tests.team.services import Api, sign_in, signed_in

PRIVATELY = ("unshare", "--mount")
# The store and the scratch folder can be filled apart. The working folder stays the one beneath the mounts.
MOUNT = """set -e
for folder in "" files scratch; do
  mkdir -p "$MODULE5_HOME/$folder"
  mount -t tmpfs -o size=16m small "$MODULE5_HOME/$folder"
done
cp module5.sqlite3* "$MODULE5_HOME"
cd /
exec "$@"
"""
EVERYTHING = ("", "files", "scratch")
KIB = 1024  # room is given in whole pages, of 4 each


def listing(number):
    return (f"l{number}.lst", f"Listing {number}: Subjects\nA")


@pytest.fixture(scope="module")
def site(tmp_path_factory, migrated_home):
    home = tmp_path_factory.mktemp("small")
    trial = [*PRIVATELY, "mount", "-t", "tmpfs", "small", home]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("Mounting a small filesystem takes Linux, and the right to make a mount namespace")
    with Installation(home, MODULE5_SILENCE_SECONDS="4") as site:
        site.copy_database(migrated_home)
        site.shell(f"User.objects.create_user('dana', password={PASSWORD!r})")
        token = site.token()
        site.command, site.launch = [*PRIVATELY, "sh", "-c", MOUNT, "sh", *MODULE5], subprocess.Popen
        site.api = Api(site.serve().url, token)
        site.disk = Path(f"/proc/{site.server.pid}/root{home}")
        yield site
        site.command = ["nsenter", "--mount", "--target", str(site.server.pid), *MODULE5]
        status, printed = site.run("verify")
        assert status == 0, printed


@contextmanager
def full(site, *folders, but_bytes=0):
    fillers = [site.disk / folder / "filler" for folder in folders]
    for filler in fillers:
        with filler.open("wb", buffering=0) as file:
            with pytest.raises(OSError, check=lambda error: error.errno == errno.ENOSPC):
                while True:
                    file.write(bytes(1 << 20))
            file.truncate(file.tell() - but_bytes)
    try:
        yield
    finally:
        for filler in fillers:
            filler.unlink()


def says_disk_is_full(answer):
    return answer.status_code == 507 and "disk is full" in answer.text


@pytest.mark.parametrize(
    ("folder", "room", "is_chunked"),
    [("scratch", 0, False), ("scratch", 300 * KIB, True), ("scratch", 1500 * KIB, True), ("files", 300 * KIB, False)],
    ids=["before the body", "in the body", "taking the files out", "storing"],
)
def test_an_upload_fails_plainly_and_works_again(site, folder, room, is_chunked):
    study = site.api.study(listing(1))
    content = random.Random(f"{folder}{room}").randbytes(1_000_000)
    address = f"{site.url}/api/v1/studies/{study}/files"
    form = requests.Request("POST", address, files={"files": ("a.bin", content)}).prepare()

    def upload():
        headers = site.api.headers | {"Content-Type": form.headers["Content-Type"]}
        return requests.post(address, iter([form.body]) if is_chunked else form.body, headers=headers)

    with full(site, folder, but_bytes=room):
        assert says_disk_is_full(upload())
        wait_for(lambda: shutil.disk_usage(site.disk / folder).free >= room, 10)  # nothing is left behind
    assert [file["name"] for file in site.api(f"studies/{study}/files")] == ["l1.lst"]
    assert upload().ok
    assert hashlib.sha256(content).hexdigest() in [file["sha256"] for file in site.api(f"studies/{study}/files")]


@pytest.mark.parametrize("folder", ["scratch", "files"], ids=["building", "publishing"])
def test_a_build_fails_plainly(site, folder):
    study = site.api.study(listing(2))
    with full(site, folder):
        build = site.api.ended(site.api.start(study, "tlf"))
    assert (build["status"], build["outputs"]) == ("failed", [])
    assert [finding["code"] for finding in site.api(f"builds/{build['id']}/findings")] == ["build.disk-full"]


def test_with_no_room_for_the_database_nothing_is_lost_and_all_works_again(site):
    browser = signed_in(site.url, "dana")
    study = site.api.study(listing(3))
    studies = site.api("studies")
    build = site.api.start(study, "tlf")
    with full(site, *EVERYTHING):
        # The database's log may have room left inside its file, for a few more writes.
        for _ in range(500):
            answer = site.api.ask("POST", "studies", json={"name": "Another"})
            if not answer.ok:
                break
            studies.append(answer.json())
        assert says_disk_is_full(answer)
        assert says_disk_is_full(wait_for(lambda: _refused_sign_in(site), 30, pause=0).pop())
        page = browser.get(f"{site.url}/")
        assert page.ok or says_disk_is_full(page)
        time.sleep(2)  # for the build to meet it too
    assert sorted(study["id"] for study in site.api("studies")) == sorted(study["id"] for study in studies)
    assert signed_in(site.url, "dana") and browser.get(f"{site.url}/").url == f"{site.url}/"
    if site.api.ended(build)["status"] == "failed":
        assert site.api(f"builds/{build}/findings")[0]["code"] == "build.disk-full"
        build = site.api.start(study, "tlf")
    assert site.api.ended(build)["status"] == "built"
    assert "SQLITE_" in site.server.log.read_text()


def _refused_sign_in(site):
    answer = sign_in(requests.Session(), site.url, "dana")
    return [] if answer.ok else [answer]
