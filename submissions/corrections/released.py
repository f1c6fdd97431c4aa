"""What `submissions.pages` offers to programs written against the first release. No page of ours uses it."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from django import forms

from submissions import audit
from submissions.corrections.conflicts import CHANGED_MEANWHILE as CHANGED_MEANWHILE
from submissions.corrections.conflicts import Shown, overtaken
from submissions.corrections.editing import save_corrections
from submissions.inputs import changing
from submissions.models import Study
from submissions.permissions import UserRequest


def state_of(shown: Any) -> str:
    """A mark of what a form showed. If it differs when the form comes back, someone else got there first."""
    return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:16]


def with_state(form: forms.BaseForm, shown: Any) -> forms.BaseForm:
    """For a form on its way to the page. `is_overtaken` reads the mark."""
    form.fields["state"] = forms.CharField(required=False, initial=state_of(shown), widget=forms.HiddenInput)
    return form


def is_overtaken(request: UserRequest, now: Any) -> bool:
    """If so, the person is told."""
    if request.POST.get("state", "") in ("", state_of(now)):
        return False
    overtaken(request, Shown(), is_changed=True)
    return True


def remember(
    request: UserRequest, study: Study, name: str, value: Any, action: str, changes: Iterable[audit.Change] = ()
) -> None:
    """Save a kind's corrections, unless they have changed since `study.settings` was read."""
    with changing(study):
        stored = Study.objects.get(pk=study.pk)
        if stored.settings.get(name) != study.settings.get(name):
            overtaken(request, Shown(), is_changed=True)
        else:
            save_corrections(request, stored, name, value, action, changes)
