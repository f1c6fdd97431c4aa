"""What changed between two builds, and who has read what."""

from dataclasses import asdict
from typing import Any, Literal

from django.http import Http404
from ninja import Field, Query, Router, Schema

from submissions.api.schemas import FindingOut
from submissions.changes.comparison import Comparison, Entry
from submissions.changes.inside import Side, bookmarks_of, pairs_to_show, sides_of, values_of
from submissions.changes.reading import Value
from submissions.changes.views import comparison_of
from submissions.comparing.matching import Status
from submissions.permissions import Can, UserRequest, fetch

router = Router()
OTHER_BUILD = Query(None, alias="with", description="The other build's id. By default, as on the page What changed")


class PartOut(Schema):
    key: str
    title: str
    group: str
    output: int
    is_submitted: bool
    first_page: int | None
    pages: int
    status: Status | None
    is_moved: bool
    changed_pages: list[tuple[int | None, int | None]] = Field(description="Each in the old file, and in the new")
    ignored: list[str]
    read_by: list[str]


class ComparedOut(Schema):
    compared_with: int | None
    state: Literal["ready", "waiting", "failed"] = Field(description="Of the parts. While it is waiting, ask again")
    problem: str


class PartsOut(ComparedOut):
    parts: list[PartOut]


class ChangesOut(PartsOut):
    inputs: list[str]
    options: list[str]
    outputs_added: list[str]
    outputs_lost: list[str]
    findings_new: list[FindingOut]
    findings_gone: list[FindingOut]


class SideOut(Schema):
    output: int
    page: int
    areas: list[list[float]] = Field(description="Left, top, right and bottom, in shares of the page")
    texts: list[str]
    ignored: list[str]
    has_changed_figure: bool


class InsideOut(ComparedOut):
    old: SideOut | None = None
    new: SideOut | None = None
    notes: list[str] = []
    values: list[Value] = []


def _comparison(request: UserRequest, build: int) -> Comparison:
    return comparison_of(request, fetch(request.user, Can.READ, "build", build))


def _compared(comparison: Comparison) -> dict[str, Any]:
    problem = " ".join(survey.problem for survey in comparison.awaited if survey.problem)
    state = "failed" if problem else "waiting" if comparison.awaited else "ready"
    return {"compared_with": comparison.old.pk if comparison.old else None, "state": state, "problem": problem}


def _part(entry: Entry) -> dict[str, Any]:
    part = entry.part
    return {
        "key": part.key,
        "title": part.title,
        "group": part.group,
        "output": part.output_id,
        "is_submitted": entry.is_submitted,
        "first_page": part.first_page,
        "pages": len(part.page_digests),
        "status": entry.status,
        "is_moved": entry.match.is_moved,
        "changed_pages": [(pair.old, pair.new) for pair in entry.changed_pages],
        "ignored": part.ignored,
        "read_by": [reader.get_username() for reader in entry.readers],
    }


def _side(side: Side | None) -> dict[str, Any] | None:
    return {"output": side.output.pk, "page": side.page} | asdict(side.marks) if side else None


@router.get("/builds/{int:build}/parts", response=PartsOut)
def list_parts(request: UserRequest, build: int, other: int | None = OTHER_BUILD) -> dict[str, Any]:
    """The build's contents, and who has read what."""
    comparison = _comparison(request, build)
    return _compared(comparison) | {"parts": [_part(entry) for entry in comparison.entries if not entry.is_lost]}


@router.get("/builds/{int:build}/changes", response=ChangesOut)
def get_changes(request: UserRequest, build: int, other: int | None = OTHER_BUILD) -> dict[str, Any]:
    """Its `parts` are those that are changed, added, lost or moved."""
    comparison = _comparison(request, build)
    return _compared(comparison) | {
        "parts": [_part(entry) for entry in comparison.changed_first if entry.is_different or entry.match.is_moved],
        "inputs": comparison.inputs,
        "options": comparison.options,
        "outputs_added": [output.path for output in comparison.outputs_added],
        "outputs_lost": [output.path for output in comparison.outputs_lost],
        "findings_new": comparison.findings_new,
        "findings_gone": comparison.findings_gone,
    }


@router.get("/builds/{int:build}/changes/part", response=InsideOut)
def get_part_changes(
    request: UserRequest, build: int, key: str, lost: bool = False, change: int = 1, other: int | None = OTHER_BUILD
) -> dict[str, Any]:
    """The marks on one pair of a part's `changed_pages`, counted from 1; or its cells or lines that differ."""
    comparison = _comparison(request, build)
    if comparison.awaited or comparison.old is None:
        return _compared(comparison)
    entry = comparison.find(key, lost)
    if entry is None:
        raise Http404
    if not entry.part.page_digests:
        values = values_of(comparison, entry)
        return _compared(comparison) | (asdict(values) if values else {})
    pairs = pairs_to_show(entry)
    if not 1 <= change <= len(pairs):
        raise Http404
    old, new = sides_of(entry, pairs[change - 1])
    return _compared(comparison) | {"old": _side(old), "new": _side(new), "notes": bookmarks_of(entry)}
