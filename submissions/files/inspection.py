"""Looking into an uploaded file: its name, what it is for, and what can be said of it."""

from pathlib import PurePosixPath

from submissions.engine.findings import Findings, Refusal
from submissions.engine.operating_system import moment_at
from submissions.engine.runs import Source
from submissions.files.folders import is_same_place
from submissions.files.versions import namesakes
from submissions.formats.archives import read_bytes, relative_name
from submissions.formats.datasets.reader import dataset_name
from submissions.formats.spreadsheets import reader as spreadsheets
from submissions.kinds.declarations import file_uses
from submissions.kinds.recognition import DATASET, Description, Probe
from submissions.models import StoredFile, Study
from submissions.storable import storable, storable_name

LONGEST_NAME = 255
LONGEST_DATASET_NAME = 100


def clean_name(uploaded: str) -> str:
    """With its folders. Of a name that is too long, the end is kept."""
    return relative_name(storable_name(uploaded))[-LONGEST_NAME:]


def inspect(study: Study, source: Source, taken_for: str) -> StoredFile:
    """A row for the file, not yet saved. With `taken_for` blank, the file is recognized."""
    path = PurePosixPath(source.name)
    file = StoredFile(
        study=study,
        name=path.name,
        folder="/".join(path.parts[:-1]),
        size=source.path.stat().st_size,
        modified=moment_at(source.modified) if source.modified else None,
    )
    probe = Probe(Source(source.path, path.name), file.folder, study.settings)
    earlier = _earlier_version(file)
    if taken_for:
        file.taken_for = taken_for
    elif earlier and earlier.is_corrected:
        file.taken_for = earlier.taken_for
        file.dataset = earlier.dataset
        file.is_corrected = True
    else:
        file.taken_for = next((use.key for use in file_uses().values() if use.fits(probe)), "")
    _describe(file, probe)
    return file


def describe_stored(file: StoredFile) -> None:
    """Fill in its summary, size and problem anew. The caller saves it."""
    _describe(file, Probe(file.source, file.folder, file.study.settings))


def _earlier_version(file: StoredFile) -> StoredFile | None:
    """The file of its name in use: from the same folder, or else the same place, or else any."""
    in_use = namesakes(file.study, file.name, StoredFile.State.CURRENT)
    in_its_folder = [stored for stored in in_use if stored.folder == file.folder]
    in_its_place = [stored for stored in in_use if is_same_place(file.folder, stored.folder)]
    return next(iter(in_its_folder or in_its_place or in_use), None)


def _describe(file: StoredFile, probe: Probe) -> None:
    if file.taken_for == DATASET.key:
        file.dataset = storable(file.dataset or dataset_name(probe.source))[:LONGEST_DATASET_NAME]
    else:
        file.dataset = ""
    try:
        description = _read(file, probe)
        file.problem = ""
    except Refusal as refusal:
        description = Description()
        file.problem = storable(str(refusal))
    file.summary = storable(description.summary)
    file.rows = description.rows
    file.columns = description.columns


def _read(file: StoredFile, probe: Probe) -> Description:
    """Raises Refusal for a broken file."""
    if use := file_uses().get(file.taken_for):
        return use.describe(probe)
    if not file.size:
        read_bytes(probe.source, 1)  # to say that it is empty
    elif probe.suffix in spreadsheets.SUFFIXES and not probe.sheets:
        spreadsheets.read_sheets(probe.source, Findings())  # to say why it was not recognized
    return Description()
