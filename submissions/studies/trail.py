"""Reading, filtering and exporting the audit trail."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db import models
from django.db.models.functions import Cast
from django.http import HttpRequest
from django.shortcuts import render

from submissions import audit
from submissions.downloads import made_download
from submissions.formats.spreadsheets.writer import csv_bytes
from submissions.models import AuditEntry, Study
from submissions.permissions import Can, allowed, for_administrators

ENTRIES_PER_PAGE = 50
LOOKUPS = {"action": "action", "person": "user__username", "since": "time__date__gte", "until": "time__date__lte"}


class FilterForm(forms.Form):
    action = forms.ChoiceField(required=False)
    person = forms.ChoiceField(required=False)
    since = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))
    q = forms.CharField(label="Text", required=False)

    def __init__(self, data: Any, entries: models.QuerySet[AuditEntry]):
        super().__init__(data)
        for name in "action", "person":
            values = entries.order_by(LOOKUPS[name]).values_list(LOOKUPS[name], flat=True).distinct()
            self.fields[name].choices = [("", "Any"), *((value, value) for value in values if value)]  # type: ignore[attr-defined]


@allowed(Can.READ)
def study_trail(request: HttpRequest, study: Study) -> Any:
    return _trail(request, study, "trail/study.html")


@for_administrators
def accounts_trail(request: HttpRequest) -> Any:
    return _trail(request, None, "trail/accounts.html")


def _trail(request: HttpRequest, study: Study | None, template: str) -> Any:
    entries = AuditEntry.objects.filter(study=study).select_related("user")
    form = FilterForm(request.GET, entries)
    if not form.is_valid():
        entries = entries.none()
    entries = entries.filter(
        **{LOOKUPS[name]: value for name, value in form.cleaned_data.items() if value and name in LOOKUPS}
    )
    if text := form.cleaned_data.get("q"):
        entries = entries.annotate(text=Cast("changes", models.TextField())).filter(
            models.Q(subject__icontains=text) | models.Q(text__icontains=text)
        )
    if "export" in request.GET:
        audit.record(request.user, study, "Downloaded", "The audit trail")
        return made_download(csv_bytes(_rows(entries.reverse())), "audit-trail.csv")
    page = Paginator(entries, ENTRIES_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, template, {"study": study, "form": form, "page": page})


def _rows(entries: models.QuerySet[AuditEntry]) -> Iterator[list[Any]]:
    yield ["Entry", "Time (UTC)", "Person", "Action", "Subject", "What", "Old Value", "New Value"]
    for entry in entries.iterator():
        for change in entry.changes or [["", "", ""]]:
            yield [
                entry.pk,
                f"{entry.time:%Y-%m-%d %H:%M:%S}",
                str(entry.user or "Module5"),
                entry.action,
                entry.subject,
                *change,
            ]
