"""`python -m module` without the seconds of imports: a real process, forked from one that has the libraries loaded."""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress

CAN_FORK = sys.platform == "linux"  # Windows has no fork, and macOS's libraries do not survive one
if CAN_FORK:
    from multiprocessing.reduction import DupFd

    FORKS = multiprocessing.get_context("forkserver")
    FORKS.set_forkserver_preload(["tests.preloaded"])
ColdProcess = subprocess.Popen  # as it is before any test replaces it


class WarmProcess:
    """As much of subprocess.Popen as the tests and the worker use. Where nothing is forked, it is one."""

    def __new__(cls, *arguments, **options):
        return super().__new__(cls) if CAN_FORK else ColdProcess(*arguments, **options)

    def __init__(self, command, stdin=None, stdout=None, stderr=None, env=None, cwd=None, start_new_session=False):
        self.args = [str(word) for word in command]
        self.stdin = self.stdout = None
        childs_ends = []
        if stdin == subprocess.PIPE:
            stdin, self.stdin = _pipe()
            childs_ends.append(stdin)
        if stdout == subprocess.PIPE:
            self.stdout, stdout = _pipe()
            childs_ends.append(stdout)
        streams = [_Inherited(stdin), _Inherited(stdout, default=1), _Inherited(stderr, default=2)]
        module, *arguments = self.args[self.args.index("-m") + 1 :]
        setting = (streams, dict(env or os.environ), cwd or os.getcwd(), start_new_session)
        self._process = FORKS.Process(target=_run, args=(module, arguments, *setting))
        self._process.start()
        self.pid = self._process.pid
        for end in childs_ends:
            end.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pipe in filter(None, [self.stdin, self.stdout]):
            pipe.close()
        self.wait()

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _pipe():
    reading, writing = os.pipe()
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb")


class _Inherited:
    """A file that arrives in the new process as a descriptor of its own, or None for the null device."""

    def __init__(self, file, default=None):
        self.descriptor = file.fileno() if hasattr(file, "fileno") else default

    def __getstate__(self):
        return {"sent": None if self.descriptor is None else DupFd(self.descriptor)}

    def open(self):
        return self.sent.detach() if self.sent else os.open(os.devnull, os.O_RDWR)


def _run(module, arguments, streams, environment, folder, start_new_session):
    if start_new_session:
        os.setsid()
    for number, stream in enumerate(streams):
        descriptor = stream.open()
        os.dup2(descriptor, number)
        if descriptor != number:
            os.close(descriptor)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    tempfile.tempdir = None
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__", alter_sys=True)
