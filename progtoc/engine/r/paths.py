"""Which arguments of an R call are files, and of what kind."""

import re
from pathlib import PurePosixPath

from progtoc.engine.programs.facts import OUTPUT_FILE, file_name
from progtoc.engine.programs.files import LOG
from progtoc.engine.r.names import WORDS, words_in
from progtoc.engine.r.values import UNKNOWN, Arguments, items_of, texts_of

TRANSPORT = (".xpt", ".sas7bdat")
DATA = (*TRANSPORT, ".rds", ".rda", ".rdata", ".parquet", ".feather", ".fst", ".qs", ".sav", ".dta", ".json", ".ndjson")
SHEETS = (".csv", ".tsv", ".xlsx", ".xls")
PICTURES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".svg", ".eps", ".ps", ".emf", ".wmf")
# What a program reads as text only to check or amend it.
CHECKED_TEXT = re.compile(r"\.(?:r|rmd|qmd|sas|lst|out|rtf|html?|tex)$", re.I)
READING, WRITING = {"read", "load", "import"}, {"write", "save", "export", "output"}
PATH_PARAMETER = re.compile(r"file|path|out|target|name", re.I)


def file_of(path: str) -> PurePosixPath:
    """What is unknown before a whole name is its folder: takes paste0(dir, "dm.xpt"), leaves paste0(id, "_1.rtf")."""
    path = re.sub(rf"^{UNKNOWN}+(?=[A-Za-z][^.]+\.)", "", path)
    return PurePosixPath(re.sub(r"(\.(gz|bz2|xz|zip))?(\?.*)?$", "", file_name(path)))


def is_file(path: str) -> bool:
    """Takes "out/t_ae.rtf"; leaves ".rtf" and "Source: adsl.xpt"."""
    file = file_of(path)
    has_suffix = file.suffix.lower() in (*DATA, *PICTURES, ".r") or OUTPUT_FILE.fullmatch(file.name)
    return bool(has_suffix) and ": " not in path and "\n" not in path


def paths_among(arguments: Arguments, parameters: list[str]) -> list[str]:
    """What looks like a file wins, since ggsave("km.png", path = "out") means a folder by `path`."""
    places = [given.value for given in arguments if given.name in WORDS["path_parameters"]]
    if parameters[0] == "x" and arguments and arguments[0].name:  # packages name the data as they please
        places += arguments.unnamed()[:1]
    else:
        places.append(arguments.take(*parameters)[-1])
    choices = [texts_of(place) for place in places]
    return next((paths for paths in choices if any(map(is_file, paths))), choices[0] if choices else [])


def is_record_of_run(path: str) -> bool:
    """Takes t1.log, t1_log.txt and sessionInfo.txt; leaves dosing_log.rtf."""
    name = file_of(path).name
    return bool(LOG.match(name) or re.search(r"session[\W_]?info", name, re.I))


def makes_a_path(function: str) -> bool:
    """Takes read_path and example_file; leaves read_file and file.copy."""
    words = words_in(function)
    return words[-1] in ("path", "dir") or bool(
        {"path", "file"} & {*words} and not {*words} & {*READING, *WRITING, "copy"}
    )


def files_offered(arguments: Arguments) -> list[tuple[str, str]]:
    """Each after its parameter. Takes f("dm.xpt") and f(outfile = "t.rtf"); leaves f(footnote = "dm.xpt")."""
    return [
        (given.name, item)
        for given in arguments
        if not given.name or PATH_PARAMETER.search(given.name)
        for item in items_of(given.value)
        if isinstance(item, str) and is_file(item)
    ]
