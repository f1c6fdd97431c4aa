"""Making sure that no process outlives the one that started it."""

import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress

from submissions.engine.operating_system import input_closes_within

WATCH_SECONDS = 0.2


def kill_tree(pid: int) -> None:
    import psutil  # which a small build does without

    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.NoSuchProcess, psutil.AccessDenied):  # Windows denies it for one that is ending
                process.kill()


def memory_of(pid: int) -> int:
    """In bytes, with that of its own processes."""
    import psutil

    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            total += process.memory_info().rss
    return total


def when_parent_ends(action: Callable[[], None]) -> None:
    """Or when it asks this process to stop. Until then it holds standard input open: see `start_child`."""

    def wait() -> None:
        while not input_closes_within(WATCH_SECONDS):
            pass
        action()

    threading.Thread(target=wait, daemon=True).start()


def ask_to_stop(child: subprocess.Popen[bytes]) -> None:
    """Sets off the child's `when_parent_ends`. Windows has no signal that lets a process finish in order."""
    if child.stdin:
        with suppress(OSError):  # it has ended, and left some of its input unread
            child.stdin.close()


def stop_child(child: subprocess.Popen[bytes], seconds: float) -> None:
    """Ask it to stop. If it takes longer than this, or Ctrl-C is pressed meanwhile, kill it and its own processes."""
    ask_to_stop(child)
    try:
        child.wait(seconds)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        kill_tree(child.pid)
        child.wait()
