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


def when_parent_ends(action: Callable[[], None]) -> None:
    """The parent holds this process's standard input open for as long as it lives."""

    def wait() -> None:
        while os.read(0, 1024):
            pass
        action()

    threading.Thread(target=wait, daemon=True).start()
