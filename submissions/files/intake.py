"""Taking files into a study."""

import tempfile
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied

from submissions import audit, store
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.files.choices import open_questions
from submissions.files.inspection import LONGEST_NAME as LONGEST_NAME
from submissions.files.inspection import clean_name, describe_stored, inspect
from submissions.files.placing import place_all, place_by_name
from submissions.files.receipt import Receipt
from submissions.files.versions import label_of, make_current, owner_of
from submissions.formats.archives import is_archive, is_litter, unpack
from submissions.inputs import changing
from submissions.models import StoredFile, Study
from submissions.permissions import Can, abilities

State = StoredFile.State


def take_in(
    study: Study,
    user: User | None,
    sources: Iterable[Source],
    batch: str = "",
    taken_for: str = "",
    pending: bool = False,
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


def _abilities(user: User | None, study: Study) -> set[Can]:
    """With no user, it is the installation itself that uploads."""
    return abilities(user, [study]) if user else set(Can)


def _stored_bytes(
    study: Study, user: User | None, sources: Iterable[Source], taken_for: str, receipt: Receipt
) -> list[StoredFile]:
    """The files that the user may upload, inspected and in the store, but not yet the study's."""
    able = _abilities(user, study)
    files = []
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
        for source in _unpacked(sources, Path(scratch), receipt):
            file = inspect(study, source, taken_for)
            if owner_of(file) in able:
                file.sha256 = store.put(source.path)
                file.uploaded_by = user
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
            name = clean_name(file.name)
            if not is_litter(name):
                yield replace(file, name=name)


def set_aside(study: Study) -> list[StoredFile]:
    """The last version of each file that was removed, was not chosen, or gave way to one of another name."""
    in_use = study.files.filter(state=State.CURRENT).values("name")
    others = study.files.filter(state__in=[State.REPLACED, State.REMOVED, State.DECLINED]).exclude(name__in=in_use)
    last_versions = {file.name: file for file in others.order_by("name", "version")}
    return list(last_versions.values())


def _require_owner(file: StoredFile, user: User) -> None:
    if owner_of(file) not in abilities(user, [file.study]):
        raise PermissionDenied(f"This kind of file is for {owner_of(file).who} to change.")


def correct(file: StoredFile, user: User, taken_for: str, dataset: str) -> None:
    before = {"Taken for": label_of(file.taken_for), "Dataset": file.dataset}
    _require_owner(file, user)
    file.taken_for = taken_for
    file.dataset = dataset.upper()
    file.is_corrected = True
    _require_owner(file, user)  # of its new use as well
    describe_stored(file)
    with changing(file.study):
        make_current(file)
        after = {"Taken for": label_of(file.taken_for), "Dataset": file.dataset}
        audit.record(user, file.study, "Corrected a file", file.name, audit.differences(before, after))


def describe_again(file: StoredFile) -> None:
    """After a change to the settings by which it is read."""
    describe_stored(file)
    file.save(update_fields=["summary", "rows", "columns", "problem"])


def save_edited(study: Study, user: User, taken_for: str, name: str, content: bytes) -> None:
    """Store what a form has made of a workbook, as that workbook's next version."""
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
        Path(scratch, name).write_bytes(content)
        receipt = Receipt()
        files = _stored_bytes(study, user, [Source.of(Path(scratch, name))], taken_for, receipt)
    with changing(study):
        for file in files:
            file.is_edited = True
            place_by_name(file, pending=False, able=_abilities(user, study), receipt=receipt)
    if receipt.refused:
        raise PermissionDenied(receipt.refused[0])


def use_version(file: StoredFile, user: User) -> None:
    _require_owner(file, user)
    with changing(file.study):
        make_current(file)
        audit.record(user, file.study, "Put a file in use", f"{file.name}, version {file.version}")


def remove(file: StoredFile, user: User) -> None:
    """The file stays stored: earlier builds rest on it."""
    _require_owner(file, user)
    with changing(file.study):
        file.state = State.REMOVED
        file.save()
        audit.record(user, file.study, "Removed a file", f"{file.name}, version {file.version}")
