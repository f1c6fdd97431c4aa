"""Different files of one name wait until a person says which of them the study uses."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied

from submissions import audit
from submissions.engine.findings import Finding, Location, Refusal, Severity
from submissions.files import versions
from submissions.files.under_way import unfinished_uploads
from submissions.inputs import changing
from submissions.kinds.declarations import Kind
from submissions.models import StoredFile, Study
from submissions.permissions import Can, abilities

State = StoredFile.State
MOST_FOLDERS = 8  # that are offered as one answer to every question


@dataclass(frozen=True)
class Question:
    name: str
    in_use: list[StoredFile]
    held: list[StoredFile]

    @property
    def files(self) -> list[StoredFile]:
        return [*self.in_use, *self.held]

    @property
    def is_single(self) -> bool:
        """Whether a study can use only one of them."""
        return versions.is_single(self.held[0])

    def __str__(self) -> str:
        places = [f"{file.path} (in use)" for file in self.in_use] + [file.path for file in self.held]
        return f"Different files are named {self.name}, and nobody has chosen among them: {', '.join(places)}."


def open_questions(study: Study) -> list[Question]:
    held: dict[tuple[str, str], list[StoredFile]] = defaultdict(list)
    for file in study.files.filter(state=State.HELD):
        held[file.plain_name, file.taken_for].append(file)
    if not held:
        return []
    in_use: dict[tuple[str, str], list[StoredFile]] = defaultdict(list)
    for file in study.files.filter(state=State.CURRENT):
        # The one workbook of a use stands against its rivals under any name.
        names = [name for name, use in held if use == file.taken_for] if versions.is_single(file) else [file.plain_name]
        for name in names:
            in_use[name, file.taken_for].append(file)
    return [Question(name, in_use[name, taken_for], files) for (name, taken_for), files in sorted(held.items())]


def common_folders(questions: list[Question]) -> list[str]:
    """The folders of held files that several questions have."""
    counts = Counter(folder for question in questions for folder in {file.folder for file in question.held})
    return [folder for folder, count in counts.most_common(MOST_FOLDERS) if folder and count > 1]


def undecided(study: Study, kind: Kind) -> list[Finding]:
    """What a build says of the open questions about its files, and of uploads that have not ended."""
    uses = {use.key for use in kind.uses}
    return unfinished_uploads(study) + [
        _as_finding(question)
        for question in open_questions(study)
        if question.held[0].taken_for in uses and kind.reads(question.held[0])
    ]


def _as_finding(question: Question) -> Finding:
    if question.in_use:
        severity, effect = Severity.WARNING, "The build takes what is in use."
    else:
        severity, effect = Severity.ERROR, "The build has none of them."
    return Finding(
        "upload.same-name",
        severity,
        f"{question} {effect}",
        Location(question.name),
        remedy="Choose on the study's overview, then build again.",
        items=tuple(file.path for file in question.files),
    )


def answer(study: Study, user: User, chosen_ids: Collection[int]) -> list[str]:
    """Settle each question of which a file is chosen, and set its other files aside. Returns what to tell the user."""
    able = abilities(user, [study])
    notices = []
    put_in_use = []
    with changing(study):
        questions = open_questions(study)
        if set(chosen_ids) - {file.pk for question in questions for file in question.files}:
            message = "A file that was chosen awaits no choice, so nothing was changed."
            raise Refusal("upload.choice", message, remedy="Look at the open questions again.")
        for question in questions:
            chosen = [file for file in question.files if file.pk in chosen_ids]
            if not chosen:
                continue
            _check_answer(question, chosen, able)
            put_in_use += [file for file in chosen if file.state == State.HELD]
            notices += _settle(question, chosen, user)
    return [*notices, *filter(None, map(versions.edits_at_stake, put_in_use))]


def _check_answer(question: Question, chosen: list[StoredFile], able: set[Can]) -> None:
    owner = versions.owner_of(chosen[0])
    if owner not in able:
        raise PermissionDenied(f"{question.name} is for {owner.who} to choose.")
    if question.is_single and len(chosen) > 1:
        message = f"A study has one file taken for {versions.label_of(chosen[0].taken_for)}."
        raise Refusal("upload.choice", message, Location(question.name), "Choose one.")


def _settle(question: Question, chosen: list[StoredFile], user: User) -> list[str]:
    changes = [
        (f"{file.path} ({file.sha256[:12]})", file.get_state_display(), "In use" if file in chosen else "Set aside")
        for file in question.files
    ]
    audit.record(user, chosen[0].study, "Chose among files of one name", question.name, changes)
    giving_way = _set_others_aside(question, chosen)
    edited = [file for file in giving_way if file.is_edited]
    for file in chosen:
        if file.state == State.HELD:
            versions.save_as(file, _name_in_use(file, giving_way, is_alone=len(chosen) == 1), State.HELD)
            versions.make_current(file)
    return [versions.edits_displaced(file, chosen[0]) for file in edited]


def _set_others_aside(question: Question, chosen: list[StoredFile]) -> list[StoredFile]:
    """Returns those that were in use."""
    giving_way = [file for file in question.in_use if file not in chosen]
    for file in giving_way:
        versions.save_as(file, file.name, State.REPLACED)
    for file in question.held:
        if file not in chosen:
            versions.save_as(file, file.name, State.DECLINED)
    return giving_way


def _name_in_use(file: StoredFile, giving_way: list[StoredFile], is_alone: bool) -> str:
    """It becomes the next version of a file that gives way to it, since sheets and edits know that by its name."""
    namesakes = [stored for stored in giving_way if stored.plain_name == file.plain_name]
    if namesakes:
        stored = min(namesakes, key=lambda stored: stored.folder != file.folder)
        giving_way.remove(stored)
        return stored.name
    if is_alone and not versions.namesakes(file.study, file.plain_name, State.CURRENT):
        return file.plain_name
    return versions.free_name(file)
