"""`python -m submissions` is the `module5` command."""

from submissions.cli.program import run

run()
