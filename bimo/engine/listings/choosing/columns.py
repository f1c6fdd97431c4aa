"""The grammar of a listing's Columns."""

import re
from typing import NamedTuple

from submissions.engine.findings import Refusal
from submissions.formats.conditions.grammar import straighten

# One column. Takes `AETERM="Term"`, `AETERM (Term)` and `AESTDTC/ASTDT: Start`. Leaves a label with no name before it.
COLUMN = re.compile(
    r"""\s*(?P<name>[\w.]+(?:\s*[/+]\s*[\w.]+)*)"""
    r"""(?:\s*[=:]?\s*(?:"(?P<a>(?:[^"]|"")*)"|'(?P<b>[^']*)'|\((?P<c>[^)]*)\))"""  # a label in quotes or brackets
    r"""|\s*[=:]\s*(?P<d>[^,;|\n]*))?"""  # or a bare one
    r"""\s*[,;|]?"""
)
OR_ELSE, TOGETHER = "/", "+"


class Wanted(NamedTuple):
    """`AESEV/ASEV+AETOXGR` has two parts that share the cell. Each prints the first of its names with a value."""

    parts: list[list[str]]
    label: str

    @classmethod
    def of(cls, expression: str, label: str) -> "Wanted":
        return cls([part.split(OR_ELSE) for part in expression.split(TOGETHER)], label)

    @property
    def names(self) -> list[str]:
        return [name for part in self.parts for name in part]


def parse_columns(text: str) -> dict[str, str]:
    """`USUBJID="Subject", AESTDTC/ASTDT ADSL.TRT01A` gives each column with its label, if it has one."""
    text, position, columns = straighten(text).strip(), 0, {}
    while position < len(text):
        found = COLUMN.match(text, position)
        if found is None:
            remedy = 'Write them as USUBJID, AETERM="Reported Term", AESTDTC/ASTDT="Start", ADSL.TRT01A.'
            raise Refusal(
                "spec.columns", f"The columns cannot be read from “{text[position:][:30]}” on.", remedy=remedy
            )
        expression = "".join(found["name"].upper().split())
        label = found["a"] or found["b"] or found["c"] or found["d"] or ""
        columns[expression] = label.replace('""', '"').strip()
        position = found.end()
    return columns
