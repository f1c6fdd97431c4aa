"""The process in which one build runs, so that it can be stopped at once and cannot bring its worker down.

It reads job.json in the folder given, prints its progress, and leaves result.json there.
"""

import json
import os
import sys
import tempfile
import traceback
from pathlib import Path
from typing import Any

from submissions.engine.findings import Finding, Refusal
from submissions.engine.processes import kill_tree, when_parent_ends
from submissions.engine.runs import Job, Result, Source, StudyFiles, collect_rarely, failure
from submissions.kinds.packages import kind_module


def run(folder: Path) -> dict[str, Any]:
    order = json.loads((folder / "job.json").read_text())
    studies = [StudyFiles(study["details"], list(map(_file, study["files"]))) for study in order["inputs"]]
    job = Job(studies, order["options"], order["date"], folder / "out", Path(order["cache"]))
    try:
        result: Result = kind_module(order["kind"], "job").run(job, _report)
    except Refusal as refusal:
        return _refused([refusal.finding, *refusal.others])
    except Exception as error:
        # The message may quote the study's data, so the log gets the place only.
        print(type(error).__name__, *traceback.format_tb(error.__traceback__), file=sys.stderr)
        return _refused([failure(error)])
    outputs = [
        {"path": each.path.relative_to(job.out).as_posix(), "title": each.title, "use": each.use}
        for each in result.outputs
    ]
    return {"built": True, "outputs": outputs, "findings": [finding.as_dict() for finding in result.findings]}


def _file(frozen: dict[str, Any]) -> tuple[str, Source]:
    return frozen["taken_for"], Source(Path(frozen["path"]), frozen["name"], frozen["dataset"], frozen["modified"])


def _refused(findings: list[Finding]) -> dict[str, Any]:
    return {"built": False, "outputs": [], "findings": [finding.as_dict() for finding in findings]}


def _report(stage: str, done: float) -> None:
    print(json.dumps([stage, done]), flush=True)


if __name__ == "__main__":
    when_parent_ends(lambda: kill_tree(os.getpid()))
    collect_rarely()
    tempfile.tempdir = sys.argv[1]  # the worker removes it, however this process ends
    Path(sys.argv[1], "result.json").write_text(json.dumps(run(Path(sys.argv[1]))))
