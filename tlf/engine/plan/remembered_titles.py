"""A titles sheet is not read again while it stays the same: a long one takes a tenth of a build."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from submissions import engine, formats
from submissions.engine import limits
from submissions.engine.findings import Findings, Location
from submissions.engine.remembered import Remembered, edition_of, key_of
from submissions.engine.runs import Source
from submissions.formats.archives import reading
from tlf.engine.plan.titles_sheet import Listed, read_titles

CODE = Path(__file__).parent, Path(engine.__path__[0]), Path(formats.__path__[0])


def remembered_titles(sheet: Source, encoding: str, cache: Path, findings: Findings) -> list[Listed]:
    with reading(sheet) as file:
        key = key_of(file, edition_of(*CODE), sheet.name, encoding, limits.in_force())
    remembered = Remembered(cache)
    with suppress(KeyError, TypeError, ValueError):
        return [_restored(row) for row in remembered.fetch([key])[key]]
    of_sheet = Findings()
    try:
        listed = read_titles(sheet, of_sheet, encoding)
    finally:
        findings.take_over(of_sheet)
    if not of_sheet.all():  # one with findings is read each time, so that they are told each time
        remembered.keep({key: [vars(row) | {"at": vars(row.at)} for row in listed]})
    return listed


def _restored(row: dict[str, Any]) -> Listed:
    return Listed(**row | {"at": Location(**row["at"])})
