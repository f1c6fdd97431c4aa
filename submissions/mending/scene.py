"""What a page's findings are about: its studies, their files and their people. Each is fetched once for the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.contrib.auth.models import User

from submissions.engine.findings import Finding
from submissions.frozen import FrozenStudy
from submissions.kinds.declarations import file_uses
from submissions.models import Build, Deliverable, Membership, Output, StoredFile, Study
from submissions.permissions import Can, visible_deliverables


class StudyFiles:
    """A study's files as a finding knew them, and as they are."""

    def __init__(self, files: Sequence[StoredFile], frozen: FrozenStudy | None):
        self.in_use = {file.name: file for file in files if file.state == StoredFile.State.CURRENT}
        if frozen is None:
            self.as_read = self.in_use
        else:
            ids = {file.id for file in frozen.files if not file.is_released}
            self.as_read = {file.name: file for file in files if file.pk in ids}

    def in_place_of(self, file: StoredFile) -> StoredFile | None:
        """The file itself, a later version, or the one that does its job under another name."""
        if file.name in self.in_use:
            return self.in_use[file.name]
        use = file_uses().get(file.taken_for)
        if not file.dataset and not (use and use.is_single):
            return None
        job = (file.taken_for, file.dataset)
        return next((other for other in self.in_use.values() if (other.taken_for, other.dataset) == job), None)


class Scene:
    """Of a build's findings, or with no build, of those that a page about one study has just made."""

    def __init__(self, user: User, kind: str, studies: Sequence[Study], build: Build | None = None):
        self.user = user
        self.kind = kind
        self.studies = sorted(studies, key=lambda study: study.pk)
        self.build = build

    @cached_property
    def deliverables(self) -> dict[str, Deliverable]:
        """By kind: the build's, and the first study's others."""
        found = {deliverable.kind: deliverable for deliverable in self.studies[0].deliverables.filter(pool_name="")}
        return found | {self.kind: self.build.deliverable} if self.build else found

    @cached_property
    def _stored(self) -> list[StoredFile]:
        needed = ("study_id", "name", "state", "taken_for", "dataset")
        return list(StoredFile.objects.filter(study__in=self.studies).only(*needed))

    @cached_property
    def frozen(self) -> dict[int, FrozenStudy]:
        """By the study's id. The first release stored none, so there its files tell."""
        owners = {file.pk: file.study_id for file in self._stored}
        found = {}
        for share in self.build.frozen_studies if self.build else []:
            by_files = (owners[file.id] for file in share.files if file.id in owners)
            found[share.id or next(by_files, 0)] = share
        return found

    @cached_property
    def files(self) -> dict[int, StudyFiles]:
        return {
            study.pk: StudyFiles(
                [file for file in self._stored if file.study_id == study.pk], self.frozen.get(study.pk)
            )
            for study in self.studies
        }

    @cached_property
    def released_by(self) -> dict[str, Deliverable]:
        """By the name of a released file that the build took: its deliverable, if this person may see that."""
        names = {file.id: file.name for share in self.frozen.values() for file in share.files if file.is_released}
        outputs = Output.objects.filter(pk__in=names, build__deliverable__in=visible_deliverables(self.user))
        outputs = outputs.select_related("build__deliverable").defer("build__inputs")
        return {names[output.pk]: output.build.deliverable for output in outputs}

    @cached_property
    def _members(self) -> list[Membership]:
        return list(Membership.objects.filter(study__in=self.studies, user__is_active=True).select_related("user"))

    def who_can(self, can: Can, study: Study | None) -> list[User]:
        """In that study, or with none given, in all of them."""
        people = [
            {member.user for member in self._members if member.study_id == wanted.pk and can.is_open_to(member)}
            for wanted in ([study] if study else self.studies)
        ]
        return sorted(set.intersection(*people), key=str)

    def studies_of(self, finding: Finding) -> list[Study]:
        """Of a pool, the one whose name or id opens the message, or else those that have the file, or else all."""
        if len(self.studies) == 1:
            return self.studies
        named = [study for study in self.studies if finding.message.startswith(self._openings(study))]
        candidates = named or self.studies
        return [study for study in candidates if finding.location.file in self.files[study.pk].as_read] or candidates

    def _openings(self, study: Study) -> tuple[str, ...]:
        frozen = self.frozen.get(study.pk)
        names = [frozen.name, frozen.study_id] if frozen else [study.name]
        return tuple(f"{name}: " for name in names if name)


@dataclass(frozen=True)
class Spot:
    """One finding, in one of the scene's studies."""

    finding: Finding
    scene: Scene
    study: Study
    pk: int | None = None  # of a build's finding

    @property
    def files(self) -> StudyFiles:
        return self.scene.files[self.study.pk]

    @property
    def file_as_read(self) -> StoredFile | None:
        return self.files.as_read.get(self.finding.location.file)

    @property
    def file_now(self) -> StoredFile | None:
        return self.files.in_place_of(self.file_as_read) if self.file_as_read else None
