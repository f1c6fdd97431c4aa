"""The one name that a study's folders have in the eCTD."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import slug, tidy
from submissions.formats.datasets.reader import read_dataset
from submissions.inputs import current_files
from submissions.kinds.declarations import kinds
from submissions.kinds.recognition import DATASET
from submissions.models import Build, Study


def study_id(study: Study) -> str:
    """STUDYID in ADSL, DM or else the smallest dataset. Blank if the data names no study, or several."""
    for kind in kinds().values():
        if given := kind.study_id(study):
            return given
    datasets = sorted((file for file in current_files(study, DATASET.key) if file.rows), key=lambda file: file.size)
    subject_level = [file for name in ("ADSL", "DM") for file in datasets if name in file.dataset.split("_")]
    for file in [*subject_level, *datasets[:1]]:
        if ids := _ids_in(file.source):
            return ids[0] if len(ids) == 1 else ""
    return ""


@lru_cache(maxsize=256)
def _ids_in(source: Source) -> list[str]:
    try:
        values = read_dataset(source, Findings()).variable("STUDYID").text()
    except Refusal:
        return []
    return sorted(set(map(tidy, values.unique())) - {""})


def _frozen(build: Build, study: Study) -> dict[str, Any]:
    return next((frozen for frozen in build.inputs if frozen.get("id", study.pk) == study.pk), {})


def folder_when_built(build: Build, study: Study) -> str:
    """By what was frozen into the build, so that a new name or new data leaves a release as it was."""
    frozen = _frozen(build, study)
    return slug(frozen.get("study_id") or frozen.get("name", study.name))


def shared_folder(builds: Iterable[Build], study: Study) -> str:
    """That of the latest build whose data gave an id, or else of the latest build.

    Blank if none of the builds recorded an id, not even a blank one: those keep the folders that they were released in.
    """
    recorded = [build for build in builds if "study_id" in _frozen(build, study)]
    if not recorded:
        return ""
    latest = max(recorded, key=lambda build: (bool(_frozen(build, study)["study_id"]), build.pk))
    return folder_when_built(latest, study)
