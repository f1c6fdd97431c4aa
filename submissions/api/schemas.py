"""What the API takes and gives."""

from datetime import datetime
from typing import Any

from django.urls import reverse
from ninja import Field, Schema

from submissions.builds.changes import changes_since, files_lost
from submissions.engine.runs import Use
from submissions.inputs import options_of, unmet_needs
from submissions.models import Build, Deliverable, Output


class Request(Schema):
    model_config = {"extra": "forbid"}  # a misspelled field must not pass for one that was left out


class StudyDetails(Schema):
    name: str
    title: str = ""
    sponsor: str = ""
    sponsor_count: str = ""
    under_ind: str = Field("", description="Y or N")
    ind: str = ""
    nda: str = ""
    bla: str = ""
    supplement: str = ""


class StudyIn(StudyDetails, Request):
    pass


class StudyOut(StudyDetails):
    id: int


class DeliverableOut(Schema):
    id: int
    kind: str
    options: dict[str, Any]
    needs: list[str] = Field(description="What must be uploaded before it can be built")
    latest_id: int | None = Field(description="Its latest build")
    released_id: int | None
    changed_since_release: list[str] = Field(description="Why its release is out of date; empty if it is not")

    @staticmethod
    def resolve_changed_since_release(deliverable: Deliverable) -> list[str]:
        return changes_since(deliverable.released, deliverable) if deliverable.released else []

    @staticmethod
    def resolve_options(deliverable: Deliverable) -> dict[str, Any]:
        return options_of(deliverable)

    @staticmethod
    def resolve_needs(deliverable: Deliverable) -> list[str]:
        return [need.label for need in unmet_needs(deliverable)]


class FileOut(Schema):
    id: int
    name: str
    version: int
    sha256: str
    taken_for: str
    dataset: str
    rows: int | None
    problem: str
    folder: str = Field(description="Where it stood in the upload")


class QuestionOut(Schema):
    name: str
    in_use: list[FileOut]
    held: list[FileOut] = Field(description="Uploads of that name, which no build uses until they are chosen")


class ChoiceIn(Request):
    use: list[int] = Field([], description="The files to use. The others of their names are set aside")


class ChoiceOut(Schema):
    notices: list[str]
    questions: list[QuestionOut] = Field(description="Those that are still open")


class ReceiptOut(Schema):
    stored: list[FileOut]
    unchanged: list[FileOut]
    refused: list[str]
    notices: list[str] = Field(description="What the upload did to earlier files and edits, or spared them")
    questions: list[QuestionOut] = Field(description="Different files of one name, among which someone must choose")


class BuildIn(Request):
    kind: str = Field(description="The kind of one of the study's deliverables")
    options: dict[str, Any] = Field({}, description="Those to change. They stay set for later builds")


class OutputOut(Schema):
    id: int
    path: str
    title: str
    use: str
    sha256: str
    size: int
    url: str

    @staticmethod
    def resolve_url(output: Output) -> str:
        return reverse("api:download_output", args=[output.pk])


class BuildOut(Schema):
    id: int
    number: int
    status: str = Field(description="queued, running, built, failed or cancelled")
    review: str
    stage: str
    percent: int
    errors: int
    warnings: int
    created: datetime
    outputs: list[OutputOut]
    is_trial: bool = Field(description="A trial, as a build of only a part is, cannot be released")
    changed_since: list[str] = Field(description="Why it is out of date; empty if it is not")
    lacks_released: list[str] = Field(description="Submitted files that the current release has, and this lacks")

    @staticmethod
    def resolve_changed_since(build: Build) -> list[str]:
        return changes_since(build, Deliverable.objects.get(pk=build.deliverable_id))

    @staticmethod
    def resolve_lacks_released(build: Build) -> list[str]:
        return files_lost(build)

    @staticmethod
    def resolve_outputs(build: Build) -> list[Output]:
        return list(build.outputs.exclude(use=Use.PAGE)) if build.status == Build.Status.BUILT else []


class FindingOut(Schema):
    code: str
    severity: str
    message: str
    location: dict[str, Any]
    remedy: str
    items: list[str]
    records: dict[str, list[int]] = {}
