"""Module5 as people run it: real processes, in a home folder of their own."""

import os
import re
import signal
import subprocess
import sys
import time

import psutil

from submissions.engine.processes import kill_tree

PASSWORD = "a long enough phrase"


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return result


class Installation:
    def __init__(self, home, command=(sys.executable, "-m", "submissions"), **environment):
        self.home, self.command, self.processes = home, list(command), []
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

    def start(self, *arguments):
        log = self.home / f"process-{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                [*self.command, *arguments],
                env=self.environment,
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
        command = [sys.executable, "-m", "django", "shell", "-v", "0", "-c", code]
        done = subprocess.run(command, env=self.environment, cwd=self.home, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def token(self, name="dana"):
        user = f"User.objects.get_or_create(username={name!r})[0]"
        return self.shell(f"from submissions.accounts.tokens import create_token; print(create_token({user}, 'tests'))")

    def serve(self, *arguments):
        self.server = self.start("serve", "--port", "0", *arguments)
        wait_for(lambda: "Ctrl-C" in self.server.log.read_text() or self.server.poll() is not None)
        time.sleep(0.1)
        printed = self.server.log.read_text()
        assert self.server.poll() is None, printed
        self.url = re.search(r"https?://[^/]+", printed)[0]
        self.welcome = next(iter(re.findall(r"http://\S+/welcome/\S+", printed)), None)
        return self

    def interrupt(self):
        """Ctrl-C. Returns the processes that were left behind."""
        family = psutil.Process(self.server.pid).children(recursive=True)
        self.server.send_signal(signal.SIGINT)
        self.server.wait(30)
        return [each for each in psutil.wait_procs(family, timeout=5)[1] if each.status() != psutil.STATUS_ZOMBIE]
