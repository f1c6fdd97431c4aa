"""The API's operations. Each does what its page does, under the same permissions."""

from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any, TypeVar

from django import forms
from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, TooManyFilesSent
from django.http import FileResponse, HttpRequest, HttpResponse
from ninja import File, NinjaAPI, Status, Swagger, UploadedFile
from ninja.errors import HttpError
from ninja.security import HttpBearer

from submissions.accounts.tokens import owner_of
from submissions.api import schemas
from submissions.builds import control, views
from submissions.builds.study_folder import study_ids
from submissions.engine.findings import Refusal
from submissions.files import choices
from submissions.files.intake import take_in
from submissions.files.receipt import Receipt
from submissions.files.views import uploaded_sources
from submissions.inputs import change_options, changing, current_files, options_of
from submissions.kinds.declarations import kinds
from submissions.middleware import status_of, too_many_requests
from submissions.models import Build, Deliverable, Finding, StoredFile, Study
from submissions.permissions import Can, UserRequest, fetch, takes_files, visible_studies
from submissions.reviews.released import released_zip
from submissions.storable import HALF_A_PAIR
from submissions.studies.creation import create_study
from submissions.studies.views import StudyForm

FILE = {"responses": {200: {"description": "The file", "content": {"application/octet-stream": {}}}}}
AnyForm = TypeVar("AnyForm", bound=forms.BaseForm)


