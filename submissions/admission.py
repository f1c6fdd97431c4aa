"""Whether a request may send its body, decided from its headers alone.

The HTTP server holds the body back and sends the headers through Django, with a `HeldBody` in their environment.
`AdmitBodies` answers in the view's place. The view checks everything again when the whole request comes.
"""

import shutil
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from submissions.accounts.tokens import owner_of
from submissions.engine.findings import NOWHERE
from submissions.engine.limits import limit, past_limit
from submissions.formats.archives import MB
from submissions.middleware import DISK_FULL, problem, too_many_requests, wants_json
from submissions.permissions import MODELS, fetch

HELD_BODY = "module5.held_body"
SMALL_BODY_BYTES = 65_536  # anyone may send this much, as to sign in. It never reaches the disk
COPIES_ON_DISK = 2  # the body as it came, and the files taken out of it


class Lane(Enum):
    """Each has threads of its own, so that slow work of one sort holds up no other."""

    PAGES = auto()
    ADMISSION = auto()
    UPLOADS = auto()
    CHECKS = auto()


@dataclass(frozen=True)
class Allowance:
    most_bytes: int
    if_more: str
    lane: Lane = Lane.PAGES


@dataclass
class HeldBody:
    size: int  # 0 for a chunked one, which is measured as it comes
    is_multipart: bool
    allowance: Allowance | None = None  # set if it is admitted


SMALL = Allowance(SMALL_BODY_BYTES, "This address takes no files, and no request of this size.")


class AdmitBodies(MiddlewareMixin):
    """It stands before every other `process_view`, some of which read the body."""

    def process_view(self, request: HttpRequest, view: Any, _by_place: Any, arguments: Any) -> HttpResponse | None:
        body = request.META.get(HELD_BODY)
        if body is None:
            return None
        if request.path.startswith("/api/"):
            return _answer_program(request, body, view, arguments)
        if request.user.is_authenticated:
            return _answer(request, body, _allowance(request, request.user, body, view, arguments))
        if getattr(view, "login_required", True):
            return redirect_to_login(request.get_full_path())
        return _answer(request, body, SMALL)


def _answer_program(request: HttpRequest, body: HeldBody, view: Any, arguments: dict[str, Any]) -> HttpResponse:
    """In the words of the API's own refusals."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    user = owner_of(token) if scheme.lower() == "bearer" else None
    if reason := too_many_requests(request, user):
        return problem(True, 429, "", reason)
    if user is None:
        return problem(True, 401, "", "Unauthorized")
    try:
        return _answer(request, body, _allowance(request, user, body, view, arguments))
    except Http404:
        return problem(True, 404, "", "Not Found")
    except PermissionDenied as denial:
        return problem(True, 403, "", str(denial))


def _allowance(request: HttpRequest, user: User, body: HeldBody, view: Any, arguments: dict[str, Any]) -> Allowance:
    """Raises as the view would, for a stranger or a member without the role. See `permissions.takes_files`."""
    takes_files = request.method == "POST" and hasattr(view, "files_need")
    if not takes_files:
        return SMALL if body.is_multipart else Allowance(settings.DATA_UPLOAD_MAX_MEMORY_SIZE, SMALL.if_more)
    if view.files_need:
        [name] = set(arguments) & set(MODELS)
        fetch(user, view.files_need, name, arguments[name])
    return upload_allowance(Lane.UPLOADS if view.files_need else Lane.CHECKS)


def upload_allowance(lane: Lane = Lane.UPLOADS) -> Allowance:
    most_bytes = (limit("UPLOAD_MB") + 1) * MB  # one more, for the form around the files
    finding = past_limit("UPLOAD_MB", NOWHERE).finding
    return Allowance(most_bytes, f"{finding.message} {finding.remedy}", lane)


def _answer(request: HttpRequest, body: HeldBody, allowance: Allowance) -> HttpResponse:
    if body.size > allowance.most_bytes:
        return too_large(wants_json(request), allowance)
    if body.size > SMALL_BODY_BYTES and body.size * COPIES_ON_DISK > shutil.disk_usage(settings.SCRATCH).free:
        return no_room(wants_json(request))
    body.allowance = allowance
    return HttpResponse(status=204)


def too_large(as_json: bool, allowance: Allowance) -> HttpResponse:
    return problem(as_json, 413, "This is too large", allowance.if_more)


def no_room(as_json: bool) -> HttpResponse:
    return problem(as_json, 507, "The disk is full", DISK_FULL)
