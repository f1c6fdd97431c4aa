"""Calls that one helper makes for a build."""

import os

import pytest

from submissions.engine import aide as aide_module
from submissions.engine import sharing
from submissions.engine.aide import Aide
from tests.engine.test_sharing import meet


def enter(log, word, dies_unless_in=None):
    if dies_unless_in not in (None, os.getpid()):
        os._exit(1)
    with log.open("a", encoding="utf-8") as file:
        file.write(word)
    return os.getpid()


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(aide_module, "cores", lambda: 2)


def test_calls_keep_their_order_when_the_helper_dies(tmp_path):
    log, here = tmp_path / "log", os.getpid()
    with Aide() as aide:
        first = aide.start(enter, log, "a")
        aide.start(enter, log, "b", here)
        third = aide.start(enter, log, "c")
        aide.start(enter, log, "d")
        assert third.result() == here != first.result()
        aide.finish()
    assert log.read_text("utf-8") == "abcd"


def test_an_error_is_raised_here_though_nobody_asks_for_the_result():
    with Aide() as aide, pytest.raises(ValueError, match="many"):
        aide.start(int, "many")
        aide.finish()


def test_on_one_core_a_call_is_made_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(aide_module, "cores", lambda: 1)
    with Aide() as aide:
        aide.start(enter, tmp_path / "log", "a")
        assert (tmp_path / "log").read_text("utf-8") == "a"


@pytest.mark.parametrize("fails_in_helper", [False, True])
def test_an_aide_joins_in_shared_work_and_then_goes_on_with_its_calls(tmp_path, monkeypatch, fails_in_helper):
    monkeypatch.setattr(sharing, "cores", lambda: 2)
    here = os.getpid()
    tasks = [(key, (tmp_path, here, fails_in_helper)) for key in "abcd"]
    with Aide() as aide:
        before = aide.start(os.getpid)
        with sharing.Helpers(1, aide) as helpers:
            results = dict(helpers.share(meet, tasks, most_waiting=4))
        after = aide.start(os.getpid).result()
    assert sorted(results) == list("abcd") and before.result() != here
    assert after == (here if fails_in_helper else before.result())
    assert set(results.values()) == {here, after}


def test_an_aide_is_not_left_waiting_for_work_that_was_given_up(monkeypatch):
    monkeypatch.setattr(sharing, "cores", lambda: 2)
    with Aide() as aide:
        with sharing.Helpers(1, aide) as helpers:
            results = helpers.share(abs, [(number, (-number,)) for number in range(9)], most_waiting=0)
            next(results)
        assert aide.start(os.getpid).result() != os.getpid()
