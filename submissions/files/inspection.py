"""Having a reader look into uploaded files, and keeping what it found."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from submissions.engine.operating_system import moment_at
from submissions.engine.runs import Source
from submissions.files.folders import is_same_place
from submissions.files.looking import Look, Reached, look_for_a_turn
from submissions.files.versions import namesakes
from submissions.formats.archives import relative_name
from submissions.models import StoredFile, Study
from submissions.readers.pool import read_apart
from submissions.readers.process import Stopped
from submissions.storable import storable, storable_name

LONGEST_NAME = 255
LONGEST_DATASET_NAME = 100
LARGEST_QUICK = 1_000_000  # bytes; a person who saves a form does not wait behind uploads
FILES_PER_TURN = 200  # at most


def clean_name(uploaded: str) -> str:
    """With its folders. Of a name that is too long, the end is kept."""
    return relative_name(storable_name(uploaded))[-LONGEST_NAME:]


def inspect_all(study: Study, sources: list[Source], taken_for: str) -> Iterator[StoredFile]:
    """A row for each file in turn, not yet saved. With `taken_for` blank, the files are recognized."""
    corrected = {file.plain_name for file in study.files.filter(state=StoredFile.State.CURRENT, is_corrected=True)}
    files = [_new_row(study, source) for source in sources]
    looks = []
    for source, file in zip(sources, files, strict=True):
        look = Look(Source(source.path, file.name), file.folder, taken_for or None)
        earlier = _earlier_version(file) if file.name in corrected and not taken_for else None
        if earlier and earlier.is_corrected:
            file.is_corrected = True
            look = replace(look, taken_for=earlier.taken_for, dataset=earlier.dataset)
        looks.append(look)
    for file, look in zip(files, _looked_at(looks, study.settings, is_slow=True), strict=True):
        _fill_in(file, look)
        yield file


def describe_stored(file: StoredFile) -> None:
    """Fill in its summary, size and problem anew. The caller saves it."""
    look = Look(file.source, file.folder, file.taken_for, file.dataset)
    _fill_in(file, next(_looked_at([look], file.study.settings, is_slow=file.size > LARGEST_QUICK)))


def describe_all(study: Study, files: list[StoredFile]) -> None:
    """As `describe_stored`, with many files in each turn of the reader."""
    looks = [Look(file.source, file.folder, file.taken_for, file.dataset) for file in files]
    for file, look in zip(files, _looked_at(looks, study.settings, is_slow=True), strict=True):
        _fill_in(file, look)


def _new_row(study: Study, source: Source) -> StoredFile:
    path = PurePosixPath(source.name)
    return StoredFile(
        study=study,
        name=path.name,
        folder="/".join(path.parts[:-1]),
        size=source.path.stat().st_size,
        modified=moment_at(source.modified) if source.modified else None,
    )


def _earlier_version(file: StoredFile) -> StoredFile | None:
    """The file of its name in use: from the same folder, or else the same place, or else any."""
    in_use = namesakes(file.study, file.name, StoredFile.State.CURRENT)
    in_its_folder = [stored for stored in in_use if stored.folder == file.folder]
    in_its_place = [stored for stored in in_use if is_same_place(file.folder, stored.folder)]
    return next(iter(in_its_folder or in_its_place or in_use), None)


def _looked_at(looks: list[Look], settings: dict[str, Any], is_slow: bool) -> Iterator[Look]:
    """A few at a time, so that uploads take turns at the reader."""
    done = 0
    while done < len(looks):
        for look in _one_turn(looks, done, settings, is_slow):
            done += 1
            yield look


def _one_turn(looks: list[Look], start: int, settings: dict[str, Any], is_slow: bool) -> list[Look]:
    """If a file ends its reader, nothing is returned, and that file gets its problem in `looks`."""
    stages = []
    try:
        turn = looks[start : start + FILES_PER_TURN]
        return read_apart(
            look_for_a_turn, turn, settings, is_slow=is_slow, progress=lambda stage, _: stages.append(stage)
        )
    except Stopped as stopped:
        if not stages:
            raise
        reached = Reached.parse(stages[-1])
        look = looks[start + reached.place]
        problem = str(replace(stopped.finding, location=look.source.location))
        looks[start + reached.place] = replace(
            look, taken_for=reached.taken_for, dataset=reached.dataset, problem=problem
        )
        return []


def _fill_in(file: StoredFile, look: Look) -> None:
    file.taken_for = look.taken_for or ""
    file.dataset = storable(look.dataset)[:LONGEST_DATASET_NAME]
    file.problem = storable(look.problem)
    file.summary = storable(look.description.summary)
    file.rows = look.description.rows
    file.columns = look.description.columns
