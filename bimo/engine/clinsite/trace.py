"""The rule and the records behind every number in clinsite: as a workbook, and for the build's pages."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.clinsite import classes
from bimo.engine.clinsite.efficacy import POPULATIONS, results_of
from bimo.engine.clinsite.endpoints import Endpoint
from bimo.engine.clinsite.page_files import CLASSES, EVIDENCE, KEYS, TABLE
from bimo.engine.clinsite.rows import GROUP
from bimo.engine.clinsite.section import Section
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS, Records
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.runs import Output, Use
from submissions.formats.datasets.model import Dataset
from submissions.formats.spreadsheets.writer import write_workbook

COLUMNS = [*KEYS, "Variable", "USUBJID", "Dataset", "Record", "Values"]


class _Source(NamedTuple):
    """The records behind one variable of clinsite."""

    variable: str
    endpoint: str
    records: Records
    rows: np.ndarray
    details: pd.Series


def write_trace(sections: list[Section], dataset: Dataset, out: Path, aide: Aide = NO_AIDE) -> list[Output]:
    evidence = _evidence(sections)
    values = _values(dataset)
    classed = [row for section in sections for row in classes.classes_of(section)]
    sheets: dict[str, Any] = {
        "Clinsite": [list(dataset.types), *values],
        "Rules": _rules_sheet(sections),
        "Records": [COLUMNS, *evidence.to_numpy().tolist()],
        "Datasets": _datasets_sheet(sections),
        "Classes": [classes.HEADINGS, *map(list, classed)],
    }
    aide.start(write_workbook, out / "traceability.xlsx", sheets)
    (out / TABLE).parent.mkdir(exist_ok=True)
    (out / TABLE).write_text(json.dumps(_table_for_pages(sections, values)), encoding="utf-8", newline="\n")
    (out / CLASSES).write_text(json.dumps([row._asdict() for row in classed]), encoding="utf-8", newline="\n")
    evidence.to_parquet(out / EVIDENCE, index=False)
    return [
        Output(out / "traceability.xlsx", "The rule and the records behind each number", Use.WORKING),
        Output(out / TABLE, "clinsite", Use.PAGE),
        Output(out / EVIDENCE, "Records behind clinsite", Use.PAGE),
        Output(out / CLASSES, "Which value went to which class", Use.PAGE),
    ]


def _evidence(sections: list[Section]) -> pd.DataFrame:
    """A row for each record that is counted, or that gives a result."""
    parts = [_evidence_of(source, section.study) for section in sections for source in _sources(section)]
    evidence = pd.concat(parts) if parts else pd.DataFrame(columns=COLUMNS)
    return evidence.sort_values(["STUDYID", *GROUP, "Variable", "ENDPOINT", "USUBJID"], kind="stable")


def _sources(section: Section) -> Iterator[_Source]:
    for variable, tally in section.tallies.items():
        if variable in section.study.layout:
            yield _Source(variable, "", tally.records, tally.rows, tally.details())
    for endpoint in section.endpoints:
        yield from _sources_of_endpoint(endpoint, section.study)


def _sources_of_endpoint(endpoint: Endpoint, study: Study) -> Iterator[_Source]:
    if endpoint.records is None:
        return
    for suffix, population in POPULATIONS.items():
        results = results_of(endpoint, study, population)
        by_variable = {f"TRTEFFR{suffix}": results}
        if endpoint.statistic == "events":
            by_variable = {
                f"TRTEFFR{suffix}": results[results["value"] == 1],
                f"CENSOR{suffix}": results[results["value"] == 0],
            }
        for variable, shown in by_variable.items():
            if variable in study.layout:
                rows = shown.index.to_numpy()
                yield _Source(variable, endpoint.name, endpoint.records, rows, endpoint.details(rows))


def _evidence_of(source: _Source, study: Study) -> pd.DataFrame:
    records, rows = source.records, source.rows
    subjects = records.subject[rows]
    columns: dict[str, Any] = {name: study.subjects[name].array.take(subjects) for name in ["USUBJID", *GROUP]}
    columns["STUDYID"] = study.id
    columns["ENDPOINT"] = source.endpoint
    columns["Variable"] = study.layout.name_of(source.variable)
    columns["Values"] = source.details.to_numpy()
    if records.name == SUBJECTS:  # no file of the user's, so it has no record numbers
        columns["Dataset"] = ", ".join(dataset.name for dataset in study.data.subject_level)
        columns["Record"] = np.nan
    else:
        columns["Dataset"] = records.origin.names[rows]
        columns["Record"] = records.origin.numbers[rows].astype(float)
    return pd.DataFrame({name: columns[name] for name in COLUMNS})


def _values(dataset: Dataset) -> list[list[Any]]:
    """By row, with None for a missing number."""
    rows = dataset.frame.to_numpy(dtype=object).tolist()
    return [[None if pd.isna(value) else value for value in row] for row in rows]


def _rules_sheet(sections: list[Section]) -> list[list[str]]:
    rows = [["STUDYID", "Variable", "Label", "Rule"]]
    for section in sections:
        for variable in section.study.layout.variables:
            rows.append([section.study.id, variable.name, variable.label, section.methods[variable.meaning].text])
    return rows


def _datasets_sheet(sections: list[Section]) -> list[list[Any]]:
    rows: list[list[Any]] = [["STUDYID", "Dataset", "File", "Records", "Variables"]]
    for section in sections:
        for name, (file, records, variables) in sorted(section.study.data.library.row_counts.items()):
            rows.append([section.study.id, name, file, records, variables])
    return rows


def _table_for_pages(sections: list[Section], values: list[list[Any]]) -> dict[str, Any]:
    variables = [
        {"name": variable.name, "label": variable.label, "meaning": variable.meaning, "type": variable.type}
        for variable in sections[0].study.layout.variables
    ]
    keys, methods, statistics = [], {}, {}
    for section in sections:
        keys += [[row.get(key) or "" for key in KEYS] for row in section.rows]
        methods[section.study.id] = {name: method.text for name, method in section.methods.items()}
        statistics[section.study.id] = {endpoint.name: endpoint.statistic for endpoint in section.endpoints}
    return {"variables": variables, "rows": values, "keys": keys, "methods": methods, "statistics": statistics}
