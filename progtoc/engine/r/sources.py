"""The R files that a program may source."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from progtoc.engine.programs.facts import Facts, Lines, file_name
from progtoc.engine.programs.files import stem_of
from progtoc.engine.r.notebooks import script_of
from progtoc.engine.r.parsing import Script
from progtoc.engine.r.values import Scope

R_FILE = re.compile(r"""["'/\\]([\w.-]++)(?<=\.[rR])["']""")
NOTEBOOK_FILE = re.compile(r"""(?<![\w.-])([\w.-]++)(?<=\.[rq]md)(?=["']|\s*>)""", re.I)
TAKES_IN = re.compile(r"child\s*[=:(]|\{\{<\s*include|output_file")


@dataclass
class Outcome:
    facts: Facts
    scope: Scope

    @property
    def has_outputs(self) -> bool:
        """A text file does not make it a program: a setup file may start a log."""
        return bool(self.facts.writes) or any(not name.lower().endswith(".txt") for name in self.facts.files)


class Sources:
    def __init__(self, programs: Iterable[Lines] = (), lines_at: Callable[[str], Lines | None] = lambda _: None):
        self.programs = set(programs)  # not the macro library
        self.lines_at = lines_at
        self.outcomes: dict[Lines, Outcome] = {}
        self._scripts: dict[Lines, Script] = {}
        self._named = {
            stem_of(name).casefold()
            for lines in self.programs
            for name in R_FILE.findall(lines.text)
            if name != file_name(lines.file)
        }
        self._parts = {
            stem_of(name).casefold()
            for lines in self.programs
            if TAKES_IN.search(lines.text)
            for name in NOTEBOOK_FILE.findall(lines.text)
            if name != file_name(lines.file)
        }

    def is_part_of_another(self, lines: Lines) -> bool:
        """A child document or a template."""
        return stem_of(lines.file).casefold() in self._parts

    def script(self, lines: Lines) -> Script:
        if lines not in self._scripts:
            self._scripts[lines] = script_of(lines)
        return self._scripts[lines]

    def is_named_by_another(self, lines: Lines) -> bool:
        return stem_of(lines.file).casefold() in self._named
