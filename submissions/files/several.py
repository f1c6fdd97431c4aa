"""Removing several files at once, or taking them for something else: all of them, or none."""

from django.contrib.auth.models import User

from submissions import audit
from submissions.engine.findings import Refusal, listed
from submissions.files.inspection import describe_all
from submissions.files.versions import is_single, label_of, make_current, owner_of
from submissions.inputs import changing
from submissions.models import AuditEntry, StoredFile, Study
from submissions.permissions import abilities

DESCRIBED = ["taken_for", "is_corrected", "dataset", "problem", "summary", "rows", "columns"]


def overtaken() -> Refusal:
    message = "Someone has replaced or removed one of these files meanwhile, so nothing was done."
    return Refusal("upload.choice", message, remedy="Tick the files again.")


def check_owner(study: Study, user: User, files: list[StoredFile]) -> None:
    able = abilities(user, [study])
    if others := [file for file in files if owner_of(file) not in able]:
        names = listed(file.name for file in others)
        raise Refusal("upload.choice", f"Nothing was changed: it takes {owner_of(others[0]).who} to change {names}.")


def remove_all(study: Study, user: User, files: list[StoredFile]) -> None:
    """They stay stored: earlier builds rest on them."""
    check_owner(study, user, files)
    with changing(study):
        _check_unchanged(study, _uses(files))
        study.files.filter(pk__in=[file.pk for file in files]).update(state=StoredFile.State.REMOVED)
        record_all(study, user, "Removed a file", files)


def take_all_for(study: Study, user: User, files: list[StoredFile], taken_for: str) -> list[StoredFile]:
    """Returns the files whose place they take."""
    check_owner(study, user, files)
    uses_before = _uses(files)
    datasets_before = {file.pk: file.dataset for file in files}
    for file in files:
        file.taken_for = taken_for
        file.is_corrected = True
    check_owner(study, user, files)  # of their new use as well
    if len(files) > 1 and is_single(files[0]):
        raise Refusal("upload.choice", f"A study has one file taken for {label_of(taken_for)}.", remedy="Tick one.")
    describe_all(study, files)
    with changing(study):
        _check_unchanged(study, uses_before)
        replaced = make_current(files[0])
        for file in files:
            file.save(update_fields=DESCRIBED)
        entries = [_correction(file, user, uses_before[file.pk], datasets_before[file.pk]) for file in files]
        AuditEntry.objects.bulk_create(entries)
    return replaced


def record_all(study: Study, user: User, action: str, files: list[StoredFile]) -> None:
    """An entry for each, as if it had been done alone, so that the trail is searched by a file's name."""
    entries = [audit.entry(user, study, action, f"{file.name}, version {file.version}", ()) for file in files]
    AuditEntry.objects.bulk_create(entries)


def _correction(file: StoredFile, user: User, use_before: str, dataset_before: str) -> AuditEntry:
    before = {"Taken for": label_of(use_before), "Dataset": dataset_before}
    after = {"Taken for": label_of(file.taken_for), "Dataset": file.dataset}
    return audit.entry(user, file.study, "Corrected a file", file.name, audit.differences(before, after))


def _uses(files: list[StoredFile]) -> dict[int, str]:
    return {file.pk: file.taken_for for file in files}


def _check_unchanged(study: Study, uses: dict[int, str]) -> None:
    """Under the study's lock."""
    in_use = study.files.filter(state=StoredFile.State.CURRENT).values_list("pk", "taken_for")
    if not set(uses.items()) <= set(in_use):
        raise overtaken()
