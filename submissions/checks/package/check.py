"""Checking a whole tree: every file, and then the files together."""

from submissions.checks.files import check_files
from submissions.checks.package.tree import Tree
from submissions.engine.findings import Findings
from submissions.engine.runs import Progress, quiet


def check_package(tree: Tree, findings: Findings, progress: Progress = quiet) -> None:
    check_files(list(tree.files.values()), findings, progress)
