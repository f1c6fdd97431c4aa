"""The datasets that one SAS statement names."""

import re
from collections.abc import Iterator
from functools import lru_cache

from progtoc.engine.programs.facts import is_study_data
from progtoc.engine.sas.files import IN_WORK, QUOTED, dataset_in
from progtoc.engine.sas.statements import bare, blank

NAME = r"[A-Za-z_&][\w&.]*+"
NAMES = re.compile(NAME)
DATASET = re.compile(r"(&\w+\.|\w+)\.([\w&][\w&.]*)")  # &lib..name has a libref, and &prefix.name has none
OPTIONS = re.compile(r"\((?!\s*+select\b)[^()]*+\)", re.I)
SETTINGS = re.compile(r"\b\w++\s*+=\s*+\S+|/.*", re.S)
SQL_WORD = re.compile(rf"{NAME}|[(),]")
AFTER_TABLES = {"select", "where", "group", "having", "order", "union", "except", "intersect"}
READ_OPTIONS = (
    "data|base|compare|comp|new|cntlin|in(?:est|model)?|(?:sg)?anno(?:tate)?|dattrmap|classdata|covariates|parms"
)
# "data=adam.adsl" and "outsurv=qc.km", but not outfile="a.csv", whose string is blank by then.
PROC_OPTION = re.compile(rf"\b({READ_OPTIONS}|out(?!file|lib)\w*+|cntlout|dupout|uniqueout)\s*+=\s*+({NAME})", re.I)
# "create table a.b", "update a.b" and "delete from a.b"
MADE = re.compile(rf"(?:create\s+(?:table|view)|insert\s+into|update|delete\s+from)\s+({NAME})", re.I)
# "create table a like adam.shell"
LIKE = re.compile(rf"create\s+table\s+{NAME}\s+like\s+({NAME})", re.I)
# "ods output LSMeans=qc.means"
ODS_OUTPUT = re.compile(rf"=\s*+({NAME})")
# "l.a1-l.a3" and "l.a1-a3"
RANGE = re.compile(r"\b(\w+\.\w*?)(\d{1,4})\s*-\s*[\w.]*?(\d{1,4})\b")
# A dataset's name that a macro or a prefix ends: "sdtm.%name(1)" and "adam.ad:". Not "10.%".
OPEN_ENDED = re.compile(r"(?<=[A-Za-z]\.)%(?=\w)|(?<=[\w.]):(?=\s|$|\()")
# "raw.'Visit 1'n"
NAME_LITERAL = re.compile(r"""(?<=\w\.)["']([^"']+)["']n\b""", re.I)
# "/adam/adsl" and "adsl.sas7bdat", but not "/out/adsl.json".
DATASET_PATH = re.compile(r"[\\/](?:&\w+\.?|[\w-])++$|\.sas7bdat$", re.I)
# "data=" or "out=" before a quoted path.
PATH_OPTION = re.compile(rf"\b(data|out|base|compare)\s*+=\s*+{QUOTED}", re.I)
HASHED = re.compile(rf"""\bdataset\s*:\s*["']\s*({NAME})""", re.I)


@lru_cache(maxsize=5000)  # a study's programs run the same macros
def datasets(word: str, statement: str) -> tuple[tuple[str, str], ...]:
    """The permanent ones, each after its use: a DATA step's "read", a procedure's "use", SQL's "query", or "write"."""
    by_path = _by_path(word, statement)
    if "." not in statement and "&" not in statement and ";" not in statement:
        return tuple(by_path)
    statement = NAME_LITERAL.sub(lambda found: re.sub(r"[^\w&]", "_", found[1].rstrip("$")), statement)
    named = dict.fromkeys((kind, name.upper()) for kind, name in named_datasets(word, statement))
    return *by_path, *((kind, name) for kind, name in named if _is_permanent(name))


def _by_path(word: str, statement: str) -> list[tuple[str, str]]:
    """Takes set "/adam/adsl.sas7bdat", and leaves set a(where=(x = "y"))."""
    if word not in ("data", "set", "merge", "proc") or not re.search("[\"']", statement):
        return []
    if word == "proc":
        paths = [(option.lower(), double or single) for option, double, single in PATH_OPTION.findall(statement)]
    else:
        role = "out" if word == "data" else "data"
        paths = [(role, path) for path in _strings_outside_options(statement)]
    kept = [(role, path) for role, path in paths if DATASET_PATH.search(path) and not IN_WORK.search(path)]
    return [("export" if role == "out" else "import", dataset_in(path)) for role, path in kept]


