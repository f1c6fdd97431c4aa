"""The `module5` program, as against the command that another program may call."""

import atexit
import os
import sys

_status_of_build: list[int] = []


def run() -> None:
    atexit.register(_end_at_once)  # before any library's, so that it is called after them all
    from submissions.cli.main import main
    from submissions.cli.running import BuildEnded

    try:
        main(prog_name="module5")
    except BuildEnded as ended:
        _status_of_build.append(ended.status)
        raise


def _end_at_once() -> None:
    """Python would go on to take apart all that it has loaded, which is a noticeable part of a small build."""
    for status in _status_of_build:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
