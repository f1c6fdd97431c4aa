"""A finished build's clinsite, as its pages read it."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from bimo.engine.clinsite.page_files import EVIDENCE, KEYS, TABLE
from submissions.engine.text import number_text
from submissions.models import Build

if TYPE_CHECKING:
    import pandas as pd

Key = tuple[str, ...]
SPREADS = ("TRTEFFS", "SITEEFFE", "SITEEFFS")  # these rest on the same results as TRTEFFR
OF_AN_ENDPOINT = ("TRTEFF", "CENSOR", "SITEEFF")  # how their names begin
WHOLE_ROW = "Whole row"
PRESENT, ABSENT = "Present", "Absent"
KEYS_SPANNED = {"SCREEN": ["ARM", "COHORT"], "SITEEFFE": ["ARM"], "SITEEFFS": ["ARM"]}


class Site(NamedTuple):
    study: str
    id: str


class Difference(NamedTuple):
    row: Key
    variable: str
    old: str
    new: str

    @property
    def site(self) -> Site:
        key = dict(zip(KEYS, self.row, strict=True))
        return Site(key["STUDYID"], key["SITEID"])


class Summary(NamedTuple):
    """Of the differences between two builds."""

    sites: list[tuple[Site, int]]  # each with its number of differences, in the table's order
    variables: list[tuple[str, int]]  # the same, the most first
    cells: int
    rows_added: int
    rows_lost: int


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
        return cls(build, **json.loads(output.local_path.read_text(encoding="utf-8"))) if output else None

    def frame(self) -> "pd.DataFrame":
        return frame_of(self.variables, self.rows, self.keys)

    def cells(self) -> dict[Key, dict[str, str]]:
        names = [variable["name"] for variable in self.variables]
        return {
            tuple(key): dict(zip(names, map(cell_text, row), strict=True))
            for key, row in zip(self.keys, self.rows, strict=True)
        }

    def evidence(self, row: int, variable: dict[str, str]) -> "pd.DataFrame":
        """The records behind one cell."""
        return read_evidence(self.evidence_path, self.evidence_keys(row, variable))

    @property
    def evidence_path(self) -> Path:
        return self.build.outputs.get(path=EVIDENCE).local_path

    def evidence_keys(self, row: int, variable: dict[str, str]) -> dict[str, str]:
        """What the records behind one cell have in common."""
        meaning = variable["meaning"]
        wanted = dict(zip(KEYS, self.keys[row], strict=True))
        if not meaning.startswith(OF_AN_ENDPOINT):
            del wanted["ENDPOINT"]
        for key in KEYS_SPANNED.get(meaning, []):
            del wanted[key]
        wanted["Variable"] = variable["name"]
        results = [result["name"] for result in self.variables if result["meaning"] == "TRTEFFR1"]
        if meaning in SPREADS and results:
            wanted["Variable"] = results[0]
        return wanted


def frame_of(variables: list[dict[str, str]], rows: list[list[Any]], keys: list[list[str]]) -> "pd.DataFrame":
    """By what each variable means, whatever the layout calls it."""
    import pandas as pd

    frame = pd.DataFrame(rows, columns=[variable["meaning"] for variable in variables])
    key_columns = zip(*keys, strict=True)
    return frame.loc[:, ~frame.columns.duplicated()].assign(**dict(zip(KEYS, key_columns, strict=True)))


def read_evidence(path: Path, wanted: dict[str, str]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.read_parquet(path)
    return frame[(frame[list(wanted)] == list(wanted.values())).all(axis=1)]


def cell_text(value: Any, decimals: int = 12) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else number_text(round(value, decimals))


def differences(old: ClinsiteTable, new: ClinsiteTable) -> list[Difference]:
    """A row that came or went is one entry."""
    before = old.cells()
    after = new.cells()
    found = []
    for key in after | before:
        if key not in after:
            found.append(Difference(key, WHOLE_ROW, PRESENT, ABSENT))
        elif key not in before:
            found.append(Difference(key, WHOLE_ROW, ABSENT, PRESENT))
        else:
            for name in after[key] | before[key]:
                difference = Difference(key, name, before[key].get(name, ""), after[key].get(name, ""))
                if difference.old != difference.new:
                    found.append(difference)
    return found


def summary_of(found: list[Difference]) -> Summary:
    rows = [difference for difference in found if difference.variable == WHOLE_ROW]
    added = sum(difference.new == PRESENT for difference in rows)
    return Summary(
        sites=list(Counter(difference.site for difference in found).items()),
        variables=Counter(difference.variable for difference in found).most_common(),
        cells=len(found) - len(rows),
        rows_added=added,
        rows_lost=len(rows) - added,
    )
