"""The one name that a study's folders have in the eCTD."""

from collections.abc import Iterable
from functools import lru_cache

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import slug, tidy
from submissions.frozen import FrozenStudy
from submissions.inputs import current_files
from submissions.kinds.declarations import kinds
from submissions.kinds.recognition import DATASET
from submissions.models import Build, Deliverable, Study
from submissions.readers.pool import read_apart
from submissions.storable import storable


def study_id(study: Study) -> str:
    """STUDYID in ADSL, DM or else the smallest dataset. Blank if the data names no study, or several."""
    return storable(_given_by_a_kind(study) or _id_in_data(study))


def study_ids(deliverable: Deliverable) -> dict[int, str]:
    """By each study's key. It waits for a reader, so call it with no lock held."""
    return {study.pk: study_id(study) for study in deliverable.studies.all()}


def _given_by_a_kind(study: Study) -> str:
    for kind in kinds().values():
        if given := kind.study_id(study):
            return given
    return ""


def _id_in_data(study: Study) -> str:
    datasets = sorted((file for file in current_files(study, DATASET.key) if file.rows), key=lambda file: file.size)
    subject_level = [file for name in ("ADSL", "DM") for file in datasets if name in file.dataset.split("_")]
    smallest = datasets[:1]
    for file in [*subject_level, *smallest]:
        if ids := _ids_in(file.source):
            return ids[0] if len(ids) == 1 else ""
    return ""


@lru_cache(maxsize=256)
def _ids_in(source: Source) -> list[str]:
    """A reader's limit stops the build from starting: to go on without the id would misname the study's folders."""
    return read_apart(_read_ids, source)


def _read_ids(source: Source) -> list[str]:
    from submissions.formats.datasets.reader import read_dataset

    try:
        values = read_dataset(source, Findings()).variable("STUDYID").text()
    except Refusal:
        return []
    return sorted(set(map(tidy, values.unique())) - {""})


def _frozen(build: Build, study: Study) -> FrozenStudy:
    """The study's share of the build. A build of the first release does not say whose a share is."""
    for frozen in build.frozen_studies:
        if frozen.id in (study.pk, None):
            return frozen
    return FrozenStudy(study.name, details={}, files=())


def folder_when_built(build: Build, study: Study) -> str:
    """By what was frozen into the build, so that a new name or new data leaves a release as it was."""
    frozen = _frozen(build, study)
    return slug(frozen.study_id or frozen.name)


def shared_folder(builds: Iterable[Build], study: Study) -> str:
    """That of the latest build whose data gave an id, or else of the latest build.

    Blank if none of the builds recorded an id, not even a blank one: those keep the folders that they were released in.
    """
    recorded = [build for build in builds if _frozen(build, study).study_id is not None]
    if not recorded:
        return ""
    with_an_id = [build for build in recorded if _frozen(build, study).study_id]
    latest = max(with_an_id or recorded, key=lambda build: build.pk)
    return folder_when_built(latest, study)
