"""Reading a build's comments."""

from datetime import datetime

from django.http import FileResponse
from ninja import Field, Router, Schema

from submissions.comments import views
from submissions.comments.following import follow
from submissions.comments.standing import Change, Standing
from submissions.models import Comment
from submissions.permissions import Can, UserRequest, fetch

router = Router()
FILE = {"responses": {200: {"description": "The file", "content": {"application/octet-stream": {}}}}}


class CommentOut(Schema):
    id: int
    author: str
    signed: str = Field(description="The name that it bore in a commented PDF, which the author uploaded")
    written: datetime
    text: str

    @staticmethod
    def resolve_author(comment: Comment) -> str:
        return str(comment.author)


class PlaceOut(Schema):
    build: int
    finding: int | None
    output: int | None
    page: int | None
    area: dict[str, float] | None = Field(description="left, top, right and bottom, in shares of the page as shown")


class ThreadOut(Schema):
    id: int
    begun: PlaceOut
    now: PlaceOut = Field(description="In the build that was asked for")
    change: Change
    note: str = Field(description="What is gone, or why it is not compared")
    quote: str
    resolved: datetime | None
    resolved_by: str | None
    comments: list[CommentOut]


def _told(standing: Standing) -> dict[str, object]:
    thread = standing.thread
    return {
        "id": thread.pk,
        "begun": {
            "build": thread.build_id,
            "finding": thread.finding_id,
            "output": thread.output_id,
            "page": thread.page,
            "area": thread.area,
        },
        "now": {
            "build": standing.build.pk,
            "finding": standing.finding.pk if standing.finding else None,
            "output": standing.output.pk if standing.output else None,
            "page": standing.page,
            "area": standing.area._asdict() if standing.area else None,
        },
        "change": standing.change,
        "note": standing.note,
        "quote": thread.quote,
        "resolved": thread.resolved,
        "resolved_by": str(thread.resolved_by) if thread.resolved_by else None,
        "comments": list(thread.comments.all()),
    }


@router.get("/builds/{int:build}/comments", response=list[ThreadOut])
def list_comments(request: UserRequest, build: int) -> list[dict[str, object]]:
    """Every thread of the deliverable, open ones first, with its place in this build."""
    return [_told(standing) for standing in follow(fetch(request.user, Can.READ, "build", build))]


@router.get("/outputs/{int:output}/review-copy", openapi_extra=FILE)
def download_review_copy(request: UserRequest, output: int) -> FileResponse:
    """The PDF with its comments as annotations. It is not for submission."""
    return views.download_review_copy(request, output=output)
