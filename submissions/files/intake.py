"""Taking files into a study."""

import tempfile
import uuid
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction

from submissions import audit, store
from submissions.engine.findings import counted
from submissions.engine.runs import Progress, Source, quiet
from submissions.files.batches import place_in_batches
from submissions.files.choices import open_questions
from submissions.files.edited import compare_beforehand
from submissions.files.inspection import LONGEST_NAME as LONGEST_NAME
from submissions.files.inspection import clean_name, describe_stored, inspect_all
from submissions.files.placing import place_by_name
from submissions.files.receipt import Receipt
from submissions.files.under_way import UnderWay
from submissions.files.unpacking import unpacked
from submissions.files.versions import label_of, make_current, owner_of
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
    is_last: bool = True,
) -> Receipt:
    """Store each file, or a ZIP's files. One that is refused does not hold up the others.

    `is_last` is false where further calls with the same `batch` are to come.
    """
    receipt = Receipt()
    able = _abilities(user, study)
    upload = UnderWay(study, user, batch or uuid.uuid4().hex)
    try:
        with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
            inside = list(unpacked(list(sources), Path(scratch), receipt, upload.report))
            inspected = inspect_all(study, inside, taken_for)
            files = _stored_bytes(inside, inspected, user, able, receipt, upload.report)
        for file in files:
            file.batch = upload.batch
        if taken_for or pending:
            with changing(study):
                for file in files:
                    place_by_name(file, pending, able, receipt)
        else:
            compare_beforehand(files)
            place_in_batches(study, files, able, receipt, upload, is_last)
    finally:
        upload.forget_unless_in_use()
    receipt.note_edits_at_stake()
    receipt.questions = open_questions(study)
    receipt.notices = list(dict.fromkeys(receipt.notices))
    return receipt


def _abilities(user: User | None, study: Study) -> set[Can]:
    """With no user, it is the installation itself that uploads."""
    return abilities(user, [study]) if user else set(Can)


def _stored_bytes(
    sources: list[Source],
    inspected: Iterable[StoredFile],
    user: User | None,
    able: set[Can],
    receipt: Receipt,
    progress: Progress = quiet,
) -> list[StoredFile]:
    """The files that the user may upload, in the store but not yet the study's."""
    storing = []
    writers = ThreadPoolExecutor(store.writes_at_once())
    staging = [writers.submit(store.stage, source.path) for source in sources]  # while a reader looks at them
    try:
        for number, (source, file, staged) in enumerate(zip(sources, inspected, staging, strict=True), 1):
            progress(f"Read {number:,} of {counted(len(sources), 'file')}", number / len(sources))
            if owner_of(file) in able:
                storing.append((file, writers.submit(_keep, staged)))
            else:
                receipt.refused.append(f"{source.name}: This kind of file is for {owner_of(file).who} to upload.")
        for number, (file, sha256) in enumerate(storing):
            progress("Storing the files", number / len(storing))
            file.sha256 = sha256.result()
            file.uploaded_by = user
    finally:
        writers.shutdown(cancel_futures=True)
        for staged in staging:
            if not staged.cancelled() and not staged.exception():
                staged.result().discard()
    return [file for file, _ in storing]


def _keep(staged: Future[store.Staged]) -> str:
    return staged.result().keep()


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


def save_edited(
    study: Study, user: User, taken_for: str, name: str, content: bytes, acting_as: Can | None = None
) -> None:
    """Store what a form has made of a workbook, as that workbook's next version.

    `acting_as` is for a form that opens one part of a workbook to people who may not change the rest.
    """
    receipt = Receipt()
    able = _abilities(user, study) | ({acting_as} if acting_as else set())
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
        workbook = Source(Path(scratch, "edited"), clean_name(name))
        workbook.path.write_bytes(content)
        file = StoredFile(study=study, name=workbook.name, size=len(content), taken_for=taken_for, is_edited=True)
        files = _stored_bytes([workbook], [file], user, able, receipt)
    with changing(study):
        for file in files:
            place_by_name(file, pending=False, able=able, receipt=receipt)
    if receipt.refused:
        raise PermissionDenied(receipt.refused[0])
    if receipt.stored:
        # The form holds the study's lock, under which nobody should wait for a reader.
        transaction.on_commit(lambda: describe_again(receipt.stored[0]), robust=True)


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
