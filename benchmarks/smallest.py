"""The whole BIMO package of a study with one subject, by this checkout and by another, in alternating pairs.

python -m benchmarks.smallest OTHER_CHECKOUT [--pairs 7]

It is nearly all fixed cost. Both sides call the command itself, since the other may lack a kind that is installed.
"""

import argparse
import compileall
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import MODULE5, in_turns, run

THIS_CHECKOUT = Path(__file__).parents[1]
BIMO = [sys.executable, "-c", "from bimo.cli import command; command()"]


def build(checkout, study):
    files = [study / "data", "--spec", study / "bimo-spec.xlsx", "--fdf", study / "fdf.xlsx"]
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}  # as `module5` sets it
    with tempfile.TemporaryDirectory() as out:
        return run(*BIMO, *files, "--out", out, cwd=study, env=environment)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other_checkout", type=Path)
    parser.add_argument("--pairs", type=int, default=7)
    given = parser.parse_args()
    other = given.other_checkout.resolve()
    for package in "submissions", "bimo":
        compileall.compile_dir(other / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder)
        run(*MODULE5, "example", study, "--sites", 1, "--subjects", 1)
        ours, theirs, ratio = in_turns(given.pairs, lambda: build(THIS_CHECKOUT, study), lambda: build(other, study))
    print(f"This checkout: {ours}. The other: {theirs}.")
    print(f"The other checkout's time over this one's: {ratio}")


if __name__ == "__main__":
    main()
