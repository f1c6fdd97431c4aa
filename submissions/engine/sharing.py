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
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pkgutil import resolve_name
from typing import Any, Generic, Protocol, Self, TypeVar, cast

from submissions.engine.operating_system import start_child
from submissions.engine.processes import kill_tree
from submissions.engine.runs import collect_rarely

Key = TypeVar("Key")
Value = TypeVar("Value")
Task = tuple[Any, tuple[Any, ...]]  # its key and its arguments
MOST_HELPERS = 7
# Seconds. A helper idles while its answer is read, and each pipeful of that waits so long for the busy main thread.
SWITCH_INTERVAL = 0.0005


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
    with Helpers(min(helpers, len(tasks) - 1)) as started:
        yield from started.share(function, tasks.items(), most_waiting=len(tasks))


class Helpers:
    """At most so many processes, which start at once and serve several kinds of work in turn.

    One of them may be `borrowed`, such as a build's aide. That one is neither started nor stopped here.
    """

    def __init__(self, most: int, borrowed: "Joiner | None" = None):
        count = min(most, cores() - 1, MOST_HELPERS)
        self._all: list[Joiner | Helper] = [borrowed] if borrowed and borrowed.has_helper and count > 0 else []
        self._started = [Helper() for _ in range(count - len(self._all))]
        self._all += self._started
        self._shared: list[Work] = []

    def __len__(self) -> int:
        return len(self._all)

    def __enter__(self) -> Self:
        self._switch_interval = sys.getswitchinterval()
        if self._started:
            sys.setswitchinterval(SWITCH_INTERVAL)
        return self

    def __exit__(self, *_: object) -> None:
        sys.setswitchinterval(self._switch_interval)
        for work in self._shared:
            work.end()
        for helper in self._started:
            helper.stop()

    def share(
        self,
        function: Callable[..., Value],
        tasks: Iterable[tuple[Key, tuple[Any, ...]]],
        most_waiting: int,
        first: Callable[[], None] | None = None,
    ) -> Iterator[tuple[Key, Value]]:
        """As `shared_out`. The tasks may be made while the helpers work, and are let go of when they are done.

        While more than `most_waiting` are not taken, this process does one in place of making another.
        It calls `first` once that many are waiting for the helpers, and before it does any or gives any result.
        """
        work = Work(function)
        self._shared.append(work)
        for helper in self._all:
            helper.join_in(work)
        try:
            remaining = iter(tasks)
            if first:
                for task in islice(remaining, most_waiting):
                    work.add(task)
                first()
            for task in remaining:
                work.add(task)
                while work.waiting.qsize() > most_waiting or not work.answers.empty():
                    yield work.next_result()
            while work.unfinished:
                yield work.next_result()
        finally:
            work.end()


class Errand(Helpers, Generic[Value]):
    """A function that a helper loads at once, and calls while this process does other work.

    On one core, or if the helper fails or has not begun when the result is wanted, it is called here.
    """

    def __init__(self, function: Callable[..., Value], is_worth_a_helper: bool = True):
        super().__init__(1 if is_worth_a_helper else 0)
        self._work = Work(function)
        for helper in self._started:
            helper.join_in(self._work)

    def start(self, *arguments: Any) -> None:
        self._work.add((None, arguments))

    def result(self) -> Value:
        return cast(Value, self._work.next_result()[1])


class Unloaded:
    """A function by its name, as `module:function`. Its module is loaded where it is called, or by a helper at once."""

    def __init__(self, name: str):
        self.name = name

    def __call__(self, *arguments: Any) -> Any:
        return resolve_name(self.name)(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return resolve_name, (self.name,)


class Work:
    """The tasks of one function, on their way to the helpers and back."""

    def __init__(self, function: Callable[..., Any]):
        self.function = function
        self.unfinished: dict[Any, tuple[Any, ...]] = {}
        self.waiting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()  # None ends the work
        self.answers: queue.SimpleQueue[tuple[Any, list[Any]]] = queue.SimpleQueue()  # a list is empty for a failure

    def add(self, task: Task) -> None:
        key, arguments = task
        self.unfinished[key] = arguments
        self.waiting.put(task)

    def next_result(self) -> tuple[Any, Any]:
        task_here = self._take() if self.answers.empty() else None
        key, result = (task_here[0], []) if task_here else self.answers.get()
        arguments = self.unfinished.pop(key)
        return key, result[0] if result else self.function(*arguments)

    def _take(self) -> Task | None:
        try:
            return self.waiting.get_nowait()
        except queue.Empty:
            return None

    def end(self) -> None:
        while self._take():
            pass
        for _ in range(MOST_HELPERS):
            self.waiting.put(None)


class Joiner(Protocol):
    @property
    def has_helper(self) -> bool:
        """Without one it takes no task."""

    def join_in(self, work: Work) -> None:
        """Takes its share of the tasks, until the work has ended."""


class Helper:
    def __init__(self) -> None:
        found_here = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, "-P", "-m", __name__]
        self.process = start_child(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=found_here)
        self.feeders: list[tuple[threading.Thread, Work]] = []
        self.turn = threading.Lock()  # it may still be loading the function of work that is over
        self.has_failed = False

    def join_in(self, work: Work) -> None:
        feeder = threading.Thread(target=self.feed, args=[work], daemon=True)
        self.feeders.append((feeder, work))
        feeder.start()

    def ask(self, question: bytes) -> Any:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(question)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def feed(self, work: Work) -> None:
        task = None
        with self.turn:
            if self.has_failed:  # half an answer might be taken for the next
                return
            try:
                self.ask(pickle.dumps(work.function))  # it takes no task until it has loaded the function
                while task := work.waiting.get():
                    work.answers.put((task[0], [self.ask(pickle.dumps(task[1]))]))
            except Exception:  # whatever went wrong, the task must not be waited for
                self.has_failed = True
                self.process.kill()
                if task:
                    work.answers.put((task[0], []))

    def stop(self, is_idle: bool = False) -> None:
        if is_idle:  # it has no processes of its own then, and searching for them takes a while
            self.process.kill()
        else:
            kill_tree(self.process.pid)
        for feeder, work in self.feeders:
            work.end()
            feeder.join()
        with suppress(OSError), self.process:  # which closes its pipes, and waits
            pass


def _help() -> None:
    """A question is a function, or the arguments for the last one."""
    questions, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    collect_rarely()
    while True:
        question = pickle.load(questions)  # ends with an error when the parent has gone
        if callable(question):
            function, answer = question, None
        else:
            answer = function(*question)
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _help()
