"""Whether the server is well, and what a visitor is told when it is not."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from submissions.builds.celery import app
from submissions.engine.runs import failure
from submissions.models import Build

DISK_FULL = "The server's disk is full, so this was not saved. Tell the administrator, then try again."


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    """With the broker down, builds wait and the server is still of use."""
    has_database = has_broker = True
    try:
        Build.objects.exists()
    except DatabaseError:
        has_database = False
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except Exception:  # each transport has its own errors
        has_broker = False
    return JsonResponse({"database": has_database, "broker": has_broker}, status=200 if has_database else 503)


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if not error or failure(error).code != "build.disk-full":
        return HttpResponse(render_to_string("500.html"), status=500)
    if request.path.startswith("/api/") or request.headers.get("Accept") == "application/json":
        return JsonResponse({"detail": DISK_FULL}, status=507)
    return HttpResponse(
        render_to_string("problem.html", {"heading": "The disk is full", "advice": DISK_FULL}), status=507
    )
