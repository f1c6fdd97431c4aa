"""A PostgreSQL and a Redis of the tests' own, and a client for the API."""

import glob
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import requests

from tests.installation import PASSWORD, wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def postgres_programs():
    if os.name != "posix":  # it is started and stopped in POSIX's ways
        return None
    found = shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)
    return found and Path(found).parent


@contextmanager
def postgres():
    """Yields a function that makes a database, empty or as a copy of another, and returns its address."""
    port, user = free_port(), "nobody" if os.geteuid() == 0 else None  # PostgreSQL will not run as root
    server = f"postgresql://module5@127.0.0.1:{port}"

    def answers():
        with suppress(psycopg.OperationalError), psycopg.connect(f"{server}/postgres"):
            return True

    def new_database(copy_of=None):
        name = f"d{uuid.uuid4().hex}"
        template = copy_of.rpartition("/")[2] if copy_of else "template1"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return f"{server}/{name}"

    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        how = {"user": user, "cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        setup = ["-D", "data", "-U", "module5", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run([postgres_programs() / "initdb", *setup], check=True, **how)
        with subprocess.Popen(
            [postgres_programs() / "postgres", "-D", "data", "-F", "-h", "127.0.0.1", "-p", str(port), "-k", ""], **how
        ) as process:
            try:
                wait_for(answers)
                yield new_database
            finally:
                process.send_signal(signal.SIGQUIT)


class Redis:
    def __init__(self, command=("redis-server", "--save", "")):
        self.port = free_port()
        self.command, self.url = (
            [*command, "--bind", "127.0.0.1", "--port", str(self.port)],
            f"redis://127.0.0.1:{self.port}/0",
        )

    def start(self):
        self.process = subprocess.Popen(self.command, stdout=subprocess.PIPE, text=True)
        assert any("Ready to accept" in line for line in self.process.stdout)
        return self

    def stop(self, *_):
        self.process.kill()
        self.process.communicate()

    __enter__, __exit__ = start, stop


class Api:
    def __init__(self, url, token, **headers):
        self.url, self.headers = url, {"Authorization": f"Bearer {token}", **headers}

    def ask(self, method, path, **given):
        return requests.request(method, f"{self.url}/api/v1/{path}", headers=self.headers, timeout=120, **given)

    def __call__(self, path, **given):
        answer = self.ask("POST" if given else "GET", path, **given)
        assert answer.ok, answer.text
        return answer.json()

    def study(self, *files, name="Study"):
        study = self("studies", json={"name": name})["id"]
        self(f"studies/{study}/files", files=[("files", file) for file in files])
        return study

    def start(self, study, /, kind="bimo", **options):
        return self(f"studies/{study}/builds", json={"kind": kind, "options": options})["id"]

    def ended(self, build):
        def has_ended():
            now = self(f"builds/{build}")
            return now["status"] not in ("queued", "running") and now

        return wait_for(has_ended, 180, pause=0.25)  # each question takes the processor from the build


def sign_in(browser, url, name):
    page = browser.get(f"{url}/sign-in/")
    if not page.ok:
        return page
    form = {"username": name, "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies.get("csrftoken")}
    return browser.post(f"{url}/sign-in/", form)


def signed_in(url, name):
    browser = requests.Session()
    answer = sign_in(browser, url, name)
    assert answer.ok and "sessionid" in browser.cookies, (answer.status_code, answer.url, answer.text)
    return browser
