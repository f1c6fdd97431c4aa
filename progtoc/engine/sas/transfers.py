"""Datasets that go whole from one library or transport file to another, under names with no libref."""

import re
from typing import NamedTuple

from progtoc.engine.sas.expressions import unmasked
from progtoc.engine.sas.files import FILE_LIBREF, Target, option_target
from progtoc.engine.sas.statements import bare

EVERY = "&ALL"  # a library's members, which only a run can tell
# "proc copy in=a out=b", and "proc datasets lib=a; copy out=b", each with "; select dm" if that follows.
COPY = re.compile(r"proc\s+(?:(copy|cport|cimport)\b|datasets\b[^;]*;\s*copy\b)", re.I)
OPTION = re.compile(r"\b(\w+)\s*=\s*([\w&.]+)")
SELECTED = re.compile(r";\s*select\s([^;/]*)", re.I)


class Transfer(NamedTuple):
    source: str  # a libref
    target: str
    members: list[str]  # none where all are taken
    file: Target | None = None  # where one end is a transport file with no libref


def transfer_of(statement: str) -> Transfer | None:
    if (procedure := COPY.match(statement)) is None:
        return None
    code = bare(statement).upper()
    options = dict(OPTION.findall(code))
    if _is_of_catalogs(options):
        return Transfer("WORK", "WORK", [])
    library, members = _library_and_members(options, code)
    match (procedure[1] or "").lower():
        case "cport":
            return Transfer(library, FILE_LIBREF, members, option_target("file", statement))
        case "cimport":
            return Transfer(FILE_LIBREF, library, members, option_target("(?:in)?file", statement))
    source = options.get("IN") or options.get("INLIB") or library
    return Transfer(source, options.get("OUT") or options.get("OUTLIB") or "WORK", members)


def _library_and_members(options: dict[str, str], code: str) -> tuple[str, list[str]]:
    """ADAM and ADSL, of "data=adam.adsl" as of "lib=adam; select adsl"."""
    if dataset := options.get("DATA"):
        library, _, member = dataset.rpartition(".")
        return library or "WORK", [member]
    selected = SELECTED.search(code)
    members = _members(selected[1]) if selected else []
    return options.get("LIBRARY") or options.get("LIB") or "WORK", members


def _is_of_catalogs(options: dict[str, str]) -> bool:
    """Takes "memtype=catalog" and "catalog=lib.formats", which move no dataset. Leaves "mt=data"."""
    member_type = options.get("MEMTYPE") or options.get("MT") or ""
    return member_type.startswith("CAT") or "CATALOG" in options


def transport_of(macro: str, arguments: dict[str, str]) -> Transfer:
    """SAS's own %XPT2LOC and %LOC2XPT."""
    library = arguments["LIBREF"].upper() or "WORK"
    members = _members(unmasked(arguments["MEMLIST"]).upper())
    file = option_target("file", f"file={unmasked(arguments['FILESPEC'])}")
    if macro == "XPT2LOC":
        return Transfer(FILE_LIBREF, library, members, file)
    return Transfer(library, FILE_LIBREF, members, file)


def _members(names: str) -> list[str]:
    """Those of "ad:" are unknown."""
    listed = re.findall(r"[\w&.]+", re.sub(r"\([^()]*\)", "", names).replace(":", EVERY).replace("%", "&"))
    return [name.rstrip(".") for name in listed if name != "_ALL_"]
