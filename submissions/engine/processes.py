"""Making sure that no process outlives the one that started it."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress

import psutil


def kill_tree(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def memory_of(pid: int) -> int:
    """In bytes, with that of its own processes."""
    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            total += process.memory_info().rss
    return total


def when_parent_ends(action: Callable[[], None]) -> None:
    """The parent holds this process's standard input open for as long as it lives."""

    def wait() -> None:
        while os.read(0, 1024):
            pass
        action()

    threading.Thread(target=wait, daemon=True).start()
