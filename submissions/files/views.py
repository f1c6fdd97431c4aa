"""The pages that upload, list, correct and download a study's files."""

from pathlib import Path, PurePosixPath
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from submissions import audit
from submissions.downloads import stored_download
from submissions.engine.findings import Refusal, counted, listed
from submissions.engine.runs import Source
from submissions.files import choices, intake
from submissions.files.receipt import Receipt
from submissions.files.table import FILES_PER_PAGE as FILES_PER_PAGE
from submissions.files.table import file_table
from submissions.kinds.declarations import file_uses
from submissions.kinds.study_pages import posted_number
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed, takes_files
from submissions.spooling import SpooledFile

MOST_REPLACED_NAMED = 50


def uses_by_label() -> list[tuple[str, str]]:
    uses = sorted(file_uses().values(), key=lambda use: use.label.lower())
    return [*((use.key, use.label) for use in uses), ("", "Not used")]


class CorrectionForm(forms.Form):
    taken_for = forms.ChoiceField(required=False, choices=uses_by_label)
    dataset = forms.RegexField(
        r"^\w+$",
        max_length=32,
        required=False,
        label="Dataset name",
        help_text="For a dataset only, such as ADSL.",
        error_messages={"invalid": "Use letters, digits and underscores."},
    )


def uploaded_sources(request: HttpRequest) -> list[Source]:
    """The upload page also sends each file's folder and time, which a plain form cannot."""
    files = cast(list[SpooledFile], request.FILES.getlist("files"))  # see FILE_UPLOAD_HANDLERS
    paths = request.POST.getlist("paths")
    times = request.POST.getlist("times")
    if not len(files) == len(paths) == len(times):
        return [Source(Path(file.temporary_file_path()), file.name or "") for file in files]
    return [
        Source(Path(file.temporary_file_path()), path, modified=_seconds(time))
        for file, path, time in zip(files, paths, times, strict=True)
    ]


def _seconds(milliseconds: str) -> float | None:
    is_a_time = milliseconds.isdecimal() and len(milliseconds) < 14
    return int(milliseconds) / 1000 if is_a_time else None


@takes_files(Can.UPLOAD)
@require_POST
@allowed(Can.UPLOAD)
def upload(request: UserRequest, study: Study) -> HttpResponse:
    """A large drop comes in several requests. Each brings the counts so far, and the last has no `more`."""
    sources = uploaded_sources(request)
    if not sources:
        messages.error(request, "Choose at least one file.")
    is_last = not request.POST.get("more")
    receipt = intake.take_in(study, request.user, sources, request.POST.get("batch", "")[:64], is_last=is_last)
    _tell(request, receipt)
    stored = posted_number(request, "stored") + len(receipt.stored)
    unchanged = posted_number(request, "unchanged") + len(receipt.unchanged)
    if is_last and (stored or unchanged):
        same = f" {counted(unchanged, 'file was', 'files were')} already here, unchanged." if unchanged else ""
        messages.success(request, f"Stored {counted(stored, 'file')}.{same}")
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"stored": stored, "unchanged": unchanged})
    return redirect(study)


@allowed(Can.UPLOAD)
def upload_progress(request: UserRequest, study: Study) -> JsonResponse:
    """The upload page asks while it waits for the answer to its upload."""
    uploads = study.uploads.filter(batch=request.GET.get("batch", ""), user=request.user)
    return JsonResponse(dict(uploads.values("stage", "done").first() or {}))


def _tell(request: HttpRequest, receipt: Receipt) -> None:
    for refusal in receipt.refused:
        messages.error(request, refusal)
    for notice in receipt.notices:
        messages.warning(request, notice)
    if receipt.replaced:
        names = listed(receipt.replaced, MOST_REPLACED_NAMED)
        messages.success(request, f"Replaced {names}. Earlier versions are kept.")


@require_POST
@allowed(Can.UPLOAD)
def choose(request: UserRequest, study: Study) -> HttpResponse:
    chosen = _chosen_ids(request, study)
    try:
        if not chosen:
            raise Refusal("upload.choice", "Tick at least one file to use.")
        for notice in choices.answer(study, request.user, chosen):
            messages.warning(request, notice)
        messages.success(request, "Your choice is saved. It applies from the next build.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(study)


def _chosen_ids(request: HttpRequest, study: Study) -> list[int]:
    """The files that are ticked, unless a button answers every question that the page showed."""
    if not {"all", "keep", "folder"} & set(request.POST):
        return [int(text) for text in request.POST.getlist("use") if _is_an_id(text)]
    shown = request.POST.getlist("shown")
    return [
        file.pk
        for question in choices.open_questions(study)
        for file in _chosen_by_button(request, question)
        if str(file.pk) in shown
    ]


def _is_an_id(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) < 19


def _chosen_by_button(request: HttpRequest, question: choices.Question) -> list[StoredFile]:
    if "all" in request.POST:
        return [] if question.is_single else question.files
    if "keep" in request.POST:
        return question.in_use
    return [file for file in question.held if file.folder == request.POST["folder"]]


def file_list(request: HttpRequest, files: list[StoredFile]) -> dict[str, Any]:
    return file_table(files, request.GET) | {
        "file_count": len(files),
        "unreadable_count": len([file for file in files if file.problem]),
    }


@allowed(Can.READ, to_change=Can.UPLOAD)
def file_page(request: UserRequest, file: StoredFile) -> HttpResponse:
    form = CorrectionForm(request.POST or None, initial={"taken_for": file.taken_for, "dataset": file.dataset})
    action = request.POST.get("action")
    if action == "remove":
        intake.remove(file, request.user)
        messages.success(request, f"Removed {file.name}. Earlier builds keep it.")
    elif action == "use":
        intake.use_version(file, request.user)
        messages.success(request, f"Version {file.version} of {file.name} is in use.")
    elif form.is_valid():
        intake.correct(file, request.user, **form.cleaned_data)
        messages.success(request, f"{file.name} is now taken for: {intake.label_of(file.taken_for)}.")
    else:
        context = {"study": file.study, "file": file, "form": form, "use": file_uses().get(file.taken_for)}
        versions = file.study.files.filter(name=file.name).select_related("uploaded_by").order_by("-version")
        may_change = request.can.get(intake.owner_of(file).name.lower())
        return render(request, "files/file.html", context | {"versions": versions, "may_change": may_change})
    return redirect(file.study)


@allowed(Can.READ)
def download(request: UserRequest, file: StoredFile) -> FileResponse:
    response = stored_download(file.sha256, PurePosixPath(file.name).name)
    audit.record(request.user, file.study, "Downloaded", f"{file.name}, version {file.version}")
    return response
