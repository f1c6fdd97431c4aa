"""The page of one changed part, and the way from each change to the next."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from submissions.changes.comparison import Comparison, Entry
from submissions.changes.inside import bookmarks_of, outputs_of, pairs_to_show, sides_of, values_of
from submissions.changes.views import comparison_of, frame
from submissions.engine.findings import Refusal
from submissions.models import Build
from submissions.permissions import Can, UserRequest, allowed

VALUES_PER_PAGE = 200


@allowed(Can.READ)
def part_page(request: UserRequest, build: Build) -> HttpResponse:
    comparison = comparison_of(request, build)
    if comparison.old is None:
        return redirect("changes", build.pk)
    if comparison.awaited:
        return render(request, "changes/part.html", frame(comparison))
    entry = comparison.find(request.GET.get("lost", request.GET.get("key", "")), is_lost="lost" in request.GET)
    if entry is None:
        raise Http404
    context = frame(comparison) | {"entry": entry} | _neighbors(comparison, entry)
    if entry.part.page_digests:
        context |= _pages(request, comparison, entry)
    else:
        context |= _values(request, comparison, entry)
    return render(request, "changes/part.html", context)


def _address(comparison: Comparison, entry: Entry, change: int = 1) -> str:
    assert comparison.old
    page = reverse("part-changes", args=[comparison.new.pk])
    return f"{page}?with={comparison.old.pk}&{entry.query}&change={change}"


def _neighbors(comparison: Comparison, entry: Entry) -> dict[str, Any]:
    """Going through the changes does not lead from the submitted parts into the working files."""
    differing = comparison.submitted_differing if entry.is_submitted else comparison.working_differing
    place = next((place for place, other in enumerate(differing) if other is entry), None)
    if place is None:
        return {}
    found: dict[str, Any] = {"place": place + 1, "places": len(differing)}
    if place > 0:
        before = differing[place - 1]
        found["previous"] = _address(comparison, before, len(before.changed_pages) or 1)
    if place + 1 < len(differing):
        found["next"] = found["next_part"] = _address(comparison, differing[place + 1])
    return found


def _pages(request: UserRequest, comparison: Comparison, entry: Entry) -> dict[str, Any]:
    change = Paginator(pairs_to_show(entry), 1).get_page(request.GET.get("change"))
    [pair] = change.object_list
    found: dict[str, Any] = {"change": change, "pair": pair}
    if change.has_previous():
        found["previous"] = _address(comparison, entry, change.previous_page_number())
    if change.has_next():
        found["next"] = _address(comparison, entry, change.next_page_number())
    try:
        before, now = sides_of(entry, pair)
        found["bookmarks"] = [] if change.has_previous() else bookmarks_of(entry)
    except Refusal as refusal:
        found["problem"] = str(refusal)
        before, now = sides_of(entry, pair, is_marked=False)
    ignored = [text for side in (before, now) if side for text in side.marks.ignored]
    return found | {"before": before, "now": now, "ignored": list(dict.fromkeys(ignored))}


def _values(request: UserRequest, comparison: Comparison, entry: Entry) -> dict[str, Any]:
    old_output, new_output = outputs_of(comparison, entry)
    ignored = [*(entry.old.ignored if entry.old else []), *entry.part.ignored]
    found = {"old_output": old_output, "new_output": new_output, "ignored": list(dict.fromkeys(ignored))}
    try:
        values = values_of(comparison, entry)
    except Refusal as refusal:
        return found | {"problem": str(refusal)}
    if values is None:
        return found
    page = Paginator(values.values, VALUES_PER_PAGE).get_page(request.GET.get("page"))
    return found | {"values": values, "page": page, "has_columns": any(value.column for value in page)}
