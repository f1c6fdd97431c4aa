"""WORK datasets that a program's source reads, and that nothing before could have made."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from progtoc.engine.programs.facts import Evidence, Facts, Found, Lines, note
from progtoc.engine.sas.code import ARGUMENTS, MACRO_WORD, Code, Macro, is_built_in
from progtoc.engine.sas.datasets import named_datasets
from progtoc.engine.sas.statements import bare, without_comments
from progtoc.engine.sas.transfers import transfer_of

DATA_LINES = re.compile(r"\b(?:cards|datalines|lines)4?\s*;[^;]*+", re.I)
STATEMENT = re.compile(r"(?:\s++|%?\*[^;]*+;)*+([^;]*+);?")
READING = re.compile(r"(set|merge|proc|create|select|insert)\b(?!\s*+=)", re.I)
WORD = re.compile(r"[\w&][\w&.]*+")
VARIABLE = re.compile(r"&+\w+\.?")
# _LAST_, and the DATA1 of a step that names no dataset.
AUTOMATIC = re.compile(r"_\w+_|DATA\d+")


class _Mentions:
    """A name that stands anywhere else in the code may have been made there, so it raises no doubt."""

    def __init__(self, earlier: Iterable["_Mentions"] = ()):
        self.words: set[str] = set()
        self.patterns: set[str] = set()  # "SUM_.*" for sum_&i
        self.arguments: set[str] = set()  # of which a macro may build a name
        for other in earlier:
            self.words |= other.words
            self.patterns |= other.patterns
            self.arguments |= other.arguments

    def add(self, code: str, reads: Iterable[str] = ()) -> None:
        for word in {word.removeprefix("WORK.") for word in WORD.findall(code.upper())} - set(reads):
            pattern = ".*".join(map(re.escape, VARIABLE.split(word)))
            if "&" not in word:
                self.words.add(word)
            elif re.search(r"[^\W_]", pattern) and word.count("&") < 5:
                self.patterns.add(pattern)
        for call in MACRO_WORD.finditer(code):
            if not is_built_in(call[1].upper()) and (given := ARGUMENTS.match(code, call.end())):
                self.arguments.update(re.findall(r"\b[A-Z_]\w++(?!\s*=)", given[1].upper()))

    def may_make(self, name: str) -> bool:
        is_built = any(name.startswith(argument) or name.endswith(argument) for argument in self.arguments)
        return name in self.words or is_built or any(re.fullmatch(pattern, name) for pattern in self.patterns)


def add_work_reads(facts: Facts, code: Code, library: Mapping[str, Macro]) -> None:
    """They are inputs if one whole library was copied into WORK, and no code before them is missing."""
    lines = code.open_code.lines
    called = {library[name].lines for name in facts.macros if name in library} - {lines}
    unmade = _unmade(code, _Mentions(map(_mentions_in, {*facts.included, *called})), facts)
    copies = {libref for file in (lines, *facts.included) for libref in _copied_to_work(file)}
    facts.copied = {libref for libref in copies if f"{libref}.*" in facts.unresolved}
    missing = _missing_code(facts, {*library, *code.macros}) if unmade else []
    for name, evidence in unmade.items():
        if len(facts.copied) == 1 and all(_is_after(gap, evidence) for gap in missing):
            note(facts.reads, f"{min(facts.copied)}.{name}", evidence)
        else:
            note(facts.unmade, name, evidence)


def _missing_code(facts: Facts, macros: set[str]) -> list[Evidence]:
    """Where a file is included, or a macro called, whose source is not here."""
    known = macros.union(*(Code(file).macros for file in facts.included))
    return [*facts.not_included.values(), *(call for name, call in facts.macros.items() if name not in known)]


def _macro_at(code: Code, offset: int) -> str:
    return next((macro.name for macro in code.macros.values() if macro.offset <= offset < macro.end), "")


def _is_after(gap: Evidence, read: Evidence) -> bool:
    return gap.file == read.file and gap.line > read.line


def _unmade(code: Code, mentions: _Mentions, facts: Facts) -> Found:
    lines, inputs = code.open_code.lines, facts.inputs
    unmade: Found = {}
    in_macros: Found = {}  # these run later than they stand
    opening = ""  # a DATA statement, whose datasets are made only when its step ends
    for offset, statement in _statements(lines):
        if re.match(r"(?i)(?:data|proc|run)\b(?!\s*=)|%mend", statement):
            mentions.add(opening)
            opening = statement if statement[:4].lower() == "data" else ""
        reads = _work_reads(statement)
        macro = _macro_at(code, offset)
        for name in reads:
            if name not in inputs and not mentions.may_make(name) and (not macro or macro in facts.macros):
                note(in_macros if macro else unmade, name, lines.evidence(offset))
        if statement is not opening:
            mentions.add(statement, reads)
    mentions.add(opening)
    return {name: place for name, place in in_macros.items() if not mentions.may_make(name)} | unmade


@lru_cache(maxsize=200)  # a study's programs call the same macros
def _mentions_in(lines: Lines) -> _Mentions:
    mentions = _Mentions()
    for _, statement in _statements(lines):
        mentions.add(statement, _work_reads(statement))
    return mentions


def _statements(lines: Lines) -> Iterator[tuple[int, str]]:
    """Without comments or data lines. Strings are kept only where they may name a dataset that is made."""
    text = DATA_LINES.sub(lambda found: " " * len(found[0]), lines.text)
    code = bare(text)
    for found in STATEMENT.finditer(code):
        makes = re.search(r"(?i)\.output\b|\bexecute\b|\bdosubl\b|\bsymputx?\b", found[1])
        yield found.start(1), without_comments(text[found.start(1) : found.end(1)]) if makes else found[1]


def _work_reads(statement: str) -> list[str]:
    if "%" in statement or not (first := READING.match(statement)):
        return []
    word = first[1].lower()
    if word == "set" and re.match(r"(?i)set\s+[\w.]+\s*=", statement):
        return []
    names = [name.upper().removeprefix("WORK.") for kind, name in named_datasets(word, statement) if kind != "write"]
    return [name for name in names if name.isidentifier() and not AUTOMATIC.fullmatch(name)]


def _copied_to_work(lines: Lines) -> Iterator[str]:
    """The librefs of which every member is copied."""
    if "copy" not in lines.text.lower():
        return
    for step in Code(lines).open_code.steps:
        transfer = transfer_of(step.text) if step.word == "proc" else None
        if transfer and transfer.target == "WORK" and not transfer.members:
            yield transfer.source
