"""The R files that a program may source."""

import re
from collections.abc import Callable, Iterable

from progtoc.engine.programs.facts import Lines, file_name
from progtoc.engine.programs.files import stem_of
from progtoc.engine.r.parsing import Script, parse

R_FILE = re.compile(r"""["'/\\]([\w.-]++)(?<=\.[rR])["']""")


class Sources:
    def __init__(self, files: Iterable[Lines] = (), lines_at: Callable[[str], Lines | None] = lambda _: None):
        self.lines_at = lines_at
        self._scripts: dict[Lines, Script] = {}
        self._named = {
            stem_of(name).casefold()
            for lines in files
            for name in R_FILE.findall(lines.text)
            if name != file_name(lines.file)
        }

    def script(self, lines: Lines) -> Script:
        if lines not in self._scripts:
            self._scripts[lines] = parse(lines.text)
        return self._scripts[lines]

    def is_named_by_another(self, lines: Lines) -> bool:
        return stem_of(lines.file).casefold() in self._named
