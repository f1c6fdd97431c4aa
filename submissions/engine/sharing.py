"""Sharing independent tasks out among the machine's cores.

The helpers are new interpreters. A fork is unsafe beside threads and absent on Windows, and multiprocessing's other
ways would run a caller's script again.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from submissions.engine.operating_system import start_child
from submissions.engine.processes import kill_tree

Key = TypeVar("Key")
Value = TypeVar("Value")
Task = tuple[Any, tuple[Any, ...]]  # its key and its arguments
MOST_HELPERS = 7


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def shared_out(
    function: Callable[..., Value], tasks: dict[Key, tuple[Any, ...]], helpers: int
) -> Iterator[tuple[Key, Value]]:
    """Each task's key and result, as they are finished, by this process and at most so many helpers.

    The function is one at the top of its module, or a partial of one, which is sent to a helper once.
    Tasks are taken in their order, so put the longest first.
    One that fails in a helper is done again here, so that its error is raised as usual.
    """
    waiting: queue.SimpleQueue[Task] = queue.SimpleQueue()
    for task in tasks.items():
        waiting.put(task)
    answers: queue.SimpleQueue[tuple[Key, list[Value]]] = queue.SimpleQueue()  # a list is empty for a failure
    count = min(helpers, cores() - 1, len(tasks) - 1, MOST_HELPERS)
    started = [_Helper(function, waiting, answers) for _ in range(count)]
    try:
        for _ in tasks:
            task_here = _take(waiting) if answers.empty() else None
            key, result = (task_here[0], []) if task_here else answers.get()
            yield key, result[0] if result else function(*tasks[key])
    finally:
        for helper in started:
            helper.stop()


def _take(waiting: queue.SimpleQueue[Task]) -> Task | None:
    try:
        return waiting.get_nowait()
    except queue.Empty:
        return None


class _Helper:
    def __init__(
        self, function: Callable[..., Any], waiting: queue.SimpleQueue[Task], answers: queue.SimpleQueue[Any]
    ) -> None:
        self.function, self.waiting, self.answers = function, waiting, answers
        found_here = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, "-P", "-m", __name__]
        self.process = start_child(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=found_here)
        self.thread = threading.Thread(target=self._feed, daemon=True)
        self.thread.start()

    def _ask(self, question: Any) -> Any:
        assert self.process.stdin and self.process.stdout
        pickle.dump(question, self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def _feed(self) -> None:
        task = None
        try:
            self._ask(self.function)  # it takes no task until it has loaded the function
            while task := _take(self.waiting):
                self.answers.put((task[0], [self._ask(task[1])]))
        except Exception:  # whatever went wrong, the task must not be waited for
            if task:
                self.answers.put((task[0], []))

    def stop(self) -> None:
        kill_tree(self.process.pid)
        self.thread.join()
        with suppress(OSError), self.process:  # which closes its pipes, and waits
            pass


def _help() -> None:
    questions, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    function, answer = pickle.load(questions), None
    while True:
        pickle.dump(answer, answers)
        answers.flush()
        answer = function(*pickle.load(questions))  # ends with an error when the parent has gone


if __name__ == "__main__":
    _help()
