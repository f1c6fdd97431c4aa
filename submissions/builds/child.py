"""The process in which one build runs, so that it can be stopped at once and cannot bring its worker down.

It reads its order from the folder given, prints its progress, and leaves the outcome there. See `handover`.
"""

import gc
import json
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from submissions.builds.handover import OUTCOME_FILE, BuiltFile, Order, Outcome, ProgressReport
from submissions.engine.findings import Refusal
from submissions.engine.processes import kill_tree, when_parent_ends
from submissions.engine.runs import Output, Result, collect_rarely, failure
from submissions.kinds.packages import kind_module
from submissions.logs import trace_of


def run(folder: Path) -> dict[str, Any]:
    """Returns the outcome in its JSON form."""
    return _build(Order.read(folder)).as_json()


def _build(order: Order) -> Outcome:
    try:
        result: Result = kind_module(order.kind, "job").run(order.job, report_progress)
    except Refusal as refusal:
        return Outcome(findings=(refusal.finding, *refusal.others))
    except Exception as error:
        # The message may quote the study's data, so the log gets its place and reason only.
        print(trace_of(error), file=sys.stderr)
        return Outcome(findings=(failure(error),))
    outputs = tuple(_built_file(output, order.job.out) for output in result.outputs)
    return Outcome(tuple(result.findings), outputs, is_built=True)


def _built_file(output: Output, out: Path) -> BuiltFile:
    if output.placed_at:
        return BuiltFile(output.placed_at, output.title, output.use, original=str(output.path))
    return BuiltFile(output.path.relative_to(out).as_posix(), output.title, output.use)


def report_progress(stage: str, done: float) -> None:
    print(ProgressReport(stage, done).as_line(), flush=True)


def as_child(folder: Path, work: Callable[[Path], dict[str, Any]]) -> None:
    """All that a worker's child does: `work` returns what is left in the folder as its outcome."""
    when_parent_ends(lambda: kill_tree(os.getpid()))  # a dead worker's build is given to another
    collect_rarely()
    tempfile.tempdir = str(folder)  # the worker removes it, however this process ends
    (folder / OUTCOME_FILE).write_text(json.dumps(work(folder)), encoding="utf-8", newline="\n")
    gc.freeze()  # or Python would search all that it has loaded for cycles as it ends


if __name__ == "__main__":
    as_child(Path(sys.argv[1]), run)
