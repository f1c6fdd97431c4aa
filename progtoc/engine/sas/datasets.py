"""The datasets that one SAS statement names."""

import re
from collections.abc import Iterator
from functools import lru_cache

from progtoc.engine.programs.facts import TEMPORARY
from progtoc.engine.sas.statements import bare, blank

NAME = r"[A-Za-z_&][\w&.]*+"
NAMES = re.compile(NAME)
DATASET = re.compile(r"(&\w+\.|\w+)\.([\w&][\w&.]*)")  # &lib..name has a libref, and &prefix.name has none
OPTIONS = re.compile(r"\((?!\s*+select\b)[^()]*+\)", re.I)
SETTINGS = re.compile(r"\b\w++\s*+=\s*+\S+|/.*", re.S)
SQL_WORD = re.compile(rf"{NAME}|[(),]")
AFTER_TABLES = {"select", "where", "group", "having", "order", "union", "except", "intersect"}
PROC_OPTION = re.compile(rf"\b(data|out|base|compare|comp|cntlin|cntlout)\s*+=\s*+({NAME})", re.I)
MADE = re.compile(rf"(?:create\s+(?:table|view)|insert\s+into)\s+({NAME})", re.I)
HASHED = re.compile(rf"""\bdataset\s*:\s*["']\s*({NAME})""", re.I)


@lru_cache(maxsize=5000)  # a study's programs run the same macros
def datasets(word: str, statement: str) -> tuple[tuple[str, str], ...]:
    """The permanent ones, each after its use: a DATA step's "read", a procedure's "use", SQL's "query", or "write"."""
    named = dict.fromkeys((kind, name.upper()) for kind, name in _named(word, statement))
    return tuple((kind, name) for kind, name in named if _is_permanent(name))


def _is_permanent(name: str) -> bool:
    found = DATASET.fullmatch(name)
    return found is not None and found[1] not in TEMPORARY and found[2] != "_ALL_"


def _named(word: str, statement: str) -> Iterator[tuple[str, str]]:
    code = bare(statement)
    if word in ("declare", "dcl"):
        yield from (("read", name) for name in HASHED.findall(statement))
    elif word in ("proc", "output"):
        yield from _of_procedure(_without_options(code).lower())
    elif word in ("data", "set", "merge", "modify") or (word == "update" and not re.search(r"(?i)\sset\s", code)):
        for name in NAMES.findall(SETTINGS.sub(" ", _without_options(code)))[1:]:
            yield "write" if word == "data" else "read", name
    else:
        yield from (("query", name) for name in _tables(code))
        if made := MADE.match(code):
            yield "write", made[1]


def _without_options(code: str) -> str:
    for _ in range(6):
        code = OPTIONS.sub(blank, code) if "(" in code else code
    return code


def _of_procedure(code: str) -> Iterator[tuple[str, str]]:
    if not re.match(r"proc\s+(contents|datasets|import)\b", code):
        for option, name in PROC_OPTION.findall(code):
            is_written = option.endswith("out") or (option == "base" and not re.match(r"proc\s+compare", code))
            yield "write" if is_written else "use", name


def _tables(code: str) -> Iterator[str]:
    """Those that follow FROM, JOIN, or a comma in a FROM clause, at any depth. Not b in SUBSTRING(a FROM b)."""
    clauses = ["select"]  # the clause that each open bracket has reached
    last = ""
    for token in SQL_WORD.findall(code.lower()):
        if token in ("(", ")"):
            clauses = _past_bracket(token, clauses)
        elif clauses[-1] == "remote":
            continue
        elif token in AFTER_TABLES or (last, token) == ("from", "connection"):
            clauses[-1] = token
        elif token == "join" or (token == "from" and clauses[-1]):
            clauses[-1] = "from"
        elif clauses[-1] == "from" and last in ("from", "join", ","):
            yield token
        last = token


def _past_bracket(bracket: str, clauses: list[str]) -> list[str]:
    if bracket == ")":
        del clauses[-1]
        return clauses or ["select"]
    if clauses[-1] == "connection":
        clauses[-1:] = "from", "remote"  # its tables are another system's
    else:
        clauses.append("remote" if clauses[-1] == "remote" else "")
    return clauses
