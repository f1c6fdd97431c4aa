"""Calls that one helper makes for a build."""

import os

import pytest

from submissions.engine import aide as aide_module
from submissions.engine.aide import Aide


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