class Token(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        user = owner_of(token)
        if reason := too_many_requests(request, user):
            raise HttpError(429, reason)
        request.user = user or request.user
        return user


api = NinjaAPI(
    title="Module5",
    version="1",
    description="Make a token on your account page, and send it as `Authorization: Bearer TOKEN`.",
    urls_namespace="api",
    auth=Token(),
    docs=Swagger(settings={"validatorUrl": None}),
)


@api.exception_handler(Refusal)
def _refused(request: HttpRequest, refusal: Any) -> HttpResponse:
    return api.create_response(
        request, {"detail": str(refusal), "code": refusal.finding.code}, status=status_of(refusal)
    )


@api.exception_handler(PermissionDenied)
def _denied(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": str(error)}, status=403)


@api.exception_handler(TooManyFilesSent)
def _too_many(request: HttpRequest, error: Any) -> HttpResponse:
    detail = f"Send at most {settings.DATA_UPLOAD_MAX_NUMBER_FILES} files at once, or a ZIP."
    return api.create_response(request, {"detail": detail}, status=413)


def _valid(form_class: type[AnyForm], values: dict[str, Any]) -> AnyForm:
    fields = form_class().fields
    if unknown := set(values) - set(fields):
        raise HttpError(422, f"options: There is no {min(unknown)}. They are {', '.join(fields)}.")
    form = form_class({name: _as_posted(name, fields[name], value) for name, value in values.items()})
    if not form.is_valid():
        faults = [f"{name}: {' '.join(map(str, errors))}" for name, errors in form.errors.items()]
        raise HttpError(422, " ".join(faults))
    return form


def _as_posted(name: str, field: forms.Field, value: object) -> str:
    """A form counts on what a browser sends: whole characters, and no other type than text."""
    is_switch = isinstance(field, forms.BooleanField)
    types = (bool,) if is_switch else (str, int, float)
    if type(value) not in types or HALF_A_PAIR.search(str(value)):
        wanted = "true or false" if is_switch else "text or a number"
        raise HttpError(422, f"{name}: Give {wanted}.")
    return str(value)


@api.get("/studies", response=list[schemas.StudyOut])
def list_studies(request: UserRequest) -> Iterable[Study]:
    return visible_studies(request.user)


@api.post("/studies", response={201: schemas.StudyOut}, url_name="list_studies")
def new_study(request: UserRequest, details: schemas.StudyIn) -> Status:
    """You become its member, in all three roles."""
    form = _valid(StudyForm, details.dict())
    return Status(201, create_study(form.save(commit=False), request.user))


@api.get("/studies/{int:study}/deliverables", response=list[schemas.DeliverableOut])
def list_deliverables(request: UserRequest, study: int) -> Iterable[Deliverable]:
    return fetch(request.user, Can.READ, "study", study).deliverables.filter(pool_name="", kind__in=kinds())


@api.get("/studies/{int:study}/files", response=list[schemas.FileOut])
def list_files(request: UserRequest, study: int) -> list[StoredFile]:
    return current_files(fetch(request.user, Can.READ, "study", study))


@api.post("/studies/{int:study}/files", response=schemas.ReceiptOut, url_name="list_files")
def upload(request: UserRequest, study: int, files: File[list[UploadedFile]]) -> Receipt:
    """Files of any kind, or a ZIP. Each is recognized by its content."""
    return take_in(fetch(request.user, Can.UPLOAD, "study", study), request.user, uploaded_sources(request))


@api.get("/studies/{int:study}/questions", response=list[schemas.QuestionOut])
def list_questions(request: UserRequest, study: int) -> list[choices.Question]:
    """Different files of one name, among which someone must choose."""
    return choices.open_questions(fetch(request.user, Can.READ, "study", study))


@api.post("/studies/{int:study}/questions", response=schemas.ChoiceOut, url_name="list_questions")
def choose_files(request: UserRequest, study: int, choice: schemas.ChoiceIn) -> dict[str, object]:
    """Name several files of one name to use them side by side."""
    asked = fetch(request.user, Can.UPLOAD, "study", study)
    notices = choices.answer(asked, request.user, choice.use)
    return {"notices": notices, "questions": choices.open_questions(asked)}


@api.post("/studies/{int:study}/builds", response={202: schemas.BuildOut})
def start_build(request: UserRequest, study: int, order: schemas.BuildIn) -> Status:
    """Poll the build until its status is neither queued nor running."""
    asked = fetch(request.user, Can.PROGRAM, "study", study)
    if order.kind not in kinds():
        raise HttpError(422, f"kind: It is one of {', '.join(kinds())}.")
    ids = study_ids(asked.deliverables.get(kind=order.kind, pool_name=""))
    # In one step, so that it builds with these options, and a refusal leaves the old ones.
    with changing(asked) if order.options else nullcontext():
        deliverable = asked.deliverables.get(kind=order.kind, pool_name="")
        if order.options:
            form = _valid(kinds()[order.kind].options_form, options_of(deliverable) | order.options)
            change_options(deliverable, request.user, form)
        return Status(202, control.start(deliverable, request.user, ids=ids))


@api.get("/studies/{int:study}/released", openapi_extra=FILE)
def download_released(request: UserRequest, study: int) -> FileResponse:
    """A ZIP of the released files, in their eCTD folders."""
    return released_zip(fetch(request.user, Can.READ, "study", study), request.user)


@api.get("/builds/{int:build}", response=schemas.BuildOut)
def get_build(request: UserRequest, build: int) -> Build:
    return fetch(request.user, Can.READ, "build", build)


@api.post("/builds/{int:build}/cancel", response=schemas.BuildOut)
def cancel_build(request: UserRequest, build: int) -> Build:
    control.cancel(fetch(request.user, Can.PROGRAM, "build", build), request.user)
    return get_build(request, build)


@api.get("/builds/{int:build}/findings", response=list[schemas.FindingOut])
def list_findings(request: UserRequest, build: int) -> Iterable[Finding]:
    return fetch(request.user, Can.READ, "build", build).findings.all()


@api.get("/builds/{int:build}/download", openapi_extra=FILE)
def download_build(request: UserRequest, build: int) -> FileResponse:
    """A ZIP of its outputs, with their hashes and the findings."""
    return views.download_all(request, build=build)


@api.get("/outputs/{int:output}", openapi_extra=FILE)
def download_output(request: HttpRequest, output: int) -> FileResponse:
    return views.download_output(request, output=output)


api.add_router("", "submissions.api.changes.router")
api.add_router("", "submissions.api.documents.router")
api.add_router("", "submissions.api.reviews.router")
api.add_router("", "submissions.api.comments.router")
urls = api.urls
for pattern in urls[0]:
    pattern.callback.login_required = False  # type: ignore[union-attr]  # a token stands in for the session
    if getattr(pattern, "name", "") == "list_files":
        takes_files(Can.UPLOAD)(pattern.callback)  # type: ignore[arg-type]
