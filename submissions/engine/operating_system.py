"""What differs between Windows and the other systems.

Each function asks `sys.platform` when it is called: mypy then checks both branches, and tests can take either.
"""

import os
import re
import select
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

STANDARD_INPUT = 0
CREATE_NEW_PROCESS_GROUP = 0x200  # subprocess names it on Windows only
JUNCTION = 0xA0000003  # a reparse tag, which stat names on Windows only
LONGEST_FOLDER_PATH = 247  # on Windows, unless long paths are turned on; a file's may have 259 characters
RETRY_PAUSES = (0.05, 0.1, 0.25, 0.5, 1.0)  # seconds
DEVICE_NAME = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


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
    watch = select.poll()
    watch.register(STANDARD_INPUT, select.POLLHUP)
    return any(events for _, events in watch.poll(seconds * 1000))


def check_port_is_free(host: str, port: int) -> None:
    """Raises OSError. Waitress sets SO_REUSEADDR, with which Windows lets two servers open one port."""
    if sys.platform == "win32":
        family, *_ = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server((host, port), family=family).close()


def print_any_character() -> None:
    """Redirected output has the system's code page on Windows. What that lacks is printed as its escape."""
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def replace_file(source: Path | str, target: Path) -> None:
    _once_let_go(lambda: os.replace(source, target))


def remove_file(path: Path) -> None:
    _once_let_go(lambda: path.unlink(missing_ok=True))


def _once_let_go(change: Callable[[], None]) -> None:
    """Windows neither moves nor removes an open file, and a virus scanner opens each new one for a moment."""
    if sys.platform == "win32":
        for pause in RETRY_PAUSES:
            try:
                return change()
            except PermissionError:
                time.sleep(pause)
    return change()


def is_held_open(path: Path) -> bool:
    """Whether a program, such as Excel, keeps the file from being replaced. Only Windows lets one do so."""
    if sys.platform == "win32" and path.exists():
        try:
            _once_let_go(lambda: os.rename(path, path))
        except PermissionError:
            return True
    return False


def is_link(entry: os.DirEntry[str]) -> bool:
    """A junction leads to another folder as a symbolic link does, but Python does not call it one."""
    if sys.platform == "win32":
        return entry.is_symlink() or entry.stat(follow_symlinks=False).st_reparse_tag == JUNCTION
    return entry.is_symlink()


def is_device_name(name: str) -> bool:
    """Windows cannot make a file or folder of such a name. Takes aux.txt and COM1; leaves aux-sas.txt."""
    return bool(DEVICE_NAME.fullmatch(name.partition(".")[0]))


def is_path_too_long(error: OSError) -> bool:
    """Windows says of such a path only that it was not found."""
    if sys.platform == "win32" and isinstance(error, FileNotFoundError) and error.filename:
        return len(os.path.abspath(error.filename)) > LONGEST_FOLDER_PATH
    return False


def moment_at(seconds: float) -> datetime:
    """Since 1970, in UTC. On Windows `datetime.fromtimestamp` fails for earlier times, which copied files can have."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def office_programs() -> list[str]:
    """Where LibreOffice's installer puts it, off the PATH. On Windows only soffice.com waits for its work to end."""
    if sys.platform == "win32":
        folders = filter(None, map(os.environ.get, ["PROGRAMFILES", "PROGRAMFILES(X86)"]))
        return [rf"{folder}\LibreOffice\program\soffice.com" for folder in folders]
    return []


def raise_open_file_limit(wanted: int) -> int:
    """How many of the wanted descriptors this process may have. Windows allows 8,192 files, and sockets besides."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if hard != resource.RLIM_INFINITY:
            wanted = min(wanted, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return wanted
