"""Finding the file that a %include names, among those that are given."""

from collections import defaultdict

from progtoc.engine.programs.facts import Lines, file_name
from progtoc.engine.programs.files import Program, stem_of
from progtoc.engine.sas.code import Code


class Includes:
    def __init__(self, programs: list[Program]):
        self._by_stem: dict[str, list[Program]] = defaultdict(list)
        self._codes: dict[Lines, Code] = {}
        self._programs: dict[Lines, Program] = {}
        for program in programs:
            if program.language == "SAS":
                self._by_stem[program.stem.casefold()].append(program)

    def code_at(self, path: str) -> Code | None:
        """By its name, which may since have become `_sas.txt`. Of several that differ, its folders must choose."""
        named = self._by_stem.get(stem_of(file_name(path)).casefold(), [])
        most = max((_shared_folders(path, program) for program in named), default=0)
        nearest = [program for program in named if _shared_folders(path, program) == most]
        if len({program.lines.text for program in nearest}) != 1:
            return None
        lines = nearest[0].lines
        if lines not in self._codes:
            self._codes[lines] = Code(lines)
            self._programs[lines] = nearest[0]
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
