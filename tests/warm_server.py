"""The process from which those of tests/warm.py are forked. It ends when its standard input closes."""

import multiprocessing
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle

from tests import preloaded  # noqa: F401
from tests.warm import ADDRESS, WARM_CHILDREN, popen_warming


def serve(listener):
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, reap)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with Connection(listener.accept()[0].detach()) as asker:
            if os.fork() == 0:
                address = listener.getsockname()
                listener.close()
                with suppress(EOFError, ConnectionError):  # the asker may be killed at any time
                    keep(asker, address)
                os._exit(0)


def reap(*_):
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def keep(asker, address):
    """Start the process that is ordered, and tell the asker its id and then its status."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    order = asker.recv()
    order.environment[ADDRESS] = address
    streams = [recv_handle(asker) for _ in ("stdin", "stdout", "stderr")]
    process = multiprocessing.get_context("fork").Process(target=run, args=(order, streams))
    process.start()
    for descriptor in streams:
        os.close(descriptor)
    asker.send(process.pid)
    _, status = os.waitpid(process.pid, 0)
    asker.send(os.waitstatus_to_exitcode(status))


def run(order, streams):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if order.start_new_session:
        os.setsid()
    for number, descriptor in enumerate(streams):
        os.dup2(descriptor, number)
        os.close(descriptor)
    os.environ.clear()
    os.environ.update(order.environment)
    os.chdir(order.folder)
    tempfile.tempdir = None
    subprocess.Popen = popen_warming({module: module for module in os.environ.get(WARM_CHILDREN, "").split()})
    sys.argv[1:] = order.arguments
    runpy.run_module(order.module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
