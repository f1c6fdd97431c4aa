"""The programs as they are submitted: ASCII text, under names that eCTD allows."""

import re
from pathlib import Path

from anyascii import anyascii

from progtoc.engine.programs.files import Program
from submissions.engine.findings import Findings
from submissions.engine.text import slug

NOT_ASCII = re.compile(r"[^\t\n\f\r -~]")
# SAS reads these as operators, so their look-alikes would change the program.
OPERATORS = {"¬": "^", "¦": "|", "≠": "^=", "≤": "<=", "≥": ">="}


def write_copies(programs: list[Program], folder: Path, findings: Findings) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    for program in programs:
        name = program.source.name.rpartition("/")[2]
        stem = (
            name[:-4]
            if re.fullmatch(r"[a-z0-9-]{1,60}\.txt", name)
            else f"{slug(program.stem, 'program')}-{program.language.lower()}"
        )
        program.copy = next(
            each for n in range(1, len(taken) + 2) if (each := f"{stem}{f'-{n}' * (n > 1)}.txt") not in taken
        )
        taken.add(program.copy)
        if program.copy != name:
            findings.note(
                "progtoc.renamed",
                "Copies have names that eCTD allows",
                items=[f"{program.source.name} is {program.copy}"],
            )
        program.size = (folder / program.copy).write_bytes(_ascii(program, findings))


def _ascii(program: Program, findings: Findings) -> bytes:
    def replaced(char: str) -> str:
        return OPERATORS.get(char) or NOT_ASCII.sub("", anyascii(char))

    text = program.lines.text
    if changes := [
        f"line {program.lines.number(found.start())}: U+{ord(found[0]):04X} "
        f"{found[0] if found[0].isprintable() else ''} to “{replaced(found[0])}”"
        for found in NOT_ASCII.finditer(text)
    ]:
        remedy = "Check that none of them changes what the program does."
        findings.warning(
            "progtoc.not-ascii",
            "Its copy has ASCII in place of other characters",
            program.source.location,
            remedy,
            changes,
        )
    return NOT_ASCII.sub(lambda found: replaced(found[0]), program.text).encode("ascii")
