"""What the pages about a study share."""

import hashlib
import json
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from submissions import audit
from submissions.engine.findings import Refusal
from submissions.inputs import changing
from submissions.kinds.declarations import kinds
from submissions.models import Study

CHANGED_MEANWHILE = (
    "Someone else changed this meanwhile, so nothing was saved. Look at it again, then make your change."
)


def kind_page(request: HttpRequest, kind: str, study: Study, template: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, template, {"study": study, "kind": kinds()[kind]} | context)


def needs_inputs(kind: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Where the study's files do not let the page be shown, say why and what to upload."""

    def decorate(view: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(view)
        def explained(request: HttpRequest, study: Study, **arguments: Any) -> Any:
            try:
                return view(request, study, **arguments)
            except Refusal as refusal:
                return kind_page(request, kind, study, "studies/not_yet.html", {"finding": refusal.finding})

        return explained

    return decorate


def state_of(shown: Any) -> str:
    """A mark of what a form showed. If it differs when the form comes back, someone else got there first."""
    return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:16]


def with_state(form: forms.BaseForm, shown: Any) -> forms.BaseForm:
    """For a form on its way to the page. `is_overtaken` reads the mark."""
    form.fields["state"] = forms.CharField(required=False, initial=state_of(shown), widget=forms.HiddenInput)
    return form


def is_overtaken(request: HttpRequest, now: Any) -> bool:
    """If so, the person is told."""
    if request.POST.get("state", "") in ("", state_of(now)):
        return False
    messages.error(request, CHANGED_MEANWHILE)
    return True


def remember(
    request: HttpRequest, study: Study, name: str, value: Any, action: str, changes: Iterable[audit.Change] = ()
) -> None:
    """Save a kind's corrections in the study's settings, unless they have changed since `study` was read."""
    with changing(study):
        now = Study.objects.get(pk=study.pk).settings
        if now.get(name) != study.settings.get(name):
            messages.error(request, CHANGED_MEANWHILE)
            return
        Study.objects.filter(pk=study.pk).update(settings=now | {name: value})
        audit.record(request.user, study, action, changes=changes)
    messages.success(request, "Saved. It applies from the next build.")


def posted_number(request: HttpRequest, name: str) -> int:
    """0 if it is none."""
    text = request.POST.get(name, "")
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else 0
