"""Storing a file's versions, and putting one in use. All of it runs inside `changing`."""

from itertools import count

from django.db.models import Max, Q

from submissions import audit
from submissions.kinds.declarations import file_uses
from submissions.models import AuditEntry, StoredFile, Study
from submissions.permissions import Can

State = StoredFile.State


def owner_of(file: StoredFile) -> Can:
    use = file_uses().get(file.taken_for)
    return use.owner if use else Can.UPLOAD


def label_of(taken_for: str) -> str:
    return file_uses()[taken_for].label if taken_for in file_uses() else "Not used"


def is_single(file: StoredFile) -> bool:
    use = file_uses().get(file.taken_for)
    return bool(use and use.is_single)


def shares_name(file: StoredFile) -> bool:
    use = file_uses().get(file.taken_for)
    return bool(use and use.shares_name)


def stand_side_by_side(file: StoredFile, other: StoredFile) -> bool:
    """Takes the define.xml of SDTM and that of ADaM. Leaves either and a define.xml that has no use."""
    have_two_uses = file.taken_for and other.taken_for and file.taken_for != other.taken_for
    return bool(have_two_uses) and (shares_name(file) or shares_name(other))


def namesakes(study: Study, plain_name: str, state: str, **conditions: str) -> list[StoredFile]:
    files = study.files.filter(name__endswith=plain_name, state=state, **conditions)
    return [file for file in files if file.plain_name == plain_name]


def free_name(file: StoredFile) -> str:
    """To stand beside the files of its name: with its folder, or else with a number."""
    taken = {namesake.name for namesake in namesakes(file.study, file.plain_name, State.CURRENT)}
    if file.path not in taken:
        return file.path
    numbered = (f"{number}/{file.plain_name}" for number in count(2))
    return next(name for name in numbered if name not in taken)


def save_as(file: StoredFile, name: str, state: str) -> None:
    """As the next version of that name."""
    if file.pk is None or name != file.name:
        last = file.study.files.filter(name=name).aggregate(last=Max("version"))["last"]
        file.name = name
        file.version = (last or 0) + 1
    file.state = state
    file.save()


def add(file: StoredFile, name: str, state: str) -> None:
    current = file.study.files.filter(name=name, state=State.CURRENT).first()
    save_as(file, name, state)
    _audit_entry(file, current).save()


def add_all_in_use(files: list[StoredFile]) -> None:
    """As `add` and `make_current`, for files that have their `version` and know what each `replaces`."""
    replaced = [file.replaces.pk for file in files if file.replaces]
    StoredFile.objects.filter(pk__in=replaced).update(state=State.REPLACED)
    for file in files:
        file.state = State.CURRENT
    StoredFile.objects.bulk_create(files)
    AuditEntry.objects.bulk_create(_audit_entry(file, file.replaces) for file in files)


def _audit_entry(file: StoredFile, current: StoredFile | None) -> AuditEntry:
    changes = [("SHA-256", current and current.sha256, file.sha256), ("Taken for", "", label_of(file.taken_for))]
    if file.folder:
        changes.append(("Folder", current and current.folder, file.folder))
    return audit.entry(file.uploaded_by, file.study, "Uploaded", f"{file.name}, version {file.version}", changes)


def make_current(file: StoredFile) -> list[StoredFile]:
    """Returns the files whose place it takes."""
    rivals = Q(name=file.name)
    if is_single(file):
        rivals |= Q(taken_for=file.taken_for)
    in_use = file.study.files.filter(rivals, state=State.CURRENT).exclude(pk=file.pk)
    replaced = list(in_use)
    in_use.update(state=State.REPLACED)
    file.state = State.CURRENT
    file.save()
    return replaced


def way_back_to(file: StoredFile) -> str:
    """Directions to a version that is not in use, in the overview's own words."""
    if file.study.files.filter(name=file.name, state=State.CURRENT).exists():
        way = f"choose Change beside {file.name} on the overview"
    else:
        way = f"open the list “no longer in use” at the foot of the overview, choose {file.name}"
    return f"{way}, then Use this version beside version {file.version}"


def edits_displaced(edited: StoredFile, upload: StoredFile) -> str:
    return (
        f"{upload.name} takes the place of edits that were made in the browser. "
        f"Module5 has kept them under the name {edited.name}. To have them back, {way_back_to(edited)}."
    )


def edits_at_stake(file: StoredFile) -> str:
    use = file_uses().get(file.taken_for)
    return use.edits_at_stake(file) if use else ""
