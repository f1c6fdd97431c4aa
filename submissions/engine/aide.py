"""One helper for a whole build, which writes and checks files while the build goes on.

It loads the libraries that those calls need, so the build's own process can do without them.
"""

import operator
import pickle
import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic, Self, TypeVar

from submissions.engine.sharing import SWITCH_INTERVAL, Helper, Work, cores

Value = TypeVar("Value")


@dataclass
class _Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    answer: Future[Any]  # the helper's
    outcome: Future[Any]


class Pending(Generic[Value]):
    def __init__(self, aide: "Aide", outcome: Future[Value]):
        self._aide, self._outcome = aide, outcome

    def result(self) -> Value:
        """Waits for this call, and for those before it."""
        while not self._outcome.done():
            self._aide._finish_next()
        return self._outcome.result()


class Aide:
    """Calls are made in the order in which they are started, so one may read the file that an earlier one wrote.

    With no helper, a call is made at once. If one fails in the helper, it and all after it are made here when they
    are waited for, so that its error is raised as usual.
    """

    def __init__(self, is_worth_a_helper: bool = True):
        self._helper = Helper() if is_worth_a_helper and cores() > 1 else None
        self._unfinished: deque[_Call] = deque()
        if self._helper:
            self._asking = ThreadPoolExecutor(1)
            self._asking.submit(self._helper.ask, pickle.dumps(operator.call))

    @property
    def has_helper(self) -> bool:
        return self._helper is not None

    def __enter__(self) -> Self:
        self._switch_interval = sys.getswitchinterval()
        if self._helper:
            sys.setswitchinterval(SWITCH_INTERVAL)
        return self

    def __exit__(self, error: object, *_: object) -> None:
        sys.setswitchinterval(self._switch_interval)
        if self._helper and (error or self._unfinished):
            self._helper.stop()
            self._asking.shutdown(cancel_futures=True)
        elif self._helper:  # it has no file open, so its end need not be waited for
            self._asking.submit(self._helper.stop, is_idle=True)
            self._asking.shutdown(wait=False)

    def load(self, *modules: str) -> None:
        """Has the helper import what later calls will need."""
        if self._helper:
            self.start(_import_all, modules)

    def start(self, function: Callable[..., Value], *arguments: Any) -> Pending[Value]:
        """The function is one at the top of its module, or an `Unloaded`. Leave the arguments unchanged afterwards."""
        outcome: Future[Value] = Future()
        if self._helper:
            answer = self._asking.submit(self._helper.ask, pickle.dumps((function, *arguments)))
            self._unfinished.append(_Call(function, arguments, answer, outcome))
        else:
            outcome.set_result(function(*arguments))
        return Pending(self, outcome)

    def join_in(self, work: Work) -> None:
        """As one of `Helpers`, once the calls before are made. Those after wait until the work has ended."""
        if self._helper:
            self._asking.submit(self._helper.feed, work)
            self._asking.submit(self._helper.ask, pickle.dumps(operator.call))

    def finish(self) -> None:
        """Waits for every call."""
        while self._unfinished:
            self._finish_next()

    def _finish_next(self) -> None:
        call = self._unfinished[0]
        has_failed = call.answer.exception() is not None  # which ends the helper
        call.outcome.set_result(call.function(*call.arguments) if has_failed else call.answer.result())
        self._unfinished.popleft()


NO_AIDE = Aide(is_worth_a_helper=False)


def _import_all(modules: tuple[str, ...]) -> None:
    for module in modules:
        import_module(module)
