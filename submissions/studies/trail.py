"""Reading, filtering and exporting the audit trail."""

import json
from collections.abc import Iterable, Iterator

from django import forms
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.db import models
from django.db.models.functions import Cast
from django.http import HttpResponseBase, QueryDict
from django.shortcuts import render

from submissions import audit
from submissions.downloads import made_download
from submissions.formats.spreadsheets.writer import csv_bytes
from submissions.models import AuditEntry, Study
from submissions.permissions import Can, UserRequest, allowed, for_administrators, visible_deliverables

WITHHELD = "A pooled deliverable, shown to members of all its studies"
ENTRIES_PER_PAGE = 50
LOOKUPS = {"action": "action", "person": "user__username", "since": "time__date__gte", "until": "time__date__lte"}


class FilterForm(forms.Form):
    action = forms.ChoiceField(required=False)
    person = forms.ChoiceField(required=False)
    since = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))
    q = forms.CharField(label="Text", required=False)

    def __init__(self, data: QueryDict, entries: models.QuerySet[AuditEntry]):
        super().__init__(data)
        for name in "action", "person":
            values = entries.order_by(LOOKUPS[name]).values_list(LOOKUPS[name], flat=True).distinct()
            self.fields[name].choices = [("", "Any"), *((value, value) for value in values if value)]  # type: ignore[attr-defined]


@allowed(Can.READ)
def study_trail(request: UserRequest, study: Study) -> HttpResponseBase:
    return _trail(request, study, "trail/study.html")


@for_administrators
def accounts_trail(request: UserRequest) -> HttpResponseBase:
    return _trail(request, None, "trail/accounts.html")


def _trail(request: UserRequest, study: Study | None, template: str) -> HttpResponseBase:
    entries = AuditEntry.objects.filter(study=study).select_related("user")
    form = FilterForm(request.GET, entries)
    if not form.is_valid():
        entries = entries.none()
    for name, lookup in LOOKUPS.items():
        if value := form.cleaned_data.get(name):
            entries = entries.filter(**{lookup: value})
    closed = _closed_pools(entries, request.user)
    if text := form.cleaned_data.get("q"):
        entries = _with_text(entries.exclude(pool__in=closed), text)
    if "export" in request.GET:
        audit.record(request.user, study, "Downloaded", "The audit trail")
        oldest_first = _shown(entries.reverse().iterator(), closed)
        return made_download(csv_bytes(_rows(oldest_first)), "audit-trail.csv")
    page = Paginator(entries, ENTRIES_PER_PAGE).get_page(request.GET.get("page"))
    page.object_list = list(_shown(page.object_list, closed))
    return render(request, template, {"study": study, "form": form, "page": page})


def _closed_pools(entries: models.QuerySet[AuditEntry], user: User) -> set[int]:
    """The ids of the pools among the entries that the user may not see."""
    pools = set(entries.exclude(pool=None).values_list("pool", flat=True))
    return pools - set(visible_deliverables(user).filter(pk__in=pools).values_list("pk", flat=True))


def _with_text(entries: models.QuerySet[AuditEntry], text: str) -> models.QuerySet[AuditEntry]:
    found = models.Q(subject__icontains=text)
    for escaped in True, False:  # SQLite's JSON escapes accents, and PostgreSQL's does not
        found |= models.Q(text__icontains=json.dumps(text, ensure_ascii=escaped)[1:-1])
    return entries.annotate(text=Cast("changes", models.TextField())).filter(found)


def _shown(entries: Iterable[AuditEntry], closed_pools: set[int]) -> Iterator[AuditEntry]:
    """A pool's entries quote its other studies' files and findings."""
    for entry in entries:
        if entry.pool_id in closed_pools:
            entry.subject, entry.changes = WITHHELD, []
        yield entry


def _rows(entries: Iterable[AuditEntry]) -> Iterator[list[str | int]]:
    yield ["Entry", "Time (UTC)", "Person", "Action", "Subject", "What", "Old Value", "New Value"]
    for entry in entries:
        for change in entry.changes or [["", "", ""]]:
            yield [
                entry.pk,
                f"{entry.time:%Y-%m-%d %H:%M:%S}",
                str(entry.user or "Module5"),
                entry.action,
                entry.subject,
                *change,
            ]
