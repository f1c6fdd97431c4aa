"""What becomes of an uploaded file: a new file, a new version, nothing new, or a question for the user."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta

from submissions import audit
from submissions.files import versions
from submissions.files.choices import Question
from submissions.files.folders import is_earlier_delivery, is_same_place
from submissions.files.versions import label_of, namesakes, owner_of
from submissions.kinds.recognition import Probe
from submissions.models import StoredFile
from submissions.permissions import Can

State = StoredFile.State
ZIP_PRECISION = timedelta(seconds=2)


@dataclass
class Receipt:
    stored: list[StoredFile] = field(default_factory=list)
    unchanged: list[StoredFile] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    displaced: list[StoredFile] = field(default_factory=list)  # by a file of another name
    notices: list[str] = field(default_factory=list)  # of what the upload did to earlier work, or spared it
    questions: list[Question] = field(default_factory=list)  # all that are open in the study
    replaced: list[str] = field(default_factory=list)  # each file that has a new version, as people are told


def place_all(files: Iterable[StoredFile], able: set[Can], receipt: Receipt) -> None:
    """Files of one name and use are placed together, so that their order in the upload decides nothing."""
    groups: dict[tuple[str, str], list[StoredFile]] = defaultdict(list)
    for file in files:
        groups[file.name, file.taken_for].append(file)
    used = {name for name, taken_for in groups if taken_for}
    # A file that has no use must not take a stored file's place before the one that has.
    for name, taken_for in sorted(groups, key=lambda key: key[0] in used and not key[1]):
        _place(groups[name, taken_for], able, receipt)


def place_by_name(file: StoredFile, pending: bool, able: set[Can], receipt: Receipt) -> None:
    """For a file that a page of its own takes, which leaves no doubt what it is."""
    stored = file.study.files.filter(name=file.name, state=State.CURRENT).first()
    if stored and _is_same(file, stored):
        receipt.unchanged.append(stored)
    elif _may_replace(stored, able, receipt):
        _store(file, file.name, receipt, pending)


def _place(files: list[StoredFile], able: set[Can], receipt: Receipt) -> None:
    first = files[0]
    in_use = namesakes(first.study, first.name, State.CURRENT)
    alike = [stored for stored in in_use if stored.taken_for == first.taken_for]
    # A large drop comes in several requests.
    earlier = [stored for stored in alike if first.batch in (stored.batch, stored.seen_in)]
    waiting = [held for held in namesakes(first.study, first.name, State.HELD) if held.batch == first.batch]
    files = _without_declined(files, bool(earlier), receipt)
    changed = _changed(files, in_use, receipt)
    unclaimed = [stored for stored in in_use if first.batch not in (stored.batch, stored.seen_in)]
    targets = [_next_version_of(file, unclaimed) for file in changed]
    has_own_places = all(targets) and len(set(targets)) == len(targets)
    has_rivals = len({file.sha256 for file in [*files, *earlier]}) > 1
    older = [
        f"{file.path} seems older than the {target.path} that is in use, so it awaits your choice."
        for file, target in zip(changed, targets, strict=True)
        if target and _is_older(file, target)
    ]
    is_in_doubt = bool(waiting or older) or (not has_own_places and (has_rivals or bool(alike)))
    if changed and is_in_doubt and first.taken_for:
        receipt.notices += older
        _ask(changed, earlier, receipt)
        return
    for file, target in zip(changed, targets, strict=True):
        if target is None or targets.count(target) > 1:
            is_only_one = not in_use and file is changed[0]
            _store(file, file.name if is_only_one else versions.free_name(file), receipt)
        elif _may_replace(target, able, receipt):
            _store(file, target.name, receipt)


def _is_older(file: StoredFile, stored: StoredFile) -> bool:
    """By their folders or their own times. The time of an edit in the browser is not that of a delivery."""
    if is_earlier_delivery(file.folder, stored.folder):
        return True
    if file.modified is None or stored.modified is None or stored.is_edited:
        return False
    return file.modified < stored.modified - ZIP_PRECISION


def _ask(files: list[StoredFile], earlier: list[StoredFile], receipt: Receipt) -> None:
    """Leave the study as it was before this drop, and hold the files until someone chooses."""
    first = files[0]
    for stored in earlier:
        if stored.batch == first.batch:
            _take_back(stored)
    restored = namesakes(first.study, first.name, State.CURRENT)
    for file in _changed(files, restored, receipt):
        _hold(file)


def _is_same(file: StoredFile, stored: StoredFile) -> bool:
    return (file.sha256, file.taken_for) == (stored.sha256, stored.taken_for)


def _without_declined(files: list[StoredFile], has_earlier: bool, receipt: Receipt) -> list[StoredFile]:
    """The same folders dropped again do not raise a question that has been answered."""
    declined = {(file.path, file.sha256) for file in namesakes(files[0].study, files[0].name, State.DECLINED)}
    wanted = [file for file in files if (file.path, file.sha256) not in declined]
    if not wanted and not has_earlier:
        return files
    receipt.notices += [
        f"{file.path} is left out, as was chosen before." for file in files if (file.path, file.sha256) in declined
    ]
    return wanted


def _changed(files: list[StoredFile], in_use: list[StoredFile], receipt: Receipt) -> list[StoredFile]:
    """The files that bring something new. The others go on the receipt as unchanged."""
    changed: list[StoredFile] = []
    for file in files:
        in_its_folder = [stored for stored in in_use if stored.folder == file.folder]
        same = next((stored for stored in in_its_folder or in_use if _is_same(file, stored)), None)
        if same := same or _edits_made_since(file, receipt):
            same.seen_in = file.batch
            same.save(update_fields=["seen_in"])
            receipt.unchanged.append(same)
        elif in_its_folder or not any(_is_same(file, other) for other in changed):
            changed.append(file)
    return list({(file.folder, file.sha256): file for file in changed}.values())


def _edits_made_since(file: StoredFile, receipt: Receipt) -> StoredFile | None:
    """The workbook in use, if it was edited in the browser after this same one was uploaded."""
    if not versions.is_single(file):
        return None
    of_its_use = file.study.files.filter(taken_for=file.taken_for)
    edited = of_its_use.filter(state=State.CURRENT, is_edited=True).first()
    if edited is None:
        return None
    uploads = of_its_use.filter(state=State.REPLACED, is_edited=False, pk__lt=edited.pk)
    last = uploads.last()
    # Excel changes a workbook's bytes whenever it saves.
    same = uploads.filter(sha256=file.sha256).last() or (last if last and _cells(last) == _cells(file) != [] else None)
    if same is None:
        return None
    receipt.notices.append(
        f"{file.name} is as it was uploaded before, so the edits made since in the browser stay. "
        f"To give them up, {versions.way_back_to(same)}."
    )
    return edited


def _cells(file: StoredFile) -> list[object]:
    return [sheet.rows for sheet in Probe(file.source, file.folder, {}).sheets]


def _next_version_of(file: StoredFile, in_use: list[StoredFile]) -> StoredFile | None:
    """The one file in use that came from the same place. From another folder, it must also have the same use."""
    fitting = [stored for stored in in_use if stored.folder == file.folder] or [
        stored
        for stored in in_use
        if is_same_place(file.folder, stored.folder) and (stored.taken_for == file.taken_for or not file.folder)
    ]
    if len(fitting) > 1:
        fitting = [stored for stored in fitting if stored.taken_for == file.taken_for]
    if not file.folder and sum(stored.taken_for == file.taken_for for stored in in_use) > 1:
        return None  # it could be any of them
    return fitting[0] if len(fitting) == 1 else None


def _may_replace(stored: StoredFile | None, able: set[Can], receipt: Receipt) -> bool:
    if stored and owner_of(stored) not in able:
        who = owner_of(stored).who
        receipt.refused.append(f"{stored.name}: The file of that name is for {who} to replace. Rename yours.")
        return False
    return True


def _hold(file: StoredFile) -> None:
    if not any(_is_same(file, held) for held in namesakes(file.study, file.name, State.HELD)):
        versions.add(file, file.path, State.HELD)


def _take_back(file: StoredFile) -> None:
    """An earlier request of this drop put the file in use, before its rival had arrived."""
    versions.save_as(file, file.path, State.HELD)
    audit.record(file.uploaded_by, file.study, "Held a file for a choice", file.path)
    if file.replaces:
        versions.make_current(file.replaces)


def _store(file: StoredFile, name: str, receipt: Receipt, pending: bool = False) -> None:
    before = file.study.files.filter(name=name).order_by("version").last()
    versions.add(file, name, State.PENDING)
    receipt.stored.append(file)
    if pending:
        return
    replaced = versions.make_current(file)
    if replaced:
        file.replaces = replaced[-1]
        file.save(update_fields=["replaces"])
    receipt.displaced += [stored for stored in replaced if stored.name != name]
    receipt.replaced += [
        file.path if stored.path == file.path else f"{stored.path} (by {file.path})" for stored in replaced
    ]
    if not file.is_edited:
        receipt.notices += filter(None, [_what_gave_way(stored, file) for stored in replaced])
        receipt.notices += filter(None, [versions.edits_at_stake(file)])
    if before and before.state == State.REMOVED and not replaced:
        receipt.notices.append(f"{name} had been removed from the study, and is in use again.")


def _what_gave_way(stored: StoredFile, file: StoredFile) -> str:
    if stored.is_edited:
        return versions.edits_displaced(stored, file)
    if stored.name != file.name:
        return f"{stored.name} is no longer in use: a study has one file taken for {label_of(stored.taken_for)}."
    if stored.taken_for and stored.taken_for != file.taken_for and not file.problem:
        return (
            f"The new version of {file.name} is taken for “{label_of(file.taken_for)}”, and the one that it replaces "
            f"was taken for “{label_of(stored.taken_for)}”. If it is another file, rename it and put the earlier back."
        )
    return ""
