"""Files that only prepare for other programs, and so are listed with the macros."""

import re

from progtoc.engine.programs.facts import Lines
from progtoc.engine.programs.files import Program
from progtoc.engine.programs.includes import Includes
from progtoc.engine.sas.statements import without_comments

INCLUDE = re.compile(r"%inc(?:lude)?\b([^;]*+)", re.I)
QUOTED = re.compile(r"""["']([^"']++)["']""")


def setup_files(programs: list[Program], includes: Includes) -> list[Program]:
    """Takes an included file of LIBNAME statements, and leaves an adsl.sas that a driver includes."""
    sas_programs = [program for program in programs if program.language == "SAS"]
    idle = [program for program in sas_programs if not program.is_macro and not _has_entries(program)]
    if not idle:
        return []
    included = _included_files(sas_programs, includes)
    return [program for program in idle if program.lines in included or program.stem.casefold() == "autoexec"]


def setups_of(program: Program, includes: Includes) -> list[Program]:
    """Those that it includes, at any depth. A file that is named for its macro counts only where that is called."""
    if program.language != "SAS":
        return []
    included = [includes.program_of(lines) for lines in program.facts.included]
    waiting = [program] if program.is_from_log else []  # a log does not tell what was included
    for including in waiting:
        for path in _included_paths(including):
            found = includes.program_at(path, "SAS")
            if found and found not in waiting:
                waiting.append(found)
    files = dict.fromkeys([*included, *waiting[1:]])
    return [file for file in files if file.is_macro and file.stem.upper() not in file.macro_names]


def _included_files(programs: list[Program], includes: Includes) -> set[Lines]:
    included = {lines for program in programs for lines in program.facts.included}
    for path in {path for program in programs if program.is_from_log for path in _included_paths(program)}:
        if found := includes.program_at(path, "SAS"):  # a log does not tell what was included
            included.add(found.lines)
    return included


def _has_entries(program: Program) -> bool:
    facts = program.facts
    unresolved = set(facts.unresolved) - {f"{libref}.*" for libref in facts.copied}
    return any([facts.reads, facts.writes, facts.files, facts.numbers, facts.titles, unresolved])


def _included_paths(program: Program) -> list[str]:
    statements = INCLUDE.findall(without_comments(program.lines.text))
    return [path for statement in statements for path in QUOTED.findall(statement)]
