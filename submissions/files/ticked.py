"""The pages that act on the files that are ticked on the overview."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from submissions.downloads import zip_download
from submissions.engine.findings import Refusal, counted, listed
from submissions.engine.text import natural, slug
from submissions.files import several
from submissions.files.table import UNUSED, group_of, matching
from submissions.files.versions import label_of
from submissions.files.views import uses_by_label
from submissions.inputs import current_files
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed


def _uses() -> list[tuple[str, str]]:
    return [("", ""), *((key or UNUSED, label) for key, label in uses_by_label())]


class UseForm(forms.Form):
    taken_for = forms.ChoiceField(label="Taken for", choices=_uses)


@require_POST
@allowed(Can.READ)
def download_files(request: UserRequest, study: Study) -> HttpResponseBase:
    try:
        files = _ticked(request, study)
    except Refusal as refusal:
        return _refused(request, study, refusal)
    folder = f"{slug(study.name)}-files"
    response = zip_download({f"{folder}/{file.name}": file.sha256 for file in files}, f"{folder}.zip")
    several.record_all(study, request.user, "Downloaded", files)
    return response


@require_POST
@allowed(Can.UPLOAD)
def remove_files(request: UserRequest, study: Study) -> HttpResponse:
    try:
        files = _ticked(request, study)
        if "confirmed" not in request.POST:
            return _ask(request, study, files)
        several.remove_all(study, request.user, files)
    except Refusal as refusal:
        return _refused(request, study, refusal)
    messages.success(request, f"Removed {counted(len(files), 'file')}. Earlier builds are not affected.")
    return redirect(study)


@require_POST
@allowed(Can.UPLOAD)
def correct_files(request: UserRequest, study: Study) -> HttpResponse:
    form = UseForm(request.POST if "confirmed" in request.POST else None)
    try:
        files = _ticked(request, study)
        if not form.is_valid():
            return _ask(request, study, files, form)
        use = form.cleaned_data["taken_for"]
        replaced = several.take_all_for(study, request.user, files, "" if use == UNUSED else use)
    except Refusal as refusal:
        return _refused(request, study, refusal)
    messages.success(request, f"{counted(len(files), 'file is', 'files are')} now taken for: {label_of(use)}.")
    if replaced:
        messages.warning(request, f"That takes the place of {listed(file.name for file in replaced)}, which is kept.")
    return redirect(study)


def _ticked(request: UserRequest, study: Study) -> list[StoredFile]:
    """A ticked group stands for all its files that the filter found, shown or not."""
    files = current_files(study)
    ids = set(request.POST.getlist("file"))
    if not ids <= {str(file.pk) for file in files}:
        raise several.overtaken()
    groups = request.POST.getlist("group")
    ids |= {str(file.pk) for file in matching(files, request.POST.get("q", "")) if group_of(file) in groups}
    if not ids:
        raise Refusal("upload.choice", "Tick at least one file.")
    return sorted((file for file in files if str(file.pk) in ids), key=lambda file: natural(file.name))


def _ask(request: UserRequest, study: Study, files: list[StoredFile], form: UseForm | None = None) -> HttpResponse:
    """The page names each file, so that one uploaded meanwhile is left alone."""
    several.check_owner(study, request.user, files)
    rows = [(str(file.pk), file.name, label_of(file.taken_for)) for file in files]
    return render(request, "files/ticked.html", {"study": study, "rows": rows, "form": form})


def _refused(request: UserRequest, study: Study, refusal: Refusal) -> HttpResponse:
    messages.error(request, str(refusal))
    return redirect(study)
