"""The rule and the records behind every number in clinsite: as a workbook, and for the build's pages."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bimo.engine.clinsite import classes
from bimo.engine.clinsite.efficacy import POPULATIONS, results_of
from bimo.engine.clinsite.rows import GROUP
from bimo.engine.clinsite.section import Section
from bimo.engine.study.records import SUBJECTS, Records
from submissions.engine.runs import Output, Use
from submissions.formats.datasets.model import Dataset
from submissions.formats.spreadsheets.writer import write_workbook

TABLE, EVIDENCE = "pages/clinsite.json", "pages/evidence.parquet"
CLASSES = "pages/classes.json"
KEYS = ["STUDYID", *GROUP, "ENDPOINT"]
COLUMNS = [*KEYS, "Variable", "USUBJID", "Dataset", "Record", "Values"]


def _evidence(section: Section) -> Iterator[pd.DataFrame]:
    study, layout = section.study, section.study.layout

    def frame(variable: str, endpoint: str, records: Records, rows: np.ndarray, details: pd.Series) -> pd.DataFrame:
        found = study.subjects.iloc[records.subject[rows]][["USUBJID", *GROUP]].reset_index(drop=True)
        is_joined = records.name == SUBJECTS
        return found.assign(
            STUDYID=study.id,
            ENDPOINT=endpoint,
            Variable=layout.name_of(variable),
            Dataset=", ".join(each.name for each in study.data.subject_level)
            if is_joined
            else records.origin.names[rows],
            Record=np.nan if is_joined else records.origin.numbers[rows].astype(float),
            Values=details.to_numpy(),
        )[COLUMNS]

    for variable, tally in section.tallies.items():
        if variable in layout:
            yield frame(variable, "", tally.records, tally.rows, tally.details())
    for endpoint in section.endpoints:
        for suffix, population in POPULATIONS.items():
            results = results_of(endpoint, study, population)
            shown = {f"TRTEFFR{suffix}": results}
            if endpoint.statistic == "events":
                shown = {
                    f"TRTEFFR{suffix}": results[results["value"] == 1],
                    f"CENSOR{suffix}": results[results["value"] == 0],
                }
            for variable, own in shown.items():
                if variable in layout and endpoint.records is not None:
                    rows = own.index.to_numpy()
                    yield frame(variable, endpoint.name, endpoint.records, rows, endpoint.details(rows))


def write_trace(sections: list[Section], dataset: Dataset, out: Path) -> list[Output]:
    layout = sections[0].study.layout
    frames = [frame for section in sections for frame in _evidence(section)]
    evidence = pd.concat(frames) if frames else pd.DataFrame(columns=COLUMNS)
    evidence = evidence.sort_values([*KEYS[:4], "Variable", "ENDPOINT", "USUBJID"], kind="stable")
    values = dataset.frame.astype(object).where(dataset.frame.notna(), None).to_numpy().tolist()
    classed = [row for section in sections for row in classes.classes_of(section)]
    sheets: dict[str, Any] = {
        "Clinsite": [list(dataset.types), *values],
        "Rules": [
            ["STUDYID", "Variable", "Label", "Rule"],
            *([s.study.id, v.name, v.label, s.methods[v.meaning].text] for s in sections for v in layout.variables),
        ],
        "Records": [COLUMNS, *evidence.to_numpy().tolist()],
        "Datasets": [
            ["STUDYID", "Dataset", "File", "Records", "Variables"],
            *(
                [s.study.id, name, *counts]
                for s in sections
                for name, counts in sorted(s.study.data.library.row_counts.items())
            ),
        ],
        "Classes": [classes.HEADINGS, *classed],
    }
    write_workbook(out / "traceability.xlsx", sheets)
    table = {
        "variables": [
            {"name": v.name, "label": v.label, "meaning": v.meaning, "type": v.type} for v in layout.variables
        ],
        "rows": values,
        "keys": [[row.get(key) or "" for key in KEYS] for section in sections for row in section.rows],
        "methods": {s.study.id: {name: method.text for name, method in s.methods.items()} for s in sections},
        "statistics": {s.study.id: {endpoint.name: endpoint.statistic for endpoint in s.endpoints} for s in sections},
    }
    (out / TABLE).parent.mkdir(exist_ok=True)
    (out / TABLE).write_text(json.dumps(table))
    (out / CLASSES).write_text(json.dumps([row._asdict() for row in classed]))
    evidence.to_parquet(out / EVIDENCE, index=False)
    return [
        Output(out / "traceability.xlsx", "The rule and the records behind each number", Use.WORKING),
        Output(out / TABLE, "clinsite", Use.PAGE),
        Output(out / EVIDENCE, "Records behind clinsite", Use.PAGE),
        Output(out / CLASSES, "Which value went to which class", Use.PAGE),
    ]
