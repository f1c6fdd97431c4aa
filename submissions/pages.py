"""For a kind's own pages about a study."""

import hashlib
import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.formats.findings import Refusal
from submissions.models import Study
from submissions.registry import kinds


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
