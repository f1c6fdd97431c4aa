"""A study's current files as the engine sees them, for the pages that answer while people type."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from bimo import uses
from bimo.engine.spec.sheets import Spec
from bimo.job import OWN_LAYOUT
from bimo.study_now import StudyNow
from submissions.corrections import store
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.inputs import current_files, options_of
from submissions.models import Study

if TYPE_CHECKING:
    from bimo.engine.study.model import Study as EngineStudy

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


def study_now(study: Study) -> StudyNow:
    chosen = options(study)
    return StudyNow(
        key=f"study {study.pk}",
        name=study.name,
        details=_details(study),
        datasets=_sources(study, "dataset"),
        spec_files=_sources(study, uses.SPEC.key, uses.LIST_OF_TABLES.key),
        list_of_tables=next((file.name for file in current_files(study, uses.LIST_OF_TABLES.key)), ""),
        layout=_layout(study, chosen["layout"]),
        encoding=chosen["encoding"],
    )


def _sources(study: Study, *taken_for: str) -> tuple[Source, ...]:
    return tuple(file.source for file in current_files(study, *taken_for))


def _layout(study: Study, choice: str) -> Source | str:
    if choice != OWN_LAYOUT:
        return choice
    return next(iter(_sources(study, uses.LAYOUT.key)), "v3")


def current_spec(study: Study, findings: Findings) -> Spec:
    """For a program: it reads in the caller's process. A page gives `study_now` to a reader."""
    return study_now(study).spec(findings)


def engine_study(study: Study, spec: Spec, findings: Findings) -> AbstractContextManager["EngineStudy"]:
    """For a program, like `current_spec`."""
    return study_now(study).as_one(spec, findings)
