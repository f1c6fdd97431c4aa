import math
from pathlib import Path, PurePosixPath
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from submissions import audit
from submissions.downloads import stored_download
from submissions.engine.findings import Refusal, counted, listed
from submissions.engine.runs import Source
from submissions.files import choices, intake
from submissions.kinds.declarations import file_uses
from submissions.kinds.study_pages import posted_number
from submissions.models import StoredFile, Study
from submissions.permissions import Can, allowed

FILES_PER_PAGE = 100
MOST_REPLACED_NAMED = 50


class CorrectionForm(forms.Form):
    taken_for = forms.ChoiceField(
        required=False,
        choices=lambda: [
            *sorted(((k, use.label) for k, use in file_uses().items()), key=lambda c: c[1].lower()),
            ("", "Not used"),
        ],
    )
    dataset = forms.RegexField(
        r"^\w+$", max_length=32, required=False, label="Dataset name", help_text="For a dataset only, such as ADSL.",
        error_messages={"invalid": "Use letters, digits and underscores."},
    )  # fmt: skip


def uploaded_sources(request: HttpRequest) -> list[Source]:
    """The upload page also sends each file's folder and time, which a plain form cannot."""
    files: list[Any] = request.FILES.getlist("files")
    paths, times = request.POST.getlist("paths"), request.POST.getlist("times")
    if not len(files) == len(paths) == len(times):
        paths, times = [file.name for file in files], [""] * len(files)
    return [
        Source(
            Path(file.temporary_file_path()),
            path,
            modified=int(time) / 1000 if time.isdecimal() and len(time) < 14 else None,
        )
        for file, path, time in zip(files, paths, times, strict=True)
    ]


@require_POST
@allowed(Can.UPLOAD)
def upload(request: HttpRequest, study: Study) -> HttpResponse:
    sources = uploaded_sources(request)
    receipt = intake.take_in(study, request.user, sources, request.POST.get("batch", "").replace("\x00", "")[:64])
    for refusal in receipt.refused if sources else ["Choose at least one file."]:
        messages.error(request, refusal)
    for notice in receipt.notices:
        messages.warning(request, notice)
    if receipt.replaced:
        names = listed(receipt.replaced, MOST_REPLACED_NAMED)
        messages.success(request, f"Replaced {names}. Earlier versions are kept.")
    stored, unchanged = (
        len(files) + posted_number(request, key)
        for key, files in [("stored", receipt.stored), ("unchanged", receipt.unchanged)]
    )
    if not request.POST.get("more") and (stored or unchanged):
        same = f" {counted(unchanged, 'file was', 'files were')} already here, unchanged." if unchanged else ""
        messages.success(request, f"Stored {counted(stored, 'file')}.{same}")
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"stored": stored, "unchanged": unchanged})
    return redirect(study)


@require_POST
@allowed(Can.UPLOAD)
def choose(request: HttpRequest, study: Study) -> HttpResponse:
    """The files that are ticked, or, of those that the page showed, all, those in use or those of one folder."""
    shown = [
        (question, file)
        for question in choices.open_questions(study)
        for file in question.files
        if str(file.pk) in request.POST.getlist("shown")
    ]
    if "all" in request.POST:
        chosen = [file.pk for question, file in shown if not question.is_single]
    elif "keep" in request.POST:
        chosen = [file.pk for question, file in shown if file in question.in_use]
    elif "folder" in request.POST:
        chosen = [
            file.pk for question, file in shown if file in question.held and file.folder == request.POST["folder"]
        ]
    else:
        chosen = [int(pk) for pk in request.POST.getlist("use") if pk.isascii() and pk.isdecimal() and len(pk) < 19]
    try:
        if not chosen:
            raise Refusal("upload.choice", "Tick at least one file to use.")
        for notice in choices.answer(study, request.user, chosen):
            messages.warning(request, notice)
        messages.success(request, "Your choice is saved. It applies from the next build.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(study)


def file_list(request: HttpRequest, files: list[StoredFile]) -> dict[str, Any]:
    """Files with a problem or no use come first, since they need someone."""
    order = {key: n for n, key in enumerate(dict.fromkeys(["", "dataset", *file_uses()]))}
    wanted = request.GET.get("q", "").strip().lower()
    shown = [file for file in files if wanted in f"{file.name} {intake.label_of(file.taken_for)}".lower()]
    shown.sort(key=lambda file: (not file.problem, order.get(file.taken_for, math.inf), file.name.lower()))
    return {
        "files": Paginator(shown, FILES_PER_PAGE).get_page(request.GET.get("page")),
        "file_count": len(files),
        "unreadable_count": sum(bool(file.problem) for file in files),
    }


@allowed(Can.READ, to_change=Can.UPLOAD)
def file_page(request: HttpRequest, file: StoredFile) -> HttpResponse:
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
        may_change = request.can.get(intake.owner_of(file).name.lower())  # type: ignore[attr-defined]
        return render(request, "files/file.html", context | {"versions": versions, "may_change": may_change})
    return redirect(file.study)


@allowed(Can.READ)
def download(request: HttpRequest, file: StoredFile) -> Any:
    response = stored_download(file.sha256, PurePosixPath(file.name).name)
    audit.record(request.user, file.study, "Downloaded", f"{file.name}, version {file.version}")
    return response
