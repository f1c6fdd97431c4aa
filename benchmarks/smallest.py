"""The whole BIMO package of a study with one subject, by this checkout and by another, in alternating pairs.

python -m benchmarks.smallest OTHER_CHECKOUT [--pairs 7]

It is nearly all fixed cost. Both sides run the whole `module5 bimo`, with the same libraries.
Memory is sampled in a run of its own, since that takes time from the side that uses both cores.
"""

import argparse
import compileall
import os
import re
import sys
import tempfile
import tomllib
from pathlib import Path

from benchmarks.measure import MODULE5, in_turns, run

THIS_CHECKOUT = Path(__file__).parents[1]


def as_installed(checkout, folder):
    """Its `module5` script, and an environment in which its kinds stand in front of those that are installed."""
    compileall.compile_dir(checkout, quiet=2, rx=re.compile(r"[/\\](\.venv|tests)[/\\]"))
    project = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]
    kinds = [f"{name} = {package}\n" for name, package in project["entry-points"]["module5.kinds"].items()]
    record = folder / "module5-0.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Name: module5\nVersion: 0\n")
    (record / "entry_points.txt").write_text("".join(["[module5.kinds]\n", *kinds]))
    module, function = project["scripts"]["module5"].split(":")
    script = [sys.executable, "-c", f"from {module} import {function}; {function}()"]
    return script, os.environ | {"PYTHONPATH": os.pathsep.join([str(checkout), str(folder)])}


def build(installed, study, with_memory=False):
    script, environment = installed
    files = [study / "data", "--spec", study / "bimo-spec.xlsx", "--fdf", study / "fdf.xlsx"]
    with tempfile.TemporaryDirectory() as out:
        return run(*script, "bimo", *files, "--out", out, with_memory=with_memory, cwd=study, env=environment)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other_checkout", type=Path)
    parser.add_argument("--pairs", type=int, default=7)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study")
        this = as_installed(THIS_CHECKOUT, Path(folder, "this"))
        other = as_installed(given.other_checkout.resolve(), Path(folder, "other"))
        run(*MODULE5, "example", study, "--sites", 1, "--subjects", 1)
        memory = [build(side, study, with_memory=True).megabytes for side in (this, other)]
        ours, theirs, ratio = in_turns(given.pairs, lambda: build(this, study), lambda: build(other, study))
    print(f"This checkout: {ours.seconds:.2f} s, {memory[0]:.0f} MB.")
    print(f"The other: {theirs.seconds:.2f} s, {memory[1]:.0f} MB.")
    print(f"The other checkout's time over this one's: {ratio}")


if __name__ == "__main__":
    main()
