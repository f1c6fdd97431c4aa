"""What a macro is for, in the words of its header."""

import re

from progtoc.engine.guide.headers import Entry, header_at, under_label
from progtoc.engine.programs.files import Program
from progtoc.engine.sas.statements import COMMENT, STRING, without_comments
from submissions.engine.text import plain, tidy

OF_WHAT = r"(?:(?:macro|program|script|file|function|short|brief|general|functional) )?"
# The surest first.
LABELS = [
    rf"@brief|@purpose|{OF_WHAT}(?:purpose|objective)s?(?:\W.*)?",
    rf"@title|{OF_WHAT}(?:description|descr?)(?: of (?:the )?(?:macro|program)|/.*)?",
    rf"{OF_WHAT}(?:function|functionality|summary|abstract|overview|synopsis)",
]
LAST_LABELS = r"@description|@details|title"  # roxygen's title, which has no label, comes before them
MACRO_STATEMENT = re.compile(rf"""%macro\s(?:[^;'"/]++|{COMMENT}|{STRING}|[/'"])*+;""", re.I | re.S)
DES = re.compile(r"""/[^/"']*?\bdes\s*=\s*(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)')""", re.I)
MEND = re.compile(r"%mend\b[^;]*+;", re.I)
R_DOCUMENTED = re.compile(r"^(?:#'[^\n]*+\n)++\s*+([\w.]++)\s*+(?:<-|=)\s*+(?:function\b|\\\()", re.M)
# Legal notices, credits, and code that was commented out.
NO_PURPOSE = re.compile(
    r"copyright|©|\(c\) *\d|licen[sc]e|rights reserved|warrant(y|ies)|confidential|proprietary|do not (edit|modify)"
    r"|^(written|created|modified|updated|developed|programmed|adapted) (by|on|from)\b|<-|=|^%|^\w+\(|;\s*$|^/?usr/",
    re.I,
)
LONGEST = 400


def purpose_of(program: Program) -> str:
    """That of the file, or else those of the macros or functions in it. Blank if none is written."""
    code = program.lines.text
    header = header_at(code, 0, program.language)
    parts = _r_functions(code) if program.language == "R" else _sas_macros(program)
    names = [program.stem, *parts]
    of_file = _labelled(header, names) or _prose(header, names)
    described = {name: purpose for name, purpose in parts.items() if purpose}
    is_of_first_part = len(described) > 1 and of_file in described.values()
    if of_file and not is_of_first_part:
        return _labelled(header, names) or described.get(program.stem.upper()) or of_file
    if len(parts) == 1:
        return "".join(described.values())
    return "\n".join(f"{name}: {purpose}" for name, purpose in described.items())


def _sas_macros(program: Program) -> dict[str, str]:
    """A macro's header stands above its %MACRO statement, or just below it."""
    code = program.lines.text
    ends = [0, *(found.end() for found in MEND.finditer(code))]
    purposes = {}
    for name, macro in program.code.macros.items():
        statement = MACRO_STATEMENT.match(code, macro.offset)
        start = max(end for end in ends if end <= macro.offset)
        is_nested = any(start <= other.offset < macro.offset for other in program.code.macros.values())
        if statement is None or is_nested:
            continue
        above = header_at(code, start, "SAS")
        below = header_at(code, statement.end(), "SAS")
        names = [program.stem, name]
        purposes[name] = _labelled([*above, *below], names) or _des(statement[0]) or _prose(above, names)
    return purposes


def _des(statement: str) -> str:
    found = DES.search(without_comments(statement))
    if found is None:
        return ""
    in_double, in_single = found.groups("")
    return tidy(in_double.replace('""', '"') or in_single.replace("''", "'"))


def _r_functions(code: str) -> dict[str, str]:
    purposes = {}
    for found in R_DOCUMENTED.finditer(code):
        header, name = header_at(code, found.start(), "R"), found[1]
        purposes[name] = _labelled(header, [name]) or _prose(header, [name], fewest_words=2)
    return purposes


def _labelled(header: list[Entry], names: list[str]) -> str:
    """Takes "Function: Counts subjects", and leaves "Function: count_subjects", which is a name."""
    for label in LABELS:
        for text in under_label(header, label):
            if " " in text and (purpose := _without_name(text, names)):
                return _shortened(purpose)
    return ""


def _prose(header: list[Entry], names: list[str], fewest_words: int = 3) -> str:
    """Takes a header that opens "Counts subjects by arm", and leaves one that opens "Copyright 2020 Example Inc"."""
    for entry in header:
        if entry.label and not _is_name(entry.label, names):
            break
        text = _without_name(entry.text, names)
        if len(re.findall(r"[^\W\d_]\S+", text)) >= fewest_words and not NO_PURPOSE.search(text):
            return _shortened(text)
    return next((_shortened(text) for text in under_label(header, LAST_LABELS) if " " in text), "")


def _is_name(word: str, names: list[str]) -> bool:
    return plain(re.sub(r"\.(sas|r)\W*$", "", word, flags=re.I)) in map(plain, names)


def _without_name(text: str, names: list[str]) -> str:
    """Takes the name off "counts.sas Tabulates" and "counts - Tabulates", but not off "Counts subjects"."""
    first, _, rest = text.partition(" ")
    is_set_apart = rest.startswith(("-", "–", ":")) or not rest or first.lower().endswith((".sas", ".r"))
    return rest.lstrip("-–: ") if is_set_apart and _is_name(first, names) else text


def _shortened(text: str) -> str:
    """To whole sentences, where it has any."""
    if len(text) <= LONGEST:
        return text
    sentences, stop, _ = text[:LONGEST].rpartition(". ")
    return f"{sentences}." if stop else f"{text[:LONGEST].rpartition(' ')[0]} ..."
