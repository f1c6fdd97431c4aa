"""`python -m submissions` is the `module5` command."""

from submissions.cli.main import main

main(prog_name="module5")
