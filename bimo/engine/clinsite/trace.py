"""The rule and the records behind every number in clinsite: as a workbook, and for the build's pages."""

import json
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.clinsite import classes
from bimo.engine.clinsite.efficacy import POPULATIONS, results_of
from bimo.engine.clinsite.endpoints import Endpoint
from bimo.engine.clinsite.page_files import CLASSES, EVIDENCE, KEYS, TABLE
from bimo.engine.clinsite.rows import GROUP, groups_of
from bimo.engine.clinsite.section import Section
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS, Records
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.runs import Output, Use
from submissions.formats.datasets.model import STR, Dataset
from submissions.formats.spreadsheets.writer import write_workbook

COLUMNS = [*KEYS, "Variable", "USUBJID", "Dataset", "Record", "Values"]
IN_ORDER = itemgetter(*map(COLUMNS.index, ["STUDYID", *GROUP, "Variable", "ENDPOINT", "USUBJID"]))


class _Source(NamedTuple):
    """The records behind one variable of clinsite."""

    variable: str
    endpoint: str
    records: Records
    rows: np.ndarray
    details: pd.Series


def write_trace(
    sections: list[Section], dataset: Dataset, out: Path, aide: Aide = NO_AIDE, for_pages: bool = True
) -> list[Output]:
    evidence = _evidence(sections)
    values = _values(dataset)
    classed = [row for section in sections for row in classes.classes_of(section)]
    sheets: dict[str, Any] = {
        "Clinsite": [list(dataset.types), *values],
        "Rules": _rules_sheet(sections),
        "Records": [COLUMNS, *evidence],
        "Datasets": _datasets_sheet(sections),
        "Classes": [classes.HEADINGS, *map(list, classed)],
    }
    aide.start(write_workbook, out / "traceability.xlsx", sheets)
    workbook = Output(out / "traceability.xlsx", "The rule and the records behind each number", Use.WORKING)
    if not for_pages:
        return [workbook]
    (out / TABLE).parent.mkdir(exist_ok=True)
    (out / TABLE).write_text(json.dumps(_table_for_pages(sections, values)), encoding="utf-8", newline="\n")
    (out / CLASSES).write_text(json.dumps([row._asdict() for row in classed]), encoding="utf-8", newline="\n")
    _as_frame(evidence).to_parquet(out / EVIDENCE, index=False)
    return [
        workbook,
        Output(out / TABLE, "clinsite", Use.PAGE),
        Output(out / EVIDENCE, "Records behind clinsite", Use.PAGE),
        Output(out / CLASSES, "Which value went to which class", Use.PAGE),
    ]


def _evidence(sections: list[Section]) -> list[list[Any]]:
    """A row for each record that is counted, or that gives a result."""
    return sorted((row for section in sections for row in _evidence_of(section)), key=IN_ORDER)


def _as_frame(evidence: list[list[Any]]) -> pd.DataFrame:
    types = dict.fromkeys(COLUMNS, STR) | {"Record": float}
    columns = {name: [row[place] for row in evidence] for place, name in enumerate(COLUMNS)}
    return pd.DataFrame({name: pd.Series(values, dtype=types[name]) for name, values in columns.items()})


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


def _evidence_of(section: Section) -> Iterator[list[Any]]:
    """Rows of COLUMNS."""
    study = section.study
    ids, groups = study.subjects["USUBJID"].tolist(), groups_of(study, study.subjects.index)
    for source in _sources(section):
        variable, subjects = study.layout.name_of(source.variable), source.records.subject[source.rows].tolist()
        for subject, origin, details in zip(subjects, _origins(source), source.details.tolist(), strict=True):
            yield [study.id, *groups[subject], source.endpoint, variable, ids[subject], *origin, details]


def _origins(source: _Source) -> list[tuple[str, float]]:
    """Each record's dataset and number."""
    records, rows = source.records, source.rows
    if records.name == SUBJECTS:  # no file of the user's, so it has no record numbers
        return [(", ".join(dataset.name for dataset in records.study.subject_level), np.nan)] * len(rows)
    return list(zip(records.origin.names[rows], records.origin.numbers[rows].astype(float).tolist(), strict=True))


def _values(dataset: Dataset) -> list[list[Any]]:
    """By row, with None for a missing number."""
    rows = zip(*(values.tolist() for _, values in dataset.frame.items()), strict=True)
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
