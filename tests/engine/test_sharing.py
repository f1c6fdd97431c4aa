"""Tasks shared out among processes."""

import math
import os
import pickle
import time

import pytest

from submissions.engine import sharing
from submissions.engine.sharing import Helpers, shared_out


def meet(folder, parent, fails_in_helper):
    """In the parent it waits until a helper has taken a task too."""
    if os.getpid() != parent:
        (folder / "helped").touch()
        if fails_in_helper:
            os._exit(1)
    while not (folder / "helped").exists():
        time.sleep(0.01)
    return os.getpid()


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(sharing, "cores", lambda: 2)


@pytest.mark.parametrize(("fails_in_helper", "processes"), [(False, 2), (True, 1)])
def test_each_task_is_done_once_even_if_a_helper_dies(tmp_path, fails_in_helper, processes):
    results = list(shared_out(meet, dict.fromkeys("abcd", (tmp_path, os.getpid(), fails_in_helper)), helpers=1))
    assert sorted(key for key, _ in results) == list("abcd") and len({pid for _, pid in results}) == processes


def test_an_error_is_raised_here():
    with pytest.raises(ValueError, match="many"):
        dict(shared_out(int, {1: ("1",), 2: ("many",)}, helpers=1))


def test_helpers_serve_one_function_after_another(tmp_path):
    with Helpers(1) as helpers:
        assert dict(helpers.share(abs, [(1, (-1,))], most_waiting=0)) == {1: 1}  # over before the helper is ready
        seen = []
        for folder in tmp_path / "a", tmp_path / "b":
            folder.mkdir()
            tasks = [(key, (folder, os.getpid(), False)) for key in "abc"]
            seen.append({pid for _, pid in helpers.share(meet, tasks, most_waiting=3)} - {os.getpid()})
    assert seen[0] == seen[1] and len(seen[0]) == 1


def test_tasks_are_made_no_further_ahead_than_is_allowed():
    made = []

    def tasks():
        for number in range(9):
            made.append(number)
            yield number, (-number,)

    ahead = [len(made) - result - 1 for _, result in Helpers(0).share(abs, tasks(), most_waiting=2)]
    assert len(ahead) == 9 and max(ahead) == 2


@pytest.mark.parametrize("fails_in_helper", [False, True])
def test_an_errand_is_run_meanwhile_or_else_here(tmp_path, fails_in_helper):
    with sharing.Errand(meet) as errand:
        errand.start(tmp_path, os.getpid(), fails_in_helper)
        meet(tmp_path, os.getpid(), False)
        assert (errand.result() == os.getpid()) is fails_in_helper


def test_an_unloaded_function_is_loaded_by_its_call_or_on_reaching_a_helper():
    hypotenuse = sharing.Unloaded("math:hypot")
    assert hypotenuse(3, 4) == 5
    assert pickle.loads(pickle.dumps(hypotenuse)) is math.hypot
