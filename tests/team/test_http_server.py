"""The real server, spoken to as clients do."""

import http.client
import socket
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
import requests

from tests.installation import PASSWORD, Installation, wait_for
from tests.team.services import Api, signed_in

LARGE = bytes(30_000_000)  # more than the sockets' buffers hold
MULTIPART = {"Content-Type": "multipart/form-data; boundary=x"}
ONE_FILE = b'--x\r\nContent-Disposition: form-data; name="files"; filename="a.lst"\r\n\r\nListing 1: A\nB\r\n--x--\r\n'
WITH_FEW_FILES = ("sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", sys.executable, "-m", "submissions")


@pytest.fixture(scope="module")
def site(tmp_path_factory, migrated_home):
    """Dana has a study, in which Rae only reviews. Sam is a stranger to it."""
    with Installation(tmp_path_factory.mktemp("server")) as site:
        site.copy_database(migrated_home)
        tokens = site.shell(f"""
from submissions.accounts.roles import set_roles
from submissions.accounts.tokens import create_token
from submissions.studies.creation import create_study
dana, rae, sam = [User.objects.create_user(name, password={PASSWORD!r}) for name in ("dana", "rae", "sam")]
set_roles(create_study(Study(name="Study"), dana), rae, ["is_reviewer"], None)
print(*[create_token(user, "tests") for user in (dana, rae, sam)])""")
        site.tokens = dict(zip(["dana", "rae", "sam"], tokens.split(), strict=True)) | {"nobody": "m5_wrong"}
        site.command, site.launch = list(WITH_FEW_FILES), psutil.Popen
        yield site.serve("--no-worker")


def bearer(site, name):
    return {"Authorization": f"Bearer {site.tokens[name]}"}


def written(site):
    return psutil.Process(site.server.pid).io_counters().write_chars


def connect(site):
    return socket.create_connection(("127.0.0.1", int(site.url.rpartition(":")[2])), timeout=30)


def head(site, name, length, more=""):
    return (
        f"POST /api/v1/studies/1/files HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {site.tokens[name]}\r\n"
        f"Content-Type: {MULTIPART['Content-Type']}\r\nContent-Length: {length}\r\n{more}\r\n"
    ).encode()


@pytest.mark.parametrize("is_chunked", [False, True])
@pytest.mark.parametrize(
    ("name", "path", "status", "words"),
    [
        ("nobody", "api/v1/studies/1/files", 401, "Unauthorized"),
        ("sam", "api/v1/studies/1/files", 404, "Not Found"),
        ("rae", "api/v1/studies/1/files", 403, "can give you that role"),
        ("dana", "api/v1/studies/1/builds", 413, "takes no files"),
        ("nobody", "sign-in/", 413, "takes no files"),
        ("nobody", "studies/1/upload/", 302, ""),
        ("nobody", "check/", 302, ""),
        ("nobody", "nowhere/", 404, ""),
    ],
)
def test_a_body_without_a_right_is_answered_and_not_stored(site, name, path, status, words, is_chunked):
    before = written(site)
    body = iter([LARGE]) if is_chunked else LARGE
    answer = requests.post(f"{site.url}/{path}", body, headers=bearer(site, name) | MULTIPART, allow_redirects=False)
    assert answer.status_code == status and words in answer.text
    assert written(site) - before < 1_000_000


def test_a_session_has_the_rights_of_its_person(site):
    def post(browser, path, content):
        form = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        return browser.post(f"{site.url}/{path}", form, files={"files": ("a.lst", content)})

    rae, dana = signed_in(site.url, "rae"), signed_in(site.url, "dana")
    before = written(site)
    assert post(rae, "studies/1/upload/", LARGE).status_code == 403
    assert post(rae, "bimo/studies/1/fdf/", LARGE).status_code == 403
    assert post(dana, "studies/1/details/", LARGE).status_code == 413
    assert written(site) - before < 1_000_000
    listing = b"Listing 1: Subjects\n" + b"A line\n" * 30_000
    assert "Stored 1 file" in post(dana, "studies/1/upload/", listing).text
    assert post(dana, "bimo/studies/1/fdf/", listing).ok and post(rae, "check/", listing).ok
    long_form = {"csrfmiddlewaretoken": dana.cookies["csrftoken"], "name": "n" * 200_000}
    assert "at most 100 characters" in dana.post(f"{site.url}/account/", long_form).text
    assert dana.post(f"{site.url}/studies/1/upload/", files={"files": ("a.lst", listing)}).status_code == 403  # no CSRF


