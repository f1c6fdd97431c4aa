"""The contents of a build, where reviewers tick off what they have read."""

from itertools import groupby
from typing import NamedTuple

from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from submissions.changes.comparison import Comparison, Entry
from submissions.changes.filters import Filter, listing
from submissions.changes.ticks import mark_read
from submissions.changes.views import comparison_of, frame, go_back
from submissions.models import Build
from submissions.permissions import Can, UserRequest, allowed


class Section(NamedTuple):
    """Neighbors on a page of the list that are of one group."""

    group: str
    entries: list[Entry]
    unread: int  # by the user, of all that the filters leave in the group, on any page


def _contents(comparison: Comparison) -> list[Entry]:
    present = [entry for entry in comparison.entries if not entry.is_lost]
    return sorted(present, key=lambda entry: not entry.is_submitted)


def _unread(entries: list[Entry], user: User) -> list[Entry]:
    return [entry for entry in entries if user not in entry.readers]


@allowed(Can.READ)
def contents_page(request: UserRequest, build: Build) -> HttpResponse:
    return _page(request, build)


def _page(request: UserRequest, build: Build) -> HttpResponse:
    comparison = comparison_of(request, build)
    context = frame(comparison) | listing(request, _contents(comparison))
    page = context["page"]
    unread = _unread(page.paginator.object_list, request.user)
    context["left_to_read"] = len(unread)
    context["sections"] = [
        Section(group, list(entries), sum(entry.part.group == group for entry in unread))
        for group, entries in groupby(page, lambda entry: entry.part.group)
    ]
    return render(request, "changes/contents.html", context)


@require_POST
@allowed(Can.REVIEW)
def tick(request: UserRequest, build: Build) -> HttpResponse:
    """The button pressed names a part, a group or all. The last two are of what the address's filters leave."""
    listed = Filter.of(request).narrow(_contents(comparison_of(request, build)))
    pressed = request.POST
    if "all" in pressed:
        chosen = listed
    elif "group" in pressed:
        chosen = [entry for entry in listed if entry.part.group == pressed["group"]]
    else:
        chosen = [entry for entry in listed if str(entry.part.pk) in (pressed.get("read"), pressed.get("unread"))]
    is_read = "unread" not in pressed and pressed.get("all") != "unread"
    mark_read(build, request.user, [entry.part for entry in chosen], is_read)
    if request.headers.get("HX-Request"):  # a redirect would load the page anew, and lose the reviewer's place
        return _page(request, build)
    return go_back(request, build)
