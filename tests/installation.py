"""Module5 as people run it: real processes, in a home folder of their own."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time

import psutil
import pytest

from submissions.engine.processes import kill_tree
from tests.warm import BUILD, READER, SURVEY, WARM_CHILDREN, WarmProcess

PASSWORD = "a long enough phrase"
MODULE5 = (sys.executable, "-m", "submissions")
DJANGO = (sys.executable, "-m", "django")


def wait_for(condition, seconds=90, pause=0.1):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return result


def survivors(processes, seconds):
    """Those that still run after so long. psutil.wait_procs would wait it all out for a zombie that nobody reaps."""
    deadline = time.monotonic() + seconds
    while (running := list(filter(_is_running, processes))) and time.monotonic() < deadline:
        time.sleep(0.05)
    return running


def _is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Installation:
    """Its commands start warm, and so do their readers and builds, unless they are to run other code.

    The worker that `serve` starts is cold, and so are its builds.
    """

    def __init__(self, home, command=None, **environment):
        self.home, self.command, self.processes = home, list(command or MODULE5), []
        self.launch = subprocess.Popen if command or "PYTHONPATH" in environment else WarmProcess
        self.environment = {
            **os.environ,
            "MODULE5_HOME": str(home),
            "DJANGO_SETTINGS_MODULE": "submissions.settings",
            **environment,
        }
        home.mkdir(exist_ok=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            if process.poll() is None:
                kill_tree(process.pid)
                process.wait()

    def start(self, *arguments, warm_children=(READER, BUILD, SURVEY)):
        """Give no `warm_children` if the test looks for a reader or a build among this process's children."""
        log = self.home / f"process-{len(self.processes)}.log"
        with log.open("w") as file:
            process = self.launch(
                [*self.command, *arguments],
                env=self.environment | {WARM_CHILDREN: " ".join(warm_children)},
                cwd=self.home,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        process.log = log
        self.processes.append(process)
        return process

    def run(self, *arguments):
        """To its end. Returns its status and what it printed."""
        process = self.start(*arguments)
        return process.wait(120), process.log.read_text()

    def shell(self, code):
        """Python beside the running server, with the models imported. Returns what it printed."""
        command = [*DJANGO, "shell", "-v", "0", "-c", code]
        with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as errors:
            status = self.launch(command, env=self.environment, cwd=self.home, stdout=printed, stderr=errors).wait()
            printed.seek(0)
            errors.seek(0)
            assert status == 0, errors.read()
            return printed.read().strip()

    def migrate(self):
        self.shell("from submissions.cli.service import migrate; migrate()")

    def copy_database(self, home):
        shutil.copy(home / "module5.sqlite3", self.home)

    def token(self, name="dana"):
        user = f"User.objects.get_or_create(username={name!r})[0]"
        return self.shell(f"from submissions.accounts.tokens import create_token; print(create_token({user}, 'tests'))")

    def serve(self, *arguments, **options):
        self.server = self.start("serve", "--port", "0", *arguments, **options)
        wait_for(lambda: "Ctrl-C" in self.server.log.read_text() or self.server.poll() is not None)
        time.sleep(0.1)
        printed = self.server.log.read_text()
        assert self.server.poll() is None, printed
        self.url = re.search(r"https?://[^/]+", printed)[0]
        self.welcome = next(iter(re.findall(r"http://\S+/welcome/\S+", printed)), None)
        return self

    def serve_with_warm_worker(self, *arguments):
        """Quicker than serve(), for a test to which it is all one who started the worker."""
        self.serve("--no-worker", *arguments)
        self.start("worker")
        return self

    def interrupt(self):
        """Ctrl-C. Returns the processes that were left behind."""
        if sys.platform == "win32":
            pytest.skip("Windows sends Ctrl-C only to a whole console")
        family = psutil.Process(self.server.pid).children(recursive=True)
        self.server.send_signal(signal.SIGINT)
        self.server.wait(30)
        return survivors(family, 5)
