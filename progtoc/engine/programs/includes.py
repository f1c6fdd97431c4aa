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
        most = max((_shared_folders(path, each) for each in named), default=0)
        named = [each for each in named if _shared_folders(path, each) == most]
        if len({each.lines.text for each in named}) != 1:
            return None
        if (lines := named[0].lines) not in self._codes:
            self._codes[lines], self._programs[lines] = Code(lines), named[0]
        return self._codes[lines]

    def program_of(self, lines: Lines) -> Program:
        return self._programs[lines]


def _shared_folders(path: str, program: Program) -> int:
    """Counted up from the file."""
    wanted = path.replace("\\", "/").casefold().split("/")[-2::-1]
    own = program.source.name.casefold().split("/")[-2::-1]
    return next((n for n, (a, b) in enumerate(zip(wanted, own, strict=False)) if a != b), min(len(wanted), len(own)))
