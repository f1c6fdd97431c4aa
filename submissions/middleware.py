"""What holds for every request and response."""

import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.models import User
from django.contrib.sessions.exceptions import SessionInterrupted
from django.contrib.sessions.middleware import SessionMiddleware
from django.core.cache import cache
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from submissions.engine.findings import NOWHERE, Refusal
from submissions.engine.limits import limit, past_limit
from submissions.engine.runs import Outage
from submissions.logs import causes_of
from submissions.storable import storable

DISK_FULL = "The server's disk is full, so this was not saved. Tell the administrator, then try again."
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'; "
    "form-action 'self'"
)
log = logging.getLogger(__name__)
IS_COUNTED = "module5.is_counted"  # as a request is whose headers came first: see `admission`
View = Callable[[HttpRequest], HttpResponse]


def wants_json(request: HttpRequest) -> bool:
    return request.path.startswith("/api/") or request.headers.get("Accept") == "application/json"


def problem(as_json: bool, status: int, heading: str, advice: str, code: str = "") -> HttpResponse:
    """An answer that needs no database."""
    if as_json:
        return JsonResponse({"detail": advice, "code": code} if code else {"detail": advice}, status=status)
    return HttpResponse(render_to_string("problem.html", {"heading": heading, "advice": advice}), status=status)


def guard(get_response: View) -> View:
    def guarded(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.headers.get("HX-Request") and response.status_code in (302, 403, 404):
            # A sign-in or error page must not be swapped into a corner of the page that was polling.
            response = HttpResponse(headers={"HX-Refresh": "true"})
        response.headers.setdefault("Content-Security-Policy", POLICY)
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    return guarded


class Sessions(SessionMiddleware):
    """Django reports a session that cannot be saved, as on a full disk, as a bad request."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        try:
            return super().process_response(request, response)
        except SessionInterrupted as error:
            fault = next((cause for cause in causes_of(error) if isinstance(cause, OperationalError)), None)
            if fault is None:
                raise
        is_signing_in = request.session.session_key != request.COOKIES.get(settings.SESSION_COOKIE_NAME)
        if is_signing_in:
            raise fault
        log.error("A session could not be saved", exc_info=fault)
        return response  # only a message or the time of the last activity is lost


def end_idle_sessions(get_response: View) -> View:
    def watched(request: HttpRequest) -> HttpResponse:
        if request.user.is_authenticated:
            idle = time.time() - request.session.setdefault("active", time.time())
            if idle > settings.IDLE_SECONDS:
                logout(request)
                messages.info(request, "You were signed out after a time with no activity.")
            elif idle > settings.IDLE_SECONDS / 60 and not request.headers.get("HX-Request"):  # polling is no activity
                request.session["active"] = time.time()
        return get_response(request)

    return watched


def too_many_requests(request: HttpRequest, user: User | None) -> str:
    """Counts this one, for its person or else its address. Returns why it is refused, if it is."""
    if request.META.get(IS_COUNTED):
        return ""
    who = user.pk if user else request.META.get("REMOTE_ADDR")
    minute = int(time.time() // 60)
    key = f"requests:{who}:{minute}"
    cache.add(key, 0, 120)
    if cache.incr(key) <= limit("REQUESTS_PER_MINUTE"):
        return ""
    return f"{past_limit('REQUESTS_PER_MINUTE', NOWHERE).finding.message} Wait a minute, then go on."


def limit_requests(get_response: View) -> View:
    def limited(request: HttpRequest) -> HttpResponse:
        has_token = request.path.startswith("/api/") and request.headers.get("Authorization", "").startswith("Bearer ")
        if has_token:
            return get_response(request)  # the API counts once it knows whose token it is
        reason = too_many_requests(request, request.user if request.user.is_authenticated else None)
        if not reason:
            return get_response(request)
        response = render(request, "problem.html", {"heading": "Too many requests", "advice": reason}, status=429)
        response.headers["Retry-After"] = "60"
        return response

    return limited


class CleanText(MiddlewareMixin):
    """No view sees text in a query or a form that the database would not take. See `storable`."""

    def process_view(self, request: HttpRequest, *view_and_arguments: object) -> None:
        _clean(request.GET)
        # The API reads a body only once it has checked the token. It takes no form but an upload's file names.
        if not request.path.startswith("/api/"):
            _clean(request.POST)


def _clean(fields: QueryDict) -> None:
    for _name, values in fields.lists():
        values[:] = map(storable, values)  # in place, since a request's QueryDict takes no new list


def status_of(refusal: Refusal) -> int:
    """503 tells a script that the fault is the server's, and that it may try again."""
    return 503 if refusal.finding.code in ("reader.busy", "reader.unavailable") else 409


class ExplainRefusals(MiddlewareMixin):
    """For one that the view has no place to show, as on a download."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Outage):
            return problem(wants_json(request), 503, "This cannot be done now", str(error), error.finding.code)
        if not isinstance(error, Refusal):
            return None
        return render(
            request, "problem.html", {"heading": "This cannot be done", "advice": str(error)}, status=status_of(error)
        )
