"""Taking files into a study."""

import re
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied

from submissions import audit, store
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.files.choices import open_questions
from submissions.files.folders import is_same_place
from submissions.files.placing import Receipt, place_all, place_by_name
from submissions.files.versions import label_of, make_current, namesakes, owner_of
from submissions.formats.archives import is_archive, is_litter, read_bytes, relative_name, unpack
from submissions.formats.datasets.reader import dataset_name
from submissions.formats.spreadsheets import reader as spreadsheets
from submissions.inputs import changing
from submissions.kinds.declarations import file_uses
from submissions.kinds.recognition import DATASET, Probe
from submissions.models import StoredFile, Study
from submissions.permissions import Can, abilities

State = StoredFile.State
LONGEST_NAME = 255


def take_in(
    study: Study, user: Any, sources: Iterable[Source], batch: str = "", taken_for: str = "", pending: bool = False
) -> Receipt:
    """Store each file, or a ZIP's files. One that is refused does not hold up the others."""
    receipt = Receipt()
    able = _abilities(user, study)
    files = _stored_bytes(study, user, sources, taken_for, receipt)
    batch = batch or uuid.uuid4().hex
    for file in files:
        file.batch = batch
    with changing(study):
        if taken_for or pending:
            for file in files:
                place_by_name(file, pending, able, receipt)
        else:
            place_all(files, able, receipt)
        receipt.questions = open_questions(study)
    receipt.notices = list(dict.fromkeys(receipt.notices))
    return receipt


def _abilities(user: Any, study: Study) -> set[Can]:
    """With no user, it is the installation itself that uploads."""
    return abilities(user, [study]) if user else set(Can)


def _stored_bytes(
    study: Study, user: Any, sources: Iterable[Source], taken_for: str, receipt: Receipt
) -> list[StoredFile]:
    """The files that the user may upload, inspected and in the store, but not yet the study's."""
    able = _abilities(user, study)
    files = []
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH) as scratch:
        for source in _unpacked(sources, Path(scratch), receipt):
            file = _inspect(study, source, taken_for)
            if owner_of(file) in able:
                file.sha256, file.uploaded_by = store.put(source.path), user
                files.append(file)
            else:
                receipt.refused.append(f"{source.name}: This kind of file is for {owner_of(file).who} to upload.")
    return files


def _unpacked(sources: Iterable[Source], scratch: Path, receipt: Receipt) -> Iterator[Source]:
    for number, source in enumerate(sources):
        try:
            inside = unpack(source, scratch / str(number)) if is_archive(source) else [source]
        except Refusal as refusal:
            receipt.refused.append(str(refusal))
            continue
        if not inside:
            receipt.refused.append(f"{source.name}: The ZIP holds no files. Zip the folder's content again.")
        for file in inside:
            name = relative_name(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", file.name))[-LONGEST_NAME:]
            if not is_litter(name):
                yield replace(file, name=name)


def _inspect(study: Study, source: Source, taken_for: str) -> StoredFile:
    path = PurePosixPath(source.name)
    file = StoredFile(study=study, name=path.name, folder="/".join(path.parts[:-1]), size=source.path.stat().st_size)
    file.modified = datetime.fromtimestamp(source.modified, UTC) if source.modified else None
    probe = Probe(Source(source.path, path.name), file.folder, study.settings)
    in_use = namesakes(study, path.name, State.CURRENT)
    in_its_place = [stored for stored in in_use if is_same_place(file.folder, stored.folder)]
    earlier = min(in_its_place or in_use, key=lambda stored: stored.folder != file.folder, default=None)
    if earlier and earlier.is_corrected and not taken_for:
        file.taken_for, file.dataset, file.is_corrected = earlier.taken_for, earlier.dataset, True
    else:
        file.taken_for = taken_for or next((use.key for use in file_uses().values() if use.fits(probe)), "")
    _describe(file, probe)
    return file


def _describe(file: StoredFile, probe: Probe) -> None:
    file.dataset = (file.dataset or dataset_name(probe.source))[:100] if file.taken_for == DATASET.key else ""
    file.summary, file.rows, file.columns, file.problem = "", None, None, ""
    try:
        if use := file_uses().get(file.taken_for):
            found = use.describe(probe)
            file.summary, file.rows, file.columns = found.summary.replace("\x00", ""), found.rows, found.columns
        elif not file.size:
            read_bytes(probe.source, 1)  # to say that it is empty
        elif probe.suffix in spreadsheets.SUFFIXES and not probe.sheets:
            spreadsheets.read_sheets(probe.source, Findings())  # to say why it was not recognized
    except Refusal as refusal:
        file.problem = str(refusal).replace("\x00", "")


def set_aside(study: Study) -> list[StoredFile]:
    """The last version of each file that was removed, was not chosen, or gave way to one of another name."""
    in_use = study.files.filter(state=State.CURRENT).values("name")
    others = study.files.filter(state__in=[State.REPLACED, State.REMOVED, State.DECLINED]).exclude(name__in=in_use)
    return list({file.name: file for file in others.order_by("name", "version")}.values())


def _require_owner(file: StoredFile, user: Any) -> None:
    if owner_of(file) not in abilities(user, [file.study]):
        raise PermissionDenied(f"This kind of file is for {owner_of(file).who} to change.")


def correct(file: StoredFile, user: Any, taken_for: str, dataset: str) -> None:
    before = {"Taken for": label_of(file.taken_for), "Dataset": file.dataset}
    _require_owner(file, user)
    file.taken_for, file.dataset, file.is_corrected = taken_for, dataset.upper(), True
    _require_owner(file, user)
    _describe(file, Probe(file.source, file.folder, file.study.settings))
    with changing(file.study):
        make_current(file)
        after = {"Taken for": label_of(file.taken_for), "Dataset": file.dataset}
        audit.record(user, file.study, "Corrected a file", file.name, audit.differences(before, after))


def describe_again(file: StoredFile) -> None:
    """After a change to the settings by which it is read."""
    _describe(file, Probe(file.source, file.folder, file.study.settings))
    file.save(update_fields=["summary", "rows", "columns", "problem"])


def save_edited(study: Study, user: Any, taken_for: str, name: str, content: bytes) -> None:
    """Store what a form has made of a workbook, as that workbook's next version."""
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH) as scratch:
        Path(scratch, name).write_bytes(content)
        receipt = Receipt()
        files = _stored_bytes(study, user, [Source.of(Path(scratch, name))], taken_for, receipt)
    with changing(study):
        for file in files:
            file.is_edited = True
            place_by_name(file, False, _abilities(user, study), receipt)
    if receipt.refused:
        raise PermissionDenied(receipt.refused[0])


def use_version(file: StoredFile, user: Any) -> None:
    _require_owner(file, user)
    with changing(file.study):
        make_current(file)
        audit.record(user, file.study, "Put a file in use", f"{file.name}, version {file.version}")


def remove(file: StoredFile, user: Any) -> None:
    """The file stays stored: earlier builds rest on it."""
    _require_owner(file, user)
    with changing(file.study):
        file.state = State.REMOVED
        file.save()
        audit.record(user, file.study, "Removed a file", f"{file.name}, version {file.version}")
