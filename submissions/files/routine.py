"""Placing by the hundred the files that can raise no question: new names, unchanged files and plain next versions."""

from collections import defaultdict

from django.db.models import Q

from submissions.files import versions
from submissions.files.placing import came_in, is_older
from submissions.files.receipt import Receipt
from submissions.models import StoredFile, Study

State = StoredFile.State


def place_routine(study: Study, files: list[StoredFile], receipt: Receipt) -> list[StoredFile]:
    """For files that have no namesake in their upload. Returns those that need `placing.place`."""
    histories = _histories(study, files)
    not_routine = []
    unchanged = []
    added = []
    for file in files:
        history = histories[file.name]
        in_use = next((stored for stored in history if stored.state == State.CURRENT), None)
        if history and not _follows_on(file, in_use, history):
            not_routine.append(file)
        elif in_use and in_use.sha256 == file.sha256 and in_use.problem and not file.problem:
            not_routine.append(file)  # it could be read this time
        elif in_use and in_use.sha256 == file.sha256:
            in_use.seen_in = file.batch
            unchanged.append(in_use)
        else:
            file.version = 1 + max((stored.version for stored in history), default=0)
            file.replaces = in_use
            added.append(file)
    _note_unchanged(unchanged, receipt)
    _add(added, receipt)
    return not_routine


def _histories(study: Study, files: list[StoredFile]) -> dict[str, list[StoredFile]]:
    """Every file that the study has had under each of these names, with or without a folder before it."""
    names = {file.name for file in files}
    with_folders = study.files.filter(name__contains="/").values_list("pk", "name")
    beside = [pk for pk, name in with_folders if name.rpartition("/")[2] in names]
    histories = defaultdict(list)
    for stored in study.files.filter(Q(name__in=names) | Q(pk__in=beside)):
        histories[stored.plain_name].append(stored)
    return histories


def _follows_on(file: StoredFile, in_use: StoredFile | None, history: list[StoredFile]) -> bool:
    """Whether it is plainly the file in use again, under a name that has never been in question."""
    if in_use is None or came_in(in_use, file.batch) or is_older(file, in_use):
        return False
    was_in_question = any(
        stored.name != file.name or stored.state in (State.HELD, State.DECLINED) for stored in history
    )
    return not was_in_question and (in_use.folder, in_use.taken_for) == (file.folder, file.taken_for)


def _note_unchanged(files: list[StoredFile], receipt: Receipt) -> None:
    if files:
        StoredFile.objects.filter(pk__in=[file.pk for file in files]).update(seen_in=files[0].seen_in)
        receipt.unchanged += files


def _add(files: list[StoredFile], receipt: Receipt) -> None:
    versions.add_all_in_use(files)
    receipt.stored += files
    for file in files:
        receipt.note_put_in_use(file, [file.replaces] if file.replaces else [])
