"""A study's current files as the engine sees them, for the pages that answer while people type."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from bimo import uses
from bimo.engine.spec.layouts import Layout, read_layout
from bimo.engine.spec.sheets import Spec
from bimo.engine.spec.workbook import read_spec
from bimo.engine.study import model as engine
from bimo.engine.study.loading import studies_in
from bimo.engine.study.records import StudyData
from bimo.job import OWN_LAYOUT
from submissions.corrections import store
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.datasets.library import Library
from submissions.inputs import current_files, options_of
from submissions.models import Study

DETAILS = {
    "TITLE": "title", "SPONSOR": "sponsor", "SPONCNT": "sponsor_count", "UNDERIND": "under_ind",
    "IND": "ind", "NDA": "nda", "BLA": "bla", "SUPPNUM": "supplement",
}  # fmt: skip


def frozen_details(study: Study) -> dict[str, Any]:
    """The arguments of a StudyInput that are not files."""
    return {
        "name": study.name,
        "details": _details(study),
        "fdf_columns": study.settings.get(uses.FDF_COLUMNS, {}),
        "corrections": [
            correction | {"site": number}
            for number, corrections in store.of_sites(study).items()
            for correction in corrections
        ],
    }


def _details(study: Study) -> dict[str, str]:
    return {variable: getattr(study, field) for variable, field in DETAILS.items()}


def options(study: Study) -> dict[str, Any]:
    return options_of(study.deliverables.get(kind="bimo", pool_name=""))


def current_spec(study: Study, findings: Findings) -> Spec:
    files = current_files(study, uses.SPEC.key, uses.LIST_OF_TABLES.key)
    return read_spec([file.source for file in files], findings, options(study)["encoding"])


def _layout(study: Study, choice: str) -> Layout:
    if choice != OWN_LAYOUT:
        return read_layout(choice, Findings())
    uploaded = current_files(study, uses.LAYOUT.key)
    return read_layout(uploaded[0].source if uploaded else "v3", Findings())


@lru_cache(maxsize=2)
def _library(sources: tuple[Source, ...], encoding: str) -> tuple[Library, threading.RLock]:
    return Library(sources, Findings(), encoding), threading.RLock()


@contextmanager
def _datasets(study: Study, findings: Findings) -> Iterator[Library]:
    """Datasets stay in memory between requests."""
    sources = tuple(file.source for file in current_files(study, "dataset"))
    library, lock = _library(sources, options(study)["encoding"])
    with lock:
        library.findings = findings
        yield library


@contextmanager
def engine_study(study: Study, spec: Spec, findings: Findings) -> Iterator[engine.Study]:
    """All the data as one study. Raises Refusal until it has subjects."""
    layout = _layout(study, options(study)["layout"])
    details = _details(study)
    with _datasets(study, findings) as library:
        yield engine.Study(StudyData(library), spec, layout, study.name, details)


@contextmanager
def engine_studies(study: Study, spec: Spec, findings: Findings) -> Iterator[list[engine.Study]]:
    """Each study that the data holds, as a build would part them."""
    layout = _layout(study, options(study)["layout"])
    details = _details(study)
    with _datasets(study, findings) as library:
        yield studies_in(library, spec, layout, study.name, details)
