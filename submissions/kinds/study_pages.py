"""What the pages about a study share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.engine.findings import Refusal
from submissions.kinds.declarations import kinds
from submissions.models import Study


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


def posted_number(request: HttpRequest, name: str) -> int:
    """0 if it is none."""
    text = request.POST.get(name, "")
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else 0
