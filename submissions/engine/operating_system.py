"""What differs between Windows and the other systems.

Each function asks `sys.platform` when it is called: mypy then checks both branches, and tests can take either.
"""

import select
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

STANDARD_INPUT = 0
CREATE_NEW_PROCESS_GROUP = 0x200  # subprocess names it on Windows only


def start_child(command: Sequence[str], **popen_arguments: Any) -> subprocess.Popen[bytes]:
    """A process that Ctrl-C in the console does not reach.

    Its standard input is a pipe, whose closing tells it to stop: see `processes.when_parent_ends` and `ask_to_stop`.
    """
    if sys.platform == "win32":
        apart: dict[str, Any] = {"creationflags": CREATE_NEW_PROCESS_GROUP}
    else:
        apart = {"start_new_session": True}
    return subprocess.Popen(command, **{"stdin": subprocess.PIPE, **apart, **popen_arguments})


def input_closes_within(seconds: float) -> bool:
    """Whether the pipe on standard input has lost its writer. What is in the pipe is left there.

    It never waits in a read: on Windows that hangs any library that looks at the pipe as it loads, as NumPy does.
    """
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        time.sleep(seconds)
        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(STANDARD_INPUT))
        except OSError as error:
            return isinstance(error, BrokenPipeError)
        return False
    else:
        watch = select.poll()
        watch.register(STANDARD_INPUT, select.POLLHUP)
        return any(events for _, events in watch.poll(seconds * 1000))
