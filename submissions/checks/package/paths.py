"""The rules for a package's names, paths, folders and kinds of file."""

import re
from pathlib import PurePosixPath

from submissions.checks.package.rules import broken
from submissions.checks.package.tree import Tree
from submissions.checks.rules import LIMITS
from submissions.engine.findings import Findings

MODULE = re.compile(r"(?:^|/)((?:\d{1,6}/)?m[1-5]/.*)", re.IGNORECASE)


def check_paths(tree: Tree, findings: Findings) -> None:
    for name in tree.files:
        path = PurePosixPath(_as_submitted(name))
        if too_long := [part for part in path.parts if len(part) > LIMITS["name_length"]]:
            broken("package.name-length", findings, items=too_long)
        if len(str(path)) > LIMITS["received_path_length"]:
            broken("package.path-length", findings, items=[name])
        if path.suffix.lower().removeprefix(".") not in LIMITS["extensions"]:
            broken("package.extension", findings, items=[name])
    if tree.empty_folders:
        broken("package.empty-folder", findings, items=tree.empty_folders)


def _as_submitted(path: str) -> str:
    """From the sequence's folder on. Of `For the publisher/0001/m5/a.pdf`, 0001/m5/a.pdf."""
    found = MODULE.search(path)
    return found[1] if found else path
