"""What becomes of an uploaded file: a new file, a new version, nothing new, or a question for the user."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from submissions import audit
from submissions.files import versions
from submissions.files.edited import edits_made_since
from submissions.files.folders import is_earlier_delivery, is_same_place
from submissions.files.receipt import Receipt
from submissions.files.versions import namesakes, owner_of
from submissions.models import StoredFile
from submissions.permissions import Can

State = StoredFile.State
ZIP_PRECISION = timedelta(seconds=2)


class _Arrival(NamedTuple):
    """An uploaded file that brings something new."""

    file: StoredFile
    replaces: StoredFile | None  # the file in use of which it is the next version


def in_groups(files: Iterable[StoredFile]) -> list[list[StoredFile]]:
    """Files of one name and use are placed together, so that their order in the upload decides nothing."""
    groups: dict[tuple[str, str], list[StoredFile]] = defaultdict(list)
    for file in files:
        groups[file.name, file.taken_for].append(file)
    names_with_a_use = {name for name, taken_for in groups if taken_for}
    # A file that has no use must not take a stored file's place before the one that has, so it comes last.
    return sorted(
        groups.values(),
        key=lambda group: (
            group[0].name in names_with_a_use and not group[0].taken_for,
            versions.shares_name(group[0]),
        ),
    )


def place_by_name(file: StoredFile, pending: bool, able: set[Can], receipt: Receipt) -> None:
    """For a file that a page of its own takes, which leaves no doubt what it is."""
    stored = file.study.files.filter(name=file.name, state=State.CURRENT).first()
    if stored and _is_same(file, stored):
        receipt.unchanged.append(stored)
    elif _may_replace(stored, able, receipt):
        _store(file, file.name, receipt, pending)


def place(files: list[StoredFile], able: set[Can], receipt: Receipt) -> None:
    """For files of one name and use."""
    first = files[0]
    of_its_name = namesakes(first.study, first.name, State.CURRENT)
    in_use = [stored for stored in of_its_name if not versions.stand_side_by_side(first, stored)]
    of_same_use = [stored for stored in in_use if stored.taken_for == first.taken_for]
    from_this_drop = [stored for stored in of_same_use if came_in(stored, first.batch)]
    files = _without_declined(files, bool(from_this_drop), receipt)
    arrivals = _arrivals(_changed(files, in_use, receipt), in_use)
    if not arrivals:
        return
    seem_older = _seem_older(arrivals)
    is_in_doubt = _is_ambiguous(files, of_same_use, arrivals) or seem_older or _is_already_asked(first)
    if is_in_doubt and first.taken_for:
        receipt.notices += seem_older
        _ask([arrival.file for arrival in arrivals], from_this_drop, receipt)
    else:
        _store_all(arrivals, able, receipt, is_name_free=not of_its_name)


def came_in(stored: StoredFile, batch: str) -> bool:
    """Whether this drop has brought it already. A large drop comes in several requests."""
    return batch in (stored.batch, stored.seen_in)


def _is_already_asked(file: StoredFile) -> bool:
    """Whether an earlier request of this drop held a file of its name."""
    return bool(namesakes(file.study, file.name, State.HELD, batch=file.batch))


def _arrivals(files: list[StoredFile], in_use: list[StoredFile]) -> list[_Arrival]:
    arrivals = []
    for file in files:
        unclaimed = [stored for stored in in_use if not came_in(stored, file.batch)]
        arrivals.append(_Arrival(file, _next_version_of(file, unclaimed)))
    return arrivals


def _is_ambiguous(files: list[StoredFile], of_same_use: list[StoredFile], arrivals: list[_Arrival]) -> bool:
    return _has_rivals(files, of_same_use) and not _each_has_its_place(arrivals)


def _has_rivals(files: list[StoredFile], of_same_use: list[StoredFile]) -> bool:
    """Whether they differ among themselves, or one of their name and use is in use."""
    return len({file.sha256 for file in files}) > 1 or bool(of_same_use)


def _each_has_its_place(arrivals: list[_Arrival]) -> bool:
    replaced = {arrival.replaces for arrival in arrivals if arrival.replaces}
    return len(replaced) == len(arrivals)


def _seem_older(arrivals: list[_Arrival]) -> list[str]:
    """A notice for each that would replace a later file."""
    return [
        f"{file.path} seems older than the {replaces.path} that is in use, so it awaits your choice."
        for file, replaces in arrivals
        if replaces and is_older(file, replaces)
    ]


def _store_all(arrivals: list[_Arrival], able: set[Can], receipt: Receipt, is_name_free: bool) -> None:
    claims = Counter(arrival.replaces for arrival in arrivals)
    for file, replaces in arrivals:
        if replaces is None or claims[replaces] > 1:
            _store(file, file.name if is_name_free else versions.free_name(file), receipt)
            is_name_free = False
        elif _may_replace(replaces, able, receipt):
            _store(file, replaces.name, receipt)


def is_older(file: StoredFile, stored: StoredFile) -> bool:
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


def _same_among(file: StoredFile, others: list[StoredFile]) -> StoredFile | None:
    return next((other for other in others if _is_same(file, other)), None)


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


def _clear_passing_problem(stored: StoredFile, again: StoredFile) -> None:
    """The same bytes may be read this time, as after a limit was raised."""
    if stored.problem and not again.problem and stored.sha256 == again.sha256:
        described = ["problem", "summary", "rows", "columns"]
        for name in described:
            setattr(stored, name, getattr(again, name))
        stored.save(update_fields=described)


def _changed(files: list[StoredFile], in_use: list[StoredFile], receipt: Receipt) -> list[StoredFile]:
    """The files that bring something new. The others go on the receipt as unchanged."""
    changed: list[StoredFile] = []
    for file in files:
        in_its_folder = [stored for stored in in_use if stored.folder == file.folder]
        same = _same_among(file, in_its_folder or in_use) or edits_made_since(file, receipt)
        if same:
            same.seen_in = file.batch
            same.save(update_fields=["seen_in"])
            _clear_passing_problem(same, file)
            receipt.unchanged.append(same)
        elif in_its_folder or not _same_among(file, changed):
            changed.append(file)
    without_repeats = {(file.folder, file.sha256): file for file in changed}
    return list(without_repeats.values())


def _next_version_of(file: StoredFile, in_use: list[StoredFile]) -> StoredFile | None:
    """The one file in use that came from the same place."""
    of_same_use = [stored for stored in in_use if stored.taken_for == file.taken_for]
    if not file.folder and len(of_same_use) > 1:
        return None  # it could be any of them
    fitting = _from_same_place(file, in_use)
    if len(fitting) > 1:
        fitting = [stored for stored in fitting if stored in of_same_use]
    return fitting[0] if len(fitting) == 1 else None


def _from_same_place(file: StoredFile, in_use: list[StoredFile]) -> list[StoredFile]:
    """Those of its very folder. Failing that, any if it has no folder, or else those of its place and its use."""
    if in_its_folder := [stored for stored in in_use if stored.folder == file.folder]:
        return in_its_folder
    if not file.folder:
        return in_use
    return [
        stored for stored in in_use if stored.taken_for == file.taken_for and is_same_place(file.folder, stored.folder)
    ]


def _may_replace(stored: StoredFile | None, able: set[Can], receipt: Receipt) -> bool:
    if stored and owner_of(stored) not in able:
        who = owner_of(stored).who
        receipt.refused.append(f"{stored.name}: The file of that name is for {who} to replace. Rename yours.")
        return False
    return True


def _hold(file: StoredFile) -> None:
    if not _same_among(file, namesakes(file.study, file.name, State.HELD, sha256=file.sha256)):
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
    receipt.note_put_in_use(file, replaced)
    if before and before.state == State.REMOVED and not replaced:
        receipt.notices.append(f"{name} had been removed from the study, and is in use again.")
