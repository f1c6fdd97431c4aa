"""The files that one SAS statement names."""

import re
from typing import NamedTuple

from progtoc.engine.programs.facts import OUTPUT_FILE, file_name

QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
# A path; or a fileref, with the members that it may have if it is a folder.
TARGET = rf"(?:{QUOTED}|([\w&.]++)(?:\s*+\(([^()]*+)\))?)"
FILEREF = re.compile(rf"filename\s+(\w+)\s*(?:(?:disk\s*|url\s*)?{QUOTED})?", re.I)
# libname adam "/adam", libname x xport "dm.xpt", libname tmp (work), and libname x clear
LIBREF = re.compile(
    r"""libname\s+(?P<libref>\w+)\s*(?:\w+\s*)?(?:path\s*=\s*)?(?P<path>"[^"]*"|'[^']*'|\([^()]*\))?""", re.I
)
# file "a.txt" and infile raw(dm.csv), but not the assignment file = "a.txt"
FILE_STATEMENT = re.compile(rf"(?:in)?file\s*+{TARGET}(?!\s*+=)", re.I)
# file="a.rtf", print=out, gsfname=graph
FILE_OPTION = re.compile(rf"\b(?:file|body|outfile|print|gsfname)\s*+=\s*+{TARGET}", re.I)
# "ods rtf", "goptions", "proc export" and "proc lifetest outfile=", but not "proc import"
WRITES = re.compile(r"ods\b|goptions\b|proc\s+(?:printto|export)\b|proc\b.*\boutfile\b", re.I | re.S)
LISTING = re.compile(r"ods\s+listing\b|proc\s+printto\b", re.I)
# proc printto log="adsl.log"
LOG_OPTION = re.compile(rf"proc\s+printto\b.*?\blog\s*+=\s*+{TARGET}", re.I | re.S)
# "ods rtf" and "ods tagsets.rtf", but not "ods html"
DOCUMENT = re.compile(r"ods\s+(?:tagsets\.)?(?:rtf|pdf|word|powerpoint|excel|printer)", re.I)
# A destination that holds the pictures drawn while it is open, or "ods _all_".
DESTINATION = re.compile(
    r"ods\s+(?:tagsets\.)?(rtf|pdf|word|powerpoint|excel|printer|html|_all_)\w*\s*(\([^()]*\))?", re.I
)
CLOSING = re.compile(rf"{DESTINATION.pattern}\s*close\b", re.I)
JSON = re.compile(r"proc\s+json\b", re.I)
EXPORT = re.compile(r"proc\s+(?:export|json)\b", re.I)
# imagename="f_km", and imagefmt=svg or outputfmt=svg
IMAGE_NAME = re.compile(rf"\bimagename\s*=\s*{QUOTED}", re.I)
IMAGE_FORMAT = re.compile(r"\b(?:image|output)fmt\s*=\s*(?!static)(\w+)", re.I)
FILEVAR = re.compile(r"\bfilevar\s*=\s*\w+", re.I)
# "dm.csv", but not "adsl.log" or "t_ae.rtf", which a program reads only to check or amend them.
DATA_FILE = re.compile(r"[^\\/\"']+\.(?:csv|tsv|txt|dat|xls[xm]?|xpt|sas7bdat|sav|dta)", re.I)
# What a program reads only to check or amend it.
CHECKED_FILE = re.compile(r"\.(?:log|sas|lst|lis|out|rtf|pdf|html?|docx?)$", re.I)
FILE_LIBREF = "(FILE)"  # stands for the library of a dataset that is named by its path
# "%sysfunc(pathname(work))" and "(work)". Not "/tmp/SAS_work1F/cache", where some systems put a run's real data.
IN_WORK = re.compile(r"\(\s*work\s*\)", re.I)
INCLUDED = re.compile(rf"{TARGET}|(/)")
SAS_OWN = re.compile(r"PRINT|LOG|STDOUT|STDERR|CARDS4?|DATALINES4?|_\w+")  # filerefs that need no FILENAME
DEFAULT_HTML = re.compile(r"sashtml\d*\.htm", re.I)
SCRATCH = re.compile(r"(?:\(\s*work\s*\)|SAS_work|SAS Temporary Files).*\.(?:txt|dat|out|xml)$", re.I)


class Target(NamedTuple):
    fileref: str  # blank for a quoted path
    name: str  # that path, or the fileref's member


def may_name_file(statement: str) -> bool:
    """Most ODS and PROC statements do not."""
    text = statement.lower()
    return "file" in text or "body" in text or "printto" in text or "json" in text


def written(word: str, statement: str) -> list[Target]:
    if word == "file":
        found = FILE_STATEMENT.match(statement)
        targets = _targets(found) if found else []
    elif JSON.match(statement):
        target = option_target("out", statement)
        targets = [target] if target else []
    elif WRITES.match(statement):
        targets = [target for option in FILE_OPTION.finditer(statement) for target in _targets(option)]
    else:
        return []
    return [target for target in targets if not SAS_OWN.fullmatch(target.fileref)]


def read(word: str, statement: str) -> list[Target]:
    """By INFILE or PROC IMPORT."""
    if word == "infile":
        found = FILE_STATEMENT.match(statement)
        targets = _targets(found) if found else []
    else:
        is_import = word == "proc" and re.match(r"proc\s+import\b", statement, re.I)
        target = option_target("(?:data)?file", statement) if is_import else None
        targets = [target] if target else []
    return [target for target in targets if not SAS_OWN.fullmatch(target.fileref)]


def option_target(option: str, statement: str) -> Target | None:
    found = re.search(rf"\b{option}\s*+=\s*+{TARGET}", statement, re.I)
    return _targets(found)[0] if found else None


def dataset_in(path: str) -> str:
    """The dataset that a file is named for: "(FILE).DM" for "/raw/dm.csv"."""
    name = file_name(path)
    stem = name.rpartition(".")[0] or name
    return f"{FILE_LIBREF}.{stem.replace('%', '&').strip('.').replace('.', '_').upper()}"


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


def is_scratch(path: str) -> bool:
    return bool(IN_WORK.search(path) or SCRATCH.search(path))


def is_output(path: str) -> bool:
    """Not the windowing environment's own results, nor a text that lasts only as long as WORK."""
    name = file_name(path)
    return bool(OUTPUT_FILE.fullmatch(name)) and not DEFAULT_HTML.fullmatch(name) and not SCRATCH.search(path)
