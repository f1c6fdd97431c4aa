"""Reading an output's bookmarks and pages."""

from typing import Any

from django.http import Http404
from ninja import Field, Router, Schema

from submissions.builds.stored_pdf import StoredPdf
from submissions.permissions import Can, UserRequest, fetch
from submissions.viewer.opening import record_opening
from submissions.viewer.views import bookmarks_of

router = Router()


class BookmarkOut(Schema):
    title: str
    level: int = Field(description="From 0")
    page: int | None = Field(None, description="From 1, if it leads to a page of this file")
    url: str | None = Field(None, description="If it leads to another output, or to the web")


class OutlineOut(Schema):
    pages: int
    bookmarks: list[BookmarkOut]


class PageOut(Schema):
    page: int
    text: str
    annotations: list[str]


@router.get("/outputs/{int:output}/bookmarks", response=OutlineOut)
def list_bookmarks(request: UserRequest, output: int) -> dict[str, Any]:
    """A PDF's number of pages, and its bookmarks in their order."""
    document = fetch(request.user, Can.READ, "output", output)
    outline = {"pages": StoredPdf.of(document).extent().pages, "bookmarks": bookmarks_of(document)}
    record_opening(request.user, document)
    return outline


@router.get("/outputs/{int:output}/pages/{int:page}", response=PageOut)
def get_page(request: UserRequest, output: int, page: int) -> PageOut:
    """The text of a PDF's page, and of its annotations. Pages count from 1."""
    document = fetch(request.user, Can.READ, "output", output)
    sheet = StoredPdf.of(document).sheet(page)
    if sheet is None:
        raise Http404
    record_opening(request.user, document)
    return PageOut(page=page, text=sheet.text, annotations=[annotation.text for annotation in sheet.annotations])
