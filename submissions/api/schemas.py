"""What the API takes and gives."""

from datetime import datetime
from typing import Any

from django.urls import reverse
from ninja import Field, Schema

from submissions.builds.inputs import options_of, unmet_needs
from submissions.formats.runs import Use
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


class ReceiptOut(Schema):
    stored: list[FileOut]
    unchanged: list[FileOut]
    refused: list[str]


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
