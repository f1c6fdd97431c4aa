"""Tasks shared out among processes."""

import os
import time

import pytest

from submissions.engine import sharing
from submissions.engine.sharing import shared_out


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
