"""`python -m module` without the seconds of imports: a real process, forked from one that has the libraries loaded."""

import atexit
import functools
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from multiprocessing.connection import Client
from multiprocessing.reduction import send_handle
from pathlib import Path
from typing import NamedTuple

CAN_FORK = sys.platform == "linux"  # Windows has no fork, and macOS's libraries do not survive one
ADDRESS = "MODULE5_TEST_WARM_ADDRESS"  # how a warm process finds the one that it was forked from
WARM_CHILDREN = "MODULE5_TEST_WARM_CHILDREN"  # the modules that a warm process starts warm in turn
READER = "submissions.readers"
BUILD = "submissions.builds.child"
SURVEY = "submissions.changes.child"
ColdProcess = subprocess.Popen  # as it is before any test replaces it


class Order(NamedTuple):
    module: str
    arguments: list[str]
    environment: dict[str, str]
    folder: str
    start_new_session: bool


class WarmProcess:
    """As much of subprocess.Popen as the tests and the product use. Where nothing is forked, it is one.

    It is no child of the process that asked for it, so a test of who ends whom needs a cold one.
    """

    def __new__(cls, *arguments, **options):
        return super().__new__(cls) if CAN_FORK else ColdProcess(*arguments, **options)

    def __init__(self, command, stdin=None, stdout=None, stderr=None, env=None, cwd=None, start_new_session=False):
        self.args = [str(word) for word in command]
        self.stdin = self.stdout = self.returncode = None
        module, *arguments = self.args[self.args.index("-m") + 1 :]
        self._keeper = Client(os.environ.get(ADDRESS) or _start_server())
        self._keeper.send(Order(module, arguments, dict(env or os.environ), str(cwd or Path.cwd()), start_new_session))
        with ExitStack() as childs_ends:
            nothing = childs_ends.enter_context(open(os.devnull, "r+b"))
            if stdin == subprocess.PIPE:
                stdin, self.stdin = _pipe()
                childs_ends.enter_context(stdin)
            if stdout == subprocess.PIPE:
                self.stdout, stdout = _pipe()
                childs_ends.enter_context(stdout)
            for number, stream in enumerate([stdin or nothing, stdout, stderr]):
                file = nothing if stream == subprocess.DEVNULL else stream
                send_handle(self._keeper, file.fileno() if file else number, None)
        self.pid = self._keeper.recv()
        self._waiter = threading.Thread(target=self._await_status, daemon=True)
        self._waiter.start()

    def _await_status(self):
        with self._keeper:
            self.returncode = self._keeper.recv()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pipe in filter(None, [self.stdin, self.stdout]):
            pipe.close()
        self.wait()

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._waiter.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def popen_warming(modules):
    """A subprocess.Popen that starts these modules warm. `modules` gives, for each name, the module to run."""

    class Popen(ColdProcess):
        def __new__(cls, args, *arguments, **options):
            words = [str(word) for word in args] if isinstance(args, list) else []
            if modules.keys().isdisjoint(words):
                return super().__new__(cls)
            return WarmProcess([modules.get(word, word) for word in words], *arguments, **options)

    return Popen


def _pipe():
    reading, writing = os.pipe()
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb")


@functools.cache
def _start_server():
    """Returns its address. It ends when this process does."""
    folder = tempfile.mkdtemp(prefix="module5-warm-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(os.path.join(folder, "socket"))
        listener.listen()
        server = ColdProcess(
            [sys.executable, "-m", "tests.warm_server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            cwd=Path(__file__).parent.parent,
        )
        atexit.register(server.communicate)
        return listener.getsockname()
