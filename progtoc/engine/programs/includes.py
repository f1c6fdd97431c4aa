"""Finding the file that a %include or R's source() names, among those that are given."""

from collections import defaultdict

from progtoc.engine.programs.facts import Lines, file_name
from progtoc.engine.programs.files import Program, notebook_type, stem_of
from progtoc.engine.r.sources import Sources
from progtoc.engine.sas.code import Code


class Includes:
    def __init__(self, programs: list[Program]):
        self._by_stem: dict[tuple[str, str], list[Program]] = defaultdict(list)
        self._codes: dict[Lines, Code] = {}
        self._programs: dict[Lines, Program] = {}
        for program in programs:
            self._by_stem[program.language, program.stem.casefold()].append(program)
        r_files = [program.lines for program in programs if program.language == "R" and not program.is_library]
        self.r_sources = Sources(r_files, self._r_lines_at)

    def program_at(self, path: str, language: str) -> Program | None:
        """By its name, which may since have become `_sas.txt`. Of several that differ, its folders must choose."""
        named = self._by_stem.get((language, stem_of(file_name(path)).casefold()), [])
        named = [program for program in named if notebook_type(program.source.name) == notebook_type(path)]
        most = max((_shared_folders(path, program) for program in named), default=0)
        nearest = [program for program in named if _shared_folders(path, program) == most]
        return nearest[0] if len({program.lines.text for program in nearest}) == 1 else None

    def _r_lines_at(self, path: str) -> Lines | None:
        program = self.program_at(path, "R")
        return program.lines if program else None

    def code_at(self, path: str) -> Code | None:
        program = self.program_at(path, "SAS")
        if program is None:
            return None
        lines = program.lines
        if lines not in self._codes:
            self._codes[lines] = Code(lines)
            self._programs[lines] = program
        return self._codes[lines]

    def program_of(self, lines: Lines) -> Program:
        return self._programs[lines]


def _shared_folders(path: str, program: Program) -> int:
    """Counted up from the file."""
    *wanted, _ = path.replace("\\", "/").casefold().split("/")
    *actual, _ = program.source.name.casefold().split("/")
    shared = 0
    while wanted and actual and wanted.pop() == actual.pop():
        shared += 1
    return shared
