"""Whether the server is well, and what a visitor is told when it is not."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from submissions import store
from submissions.builds.celery import broker_answers
from submissions.builds.presence import living_workers
from submissions.engine.runs import failure
from submissions.middleware import DISK_FULL
from submissions.readers import pool


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    """503 only without the database: a load balancer must not hide a server on which people can still read and review.

    A monitor asks with `?strict`, and gets 503 if any part is unwell.
    """
    try:
        has_database, has_worker = True, living_workers().exists()
    except (DatabaseError, InterfaceError):
        has_database = has_worker = False
    parts = {
        "database": has_database,
        "broker": broker_answers(),
        "worker": has_worker,
        "store": not store.trouble(),
        "readers": not pool.trouble(),
    }
    is_well = all(parts.values()) if "strict" in request.GET else has_database
    return JsonResponse(parts, status=200 if is_well else 503)


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if not error or failure(error).code != "build.disk-full":
        return HttpResponse(render_to_string("500.html"), status=500)
    if request.path.startswith("/api/") or request.headers.get("Accept") == "application/json":
        return JsonResponse({"detail": DISK_FULL}, status=507)
    return HttpResponse(
        render_to_string("problem.html", {"heading": "The disk is full", "advice": DISK_FULL}), status=507
    )
