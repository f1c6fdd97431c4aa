"""The programs as they are submitted: ASCII text, under names that eCTD allows."""

import re
from pathlib import Path

from anyascii import anyascii

from progtoc.engine.programs.files import Program, notebook_type
from submissions.engine.findings import Findings
from submissions.engine.operating_system import is_device_name
from submissions.engine.text import hyphenated

LONGEST_NAME = 64  # that eCTD allows, with the suffix
NOT_ASCII = re.compile(r"[^\t\n\f\r -~]")
# SAS reads these as operators, so their look-alikes would change the program.
OPERATORS = {"¬": "^", "¦": "|", "≠": "^=", "≤": "<=", "≥": ">="}


def write_copies(programs: list[Program], folder: Path, findings: Findings) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    for program in programs:
        name = program.source.name.rpartition("/")[2]
        is_allowed = re.fullmatch(r"[a-z0-9-]{1,60}\.txt", name) and not is_device_name(name)
        if is_allowed:
            program.copy = _free_name(name.removesuffix(".txt"), "", taken)
        else:
            stem = hyphenated(program.stem, LONGEST_NAME) or "program"
            program.copy = _free_name(stem, f"-{notebook_type(name) or program.language.lower()}", taken)
        taken.add(program.copy)
        if program.copy != name:
            item = f"{program.source.name} is {program.copy}"
            findings.note("progtoc.renamed", "Copies have names that eCTD allows", items=[item])
        program.size = (folder / program.copy).write_bytes(_ascii(program, findings))


def _free_name(stem: str, mark: str, taken: set[str]) -> str:
    """The stem is cut to make room for the language's mark, and for a number that tells namesakes apart."""
    name, number = _fitted(stem, f"{mark}.txt"), 1
    while name in taken:
        number += 1
        name = _fitted(stem, f"{mark}-{number}.txt")
    return name


def _fitted(stem: str, ending: str) -> str:
    room = LONGEST_NAME - len(ending)
    return (stem if len(stem) <= room else stem[:room].rstrip("-")) + ending


def _ascii(program: Program, findings: Findings) -> bytes:
    changes = []
    for found in NOT_ASCII.finditer(program.lines.text):
        char, line = found[0], program.lines.number(found.start())
        shown = char if char.isprintable() else ""
        changes.append(f"line {line}: U+{ord(char):04X} {shown} to “{_replaced(char)}”")
    if changes:
        message = "Its copy has ASCII in place of other characters"
        remedy = "Check that none of them changes what the program does."
        findings.warning("progtoc.not-ascii", message, program.source.location, remedy, changes)
    return NOT_ASCII.sub(lambda found: _replaced(found[0]), program.text).encode("ascii")


def _replaced(char: str) -> str:
    return OPERATORS.get(char) or NOT_ASCII.sub("", anyascii(char))
