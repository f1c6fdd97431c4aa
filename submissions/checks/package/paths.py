"""The rules for a package's names, paths, folders and kinds of file."""

import posixpath
import re
from pathlib import Path, PurePosixPath

from submissions.checks.files import check_name
from submissions.checks.package.rules import broken
from submissions.checks.package.tree import Tree
from submissions.checks.rules import LIMITS, Report
from submissions.engine.findings import Findings, Location
from submissions.formats.archives import MANIFEST

MODULE = re.compile(r"(?:^|/)((?:\d{1,6}/)?m[1-5]/.*)", re.IGNORECASE)
SEQUENCE_OR_MODULE = re.compile(r"/(\d{4}|(?:\d{1,6}/)?m[1-5])$", re.IGNORECASE)
FOLDER_NAME = re.compile(r"[a-z0-9-]+")
FILE_NAME = re.compile(r"[a-z0-9-]+(\.[a-z0-9]+)?")  # one with no extension is reported as such


def submitted_part(folder: Path) -> str:
    """What FDA will see of the path of the folder that is checked: 0001/m5 of /work/0001/m5, and nothing of /work."""
    found = SEQUENCE_OR_MODULE.search(folder.resolve().as_posix())
    return found[1] if found else ""


def check_plain_names(tree: Tree, findings: Findings) -> None:
    """Of a tree that holds no study."""
    for name, wrapper in _wrappers(tree).items():
        check_name(name.removeprefix(wrapper), Report(tree.files[name].location, findings))


def check_paths(tree: Tree, findings: Findings) -> None:
    checked_folders = set()
    for name, wrapper in _wrappers(tree).items():
        within = PurePosixPath(name.removeprefix(wrapper))
        if str(within) == MANIFEST:  # it stands beside the tree in a download, and is not submitted
            continue
        for folder in within.parents[:-1]:
            if (path := f"{wrapper}{folder}") not in checked_folders:
                checked_folders.add(path)
                _check_name(Location(path), FOLDER_NAME, findings)
        _check_name(Location(name), FILE_NAME, findings)
        _check_length(name, str(within) if wrapper else posixpath.join(tree.above, name), findings)
        _check_extension(name, findings)
    if tree.empty_folders:
        broken("package.empty-folder", findings, items=tree.empty_folders)


def _check_name(at: Location, allowed: re.Pattern[str], findings: Findings) -> None:
    name = posixpath.basename(at.file)
    if not allowed.fullmatch(name):
        Report(at, findings).broken("name.characters")
    if len(name) > LIMITS["name_length"]:
        broken("package.name-length", findings, items=[at.file])


def _check_length(name: str, as_submitted: str, findings: Findings) -> None:
    if len(as_submitted) > LIMITS["received_path_length"]:
        broken("package.path-length", findings, items=[name])
    elif len(as_submitted) > LIMITS["path_length"]:
        Report(Location(name), findings).broken("name.path-length")


def _check_extension(name: str, findings: Findings) -> None:
    extension = PurePosixPath(name).suffix.lower().removeprefix(".")
    if extension in LIMITS["barred_extensions"]:
        broken("package.executable", findings, items=[name])
    elif extension not in LIMITS["extensions"]:
        broken("package.extension", findings, items=[name])


def _wrappers(tree: Tree) -> dict[str, str]:
    """By each file's path, its start that is not submitted. Of `For the publisher/0001/index.xml`, the first folder."""
    known = {name[: found.start(1)] for name in tree.files if (found := MODULE.search(name))}
    if not known and not tree.above:
        known = _single_top_folder(tree)
    return {name: max(filter(name.startswith, known), key=len, default="") for name in tree.files}


def _single_top_folder(tree: Tree) -> set[str]:
    """As when a folder is zipped. Takes `My Study/sdtm/dm.xpt` with `My Study/a.pdf`; leaves `sdtm` beside `adam`."""
    tops = {name[: name.find("/") + 1] for name in tree.files}
    return tops if len(tops) == 1 else set()