def test_only_an_admitted_client_is_told_to_continue(site):
    expect = "Expect: 100-continue\r\n"
    for name, length, status in ("nobody", 10**8, b"401"), ("dana", 10**11, b"413"):
        with connect(site) as client:
            client.sendall(head(site, name, length, expect))
            assert client.recv(100).split()[1] == status
    with connect(site) as client:
        client.sendall(head(site, "dana", len(ONE_FILE), expect))
        assert client.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.sendall(ONE_FILE)
        assert client.recv(100).split()[1] == b"200"


def test_chunked_and_pipelined_uploads_are_taken(site):
    pieces = (ONE_FILE[start : start + 7] for start in range(0, len(ONE_FILE), 7))
    assert requests.post(f"{site.url}/api/v1/studies/1/files", pieces, headers=bearer(site, "dana") | MULTIPART).ok
    with connect(site) as client:
        client.sendall(b"".join(head(site, name, len(ONE_FILE)) + ONE_FILE for name in ["dana", "dana", "sam", "dana"]))
        answers = client.makefile("rb").read()
    assert [answer[:3] for answer in answers.split(b"HTTP/1.1 ")[1:]] == [b"200", b"200", b"404"]


def test_pages_are_served_while_an_admission_waits_for_the_database(site):
    with closing(sqlite3.connect(site.home / "module5.sqlite3", isolation_level=None)) as database:
        database.execute("UPDATE submissions_apitoken SET used = NULL")  # so that using a token is a write
        database.execute("BEGIN IMMEDIATE")
        with connect(site) as client:
            client.sendall(head(site, "sam", 10**8))
            assert all(requests.get(f"{site.url}/sign-in/", timeout=10).ok for _ in range(3))
            database.execute("ROLLBACK")
            assert client.recv(100).split()[1] == b"404"


def test_uploads_of_many_files_fit_in_256_descriptors_and_wait_outside_the_pages_threads(site):
    api = Api(site.url, site.tokens["dana"])
    files = [("files", (f"{number}/.DS_Store", b"litter")) for number in range(199)]  # spooled, but quick to pass over

    def upload(number):
        return api("studies/1/files", files=[*files, ("files", (f"l{number}.lst", f"Listing {number}: A\nB"))])

    database = sqlite3.connect(site.home / "module5.sqlite3", isolation_level=None)
    api("studies")
    with ThreadPoolExecutor(12) as pool, closing(database):
        database.execute("BEGIN IMMEDIATE")  # every upload stays under way
        receipts = pool.map(upload, range(12))
        wait_for(lambda: len(list(site.home.glob("scratch/*.upload"))) >= 400)
        assert requests.get(f"{site.url}/sign-in/", timeout=20).ok
        database.execute("ROLLBACK")
        assert [len(receipt["stored"]) for receipt in receipts] == [1] * 12
    wait_for(lambda: not list(site.home.glob("scratch/*.upload")))


def test_idle_connections_give_way_when_the_server_is_full(site):
    idle = [http.client.HTTPConnection(site.url.removeprefix("http://")) for _ in range(100)]
    for connection in idle:
        connection.connect()
    assert requests.get(f"{site.url}/sign-in/", timeout=30).ok
    for connection in idle:
        connection.close()
    assert "EMFILE" not in site.server.log.read_text()


@pytest.mark.parametrize("path", ["/sign-in/", "/nowhere/", "/static/module5/site.css"])
def test_the_answer_to_head_has_a_length_and_no_body(site, path):
    request = f"HEAD {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    with connect(site) as connection:
        connection.sendall(f"{request}\r\n{request}Connection: close\r\n\r\n".encode())
        first, second, rest = connection.makefile("rb").read().split(b"\r\n\r\n")
    assert second.startswith(b"HTTP/1.1 ") and not rest
    assert f"Content-Length: {len(requests.get(site.url.rstrip('/') + path, timeout=30).content)}".encode() in first
