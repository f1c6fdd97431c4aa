"""The `module5` program ends a build at once, and loads only the command that is asked for."""

import os
import subprocess
import sys

import pytest

from submissions.kinds.packages import is_kind_with_command, kinds_with
from tests.tlf.outputs import write


@pytest.mark.parametrize(("name", "status", "last"), [("t-1.txt", 0, "Done"), ("t-1.doc", 2, "Refused")])
def test_a_builds_status_and_last_words_get_through_a_pipe(tmp_path, name, status, last):
    write(tmp_path, name, b"Table 1 Age\n")
    buffered = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    script = "from submissions.cli.program import run; run()"
    command = [sys.executable, "-X", "importtime", "-c", script, "tlf", "in", "--out", "out"]
    ran = subprocess.run(command, cwd=tmp_path, env=buffered, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout.splitlines()[-1][: len(last)]) == (status, last)
    assert "submissions.cli.running" in ran.stderr and "submissions.cli.service" not in ran.stderr


def test_a_kind_is_known_by_its_modules_as_by_its_entry_point():
    names = [*kinds_with("cli"), "ectd", "check", "pip", "os", "__main__", "no.such", ""]
    assert list(filter(is_kind_with_command, names)) == kinds_with("cli")
