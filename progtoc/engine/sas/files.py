"""The files that one SAS statement names."""

import re
from typing import NamedTuple

from progtoc.engine.programs.facts import OUTPUT_FILE, file_name

QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
# A path; or a fileref, with the members that it may have if it is a folder.
TARGET = rf"(?:{QUOTED}|([\w&.]++)(?:\s*+\(([^()]*+)\))?)"
FILEREF = re.compile(rf"filename\s+(\w+)\s*(?:(?:disk\s*)?{QUOTED})?", re.I)
FILE_STATEMENT = re.compile(rf"file\s*+{TARGET}(?!\s*+=)", re.I)
FILE_OPTION = re.compile(rf"\b(?:file|body|outfile|print)\s*+=\s*+{TARGET}", re.I)
WRITES = re.compile(r"ods\b|proc\s+(?:printto|export)\b|proc\b.*\boutfile\b", re.I | re.S)
LISTING = re.compile(r"ods\s+listing\b|proc\s+printto\b", re.I)
# proc printto log="adsl.log"
LOG_OPTION = re.compile(rf"proc\s+printto\b.*?\blog\s*+=\s*+{TARGET}", re.I | re.S)
INCLUDED = re.compile(rf"{TARGET}|(/)")
SAS_OWN = re.compile(r"PRINT|LOG|STDOUT|STDERR|_\w+")  # filerefs that need no FILENAME
DEFAULT_HTML = re.compile(r"sashtml\d*\.htm", re.I)
SCRATCH = re.compile(r"(?:\(\s*work\s*\)|SAS_work|SAS Temporary Files).*\.(?:txt|dat|out|xml)$", re.I)


class Target(NamedTuple):
    fileref: str  # blank for a quoted path
    name: str  # that path, or the fileref's member


def written(word: str, statement: str) -> list[Target]:
    if word == "file":
        found = FILE_STATEMENT.match(statement)
        targets = _targets(found) if found else []
    elif WRITES.match(statement):
        targets = [target for option in FILE_OPTION.finditer(statement) for target in _targets(option)]
    else:
        return []
    return [target for target in targets if not SAS_OWN.fullmatch(target.fileref)]


def redirected(statement: str) -> list[Target]:
    """Where PROC PRINTTO sends the log."""
    found = LOG_OPTION.match(statement)
    return _targets(found) if found else []


def _targets(found: re.Match[str]) -> list[Target]:
    double_quoted, single_quoted, fileref, members = found.group(1, 2, 3, 4)
    if not fileref:
        return [Target("", double_quoted or single_quoted or "")]
    return [Target(fileref.upper(), member.strip(" \n\"'")) for member in (members or "").split(",")]


def included(arguments: str) -> list[Target]:
    """Those of a %include, whose options follow a slash."""
    targets = []
    for found in INCLUDED.finditer(arguments):
        if found[0] == "/":
            break
        targets += _targets(found)
    return targets


def is_output(path: str) -> bool:
    """Not the windowing environment's own results, nor a text that lasts only as long as WORK."""
    name = file_name(path)
    return bool(OUTPUT_FILE.fullmatch(name)) and not DEFAULT_HTML.fullmatch(name) and not SCRATCH.search(path)