def _strings_outside_options(statement: str) -> list[str]:
    """Of set "/adam/adsl"(where=(x = "y")), takes "/adam/adsl" and leaves "y"."""
    code = _without_options(bare(statement).replace(" ", "_"))  # options become the only blanks
    strings = re.finditer(rf"(?<![.=])(?:{QUOTED})(?!n\b)", statement)
    outside = [found for found in strings if code[found.start()] != " " and "(" not in code[: found.start()]]
    return [found[1] or found[2] or "" for found in outside]


def _is_permanent(name: str) -> bool:
    """Or may be, as "&INPUT" may."""
    if re.fullmatch(r"&\w+\.?", name):
        return True
    found = DATASET.fullmatch(name)
    return found is not None and is_study_data(found[1], found[2]) and found[2] != "_ALL_"


def named_datasets(word: str, statement: str) -> Iterator[tuple[str, str]]:
    code = bare(statement)
    if word in ("declare", "dcl", "hash"):
        kind = "write" if ".output" in code.lower() else "read"
        yield from ((kind, name) for name in HASHED.findall(statement))
    elif word == "ods":
        is_output = re.match(r"(?i)ods\s+output\b", code)
        yield from (("write", name) for name in ODS_OUTPUT.findall(_without_options(code)) if is_output)
    elif word in ("proc", "output", "table", "tables", "baseline", "score"):
        yield from _of_procedure(_without_options(code).lower())
    elif word in ("data", "set", "merge", "modify") or (word == "update" and not re.search(r"(?i)\sset\s", code)):
        yield from _of_data_step(word, code)
    else:
        yield from _of_query(re.sub(r"(?<=[A-Za-z]\.)%(?=\w)", "&", code))


def _of_data_step(word: str, code: str) -> Iterator[tuple[str, str]]:
    listed = RANGE.sub(_spelled_out, OPEN_ENDED.sub("&", SETTINGS.sub(" ", _without_options(code))))
    for name in NAMES.findall(re.split(r"(?i)%(?:do|if)\b", listed)[0] if word == "data" else listed)[1:]:
        is_logic = name.startswith("&") and not DATASET.fullmatch(name) and "%" in listed
        if not is_logic:
            yield "write" if word == "data" else "read", name
        if word == "modify" and not is_logic:
            yield "write", name


def _spelled_out(found: re.Match[str]) -> str:
    prefix, first, last = found.groups()
    return " ".join(f"{prefix}{number:0{len(first)}}" for number in range(int(first), int(last) + 1))


def _of_query(code: str) -> Iterator[tuple[str, str]]:
    yield from (("query", name) for name in [*_tables(code), *LIKE.findall(code)])
    if made := MADE.match(code):
        yield "write", made[1]


def _without_options(code: str) -> str:
    for _ in range(6):
        code = OPTIONS.sub(blank, code) if "(" in code else code
    return code


def _of_procedure(code: str) -> Iterator[tuple[str, str]]:
    if re.match(r"proc\s+datasets\b", code):
        yield from _of_proc_datasets(code)
        return
    reads_rows = not re.match(r"proc\s+(contents|delete|import)\b", code)
    for option, name in PROC_OPTION.findall(re.sub(r"(?<=[a-z]\.)%(?=\w)", "&", code)):
        if "out" in option or (option == "base" and not re.match(r"proc\s+compare", code)):
            yield "write", name
        elif reads_rows:
            yield "use", name


def _of_proc_datasets(code: str) -> Iterator[tuple[str, str]]:
    """The PROC statement, with an APPEND or CHANGE statement after it. Their names are in its library."""
    opening, _, statement = code.partition(";")
    library = re.search(rf"\blib(?:rary)?\s*=\s*({NAME})", opening)
    word, *rest = statement.split(maxsplit=1) or [""]
    for left, right in re.findall(rf"({NAME})\s*=\s*({NAME})", "".join(rest)):
        name = right if "." in right or not library else f"{library[1]}.{right}"
        if word == "change" or left in ("base", "out"):
            yield "write", name
        elif left in ("data", "new"):
            yield "use", name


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
