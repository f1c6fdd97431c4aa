"""The process that reads a build's parts. The folder given names the files, and takes the outcome."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from submissions.builds.child import as_child, report_progress
from submissions.builds.handover import JOB_FILE
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source, failure
from submissions.logs import trace_of


def run(folder: Path) -> dict[str, Any]:
    """The parts, or the problem that kept them from being read."""
    from submissions.comparing.parts import read_parts  # here, since the worker loads this module and no parser

    paths = json.loads((folder / JOB_FILE).read_text(encoding="utf-8"))
    sources = [Source(Path(path), name) for name, path in paths.items()]
    try:
        return {"parts": [asdict(part) for part in read_parts(sources, report_progress)]}
    except Refusal as refusal:
        return {"problem": str(refusal)}
    except Exception as error:
        print(trace_of(error), file=sys.stderr)
        return {"problem": problem_of(error)}


def problem_of(error: Exception) -> str:
    finding = failure(error)
    if finding.code == "build.fault":  # whose words would say that the build had stopped
        return f"Reading stopped on a fault in Module5 ({type(error).__name__})."
    return finding.message


if __name__ == "__main__":
    as_child(Path(sys.argv[1]), run)
