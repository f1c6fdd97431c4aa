"""A finished build's clinsite, as its pages read it."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bimo.engine.clinsite.trace import EVIDENCE, KEYS, TABLE
from submissions.engine.text import number_text
from submissions.models import Build

Key = tuple[str, ...]


@dataclass(frozen=True)
class ClinsiteTable:
    build: Build
    variables: list[dict[str, str]]
    rows: list[list[Any]]
    keys: list[list[str]]  # each row's study, site, arm, cohort and endpoint, before transliteration
    methods: dict[str, dict[str, str]]
    statistics: dict[str, dict[str, str]]

    @classmethod
    def of(cls, build: Build) -> "ClinsiteTable | None":
        output = build.outputs.filter(path=TABLE).first()
        return cls(build, **json.loads(output.local_path.read_text())) if output else None

    def frame(self) -> pd.DataFrame:
        """By what each variable means, whatever the layout calls it."""
        frame = pd.DataFrame(self.rows, columns=[each["meaning"] for each in self.variables])
        return frame.loc[:, ~frame.columns.duplicated()].assign(
            **dict(zip(KEYS, zip(*self.keys, strict=True), strict=True))
        )

    def cells(self) -> dict[Key, dict[str, str]]:
        names = [each["name"] for each in self.variables]
        return {
            tuple(key): dict(zip(names, map(cell_text, row), strict=True))
            for key, row in zip(self.keys, self.rows, strict=True)
        }

    def evidence(self, row: int, variable: dict[str, str]) -> pd.DataFrame:
        meaning, wanted = variable["meaning"], dict(zip(KEYS, self.keys[row], strict=True))
        is_spread = meaning in ("TRTEFFS", "SITEEFFE", "SITEEFFS")  # these rest on the same results as TRTEFFR
        name = next(
            (each["name"] for each in self.variables if is_spread and each["meaning"] == "TRTEFFR1"), variable["name"]
        )
        if not meaning.startswith(("TRTEFF", "CENSOR", "SITEEFF")):
            del wanted["ENDPOINT"]
        for key in {"SCREEN": ["ARM", "COHORT"], "SITEEFFE": ["ARM"], "SITEEFFS": ["ARM"]}.get(meaning, []):
            del wanted[key]
        frame = pd.read_parquet(self.build.outputs.get(path=EVIDENCE).local_path)
        return frame[(frame[[*wanted, "Variable"]] == [*wanted.values(), name]).all(axis=1)]


def cell_text(value: Any, decimals: int = 12) -> str:
    return "" if value is None else value if isinstance(value, str) else number_text(round(value, decimals))


def differences(old: ClinsiteTable, new: ClinsiteTable) -> list[tuple[Key, str, str, str]]:
    """Row, variable, old value and new value. A row that came or went is one entry."""
    before, after, found = old.cells(), new.cells(), []
    for key in {**after, **before}:
        if key in before and key in after:
            pairs = (
                (name, before[key].get(name, ""), after[key].get(name, "")) for name in {**after[key], **before[key]}
            )
            found += [(key, name, was, now) for name, was, now in pairs if was != now]
        else:
            found.append((key, "Whole row", *(("Present", "Absent") if key in before else ("Absent", "Present"))))
    return found
