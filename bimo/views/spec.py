"""The spec's sheets, and the form for one row."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from bimo import spec_reading
from bimo.engine.spec.sheets import SHEETS
from bimo.spec_reading import Edit
from bimo.spec_rows import NEW, digest, name_of, store_spec
from bimo.workspace import study_now
from submissions import audit
from submissions.corrections.conflicts import Shown, overtaken
from submissions.corrections.editing import editing
from submissions.downloads import made_download
from submissions.inputs import current_files
from submissions.kinds.recognition import DATASET
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed


def _sheet(request: UserRequest) -> str:
    sheet = request.GET.get("sheet", "Clinsite")
    if sheet not in SHEETS:
        raise Http404
    return sheet


@allowed(Can.READ)
@needs_inputs("bimo")
def sheet_page(request: UserRequest, study: Study) -> HttpResponse:
    sheet = _sheet(request)
    rows = study_now(study).read(spec_reading.sheet_rows, sheet)
    datasets = sorted(current_files(study, DATASET.key), key=lambda file: (file.dataset != "ADSL", file.dataset))
    context = {"sheet": sheet, "sheets": list(SHEETS), "columns": SHEETS[sheet], "rows": rows, "datasets": datasets}
    return kind_page(request, "bimo", study, "bimo/spec.html", context)


@allowed(Can.READ)
@needs_inputs("bimo")
def download(request: UserRequest, study: Study) -> Any:
    workbook = study_now(study).read(spec_reading.workbook_as_used)
    audit.record(request.user, study, "Downloaded", "The BIMO spec")
    return made_download(workbook, "bimo-spec.xlsx")


@allowed(Can.PROGRAM)
@needs_inputs("bimo")
def row_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.headers.get("HX-Request"):
        return _preview_row(request, study)
    if request.method == "POST":
        return _save_row(request, study)
    return _load_row(request, study)


def _load_row(request: UserRequest, study: Study) -> HttpResponse:
    edit = _try_edit(request, None, study)
    if edit is None or edit.is_stale:
        return _back_from_old_link(request, study)
    return _show_row(request, study, edit)


def _preview_row(request: UserRequest, study: Study) -> HttpResponse:
    edit = _try_edit(request, request.POST or None, study)
    if edit is None:
        return _back_from_old_link(request, study)
    return render(request, "bimo/spec_preview.html", _preview(study, edit))


def _preview(study: Study, edit: Edit) -> dict[str, Any]:
    """With the way to the dataset's own page."""
    files = {file.name: file for file in current_files(study, DATASET.key)}
    file = files.get(edit.preview.get("file_name", ""))
    if file is None:
        return edit.preview
    where = edit.preview.get("where")
    return edit.preview | {"dataset_url": reverse("dataset", args=[file.pk], query={"where": where} if where else None)}


def _save_row(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, partial(_try_edit, request, request.POST or None, is_to_save=True)) as edit:
        if edit is None:
            return _back_from_old_link(request, study)
        shown = Shown() if edit.is_row_gone else Shown(edit.fields)
        retyped = overtaken(request, shown, needs_state=False, is_changed=edit.is_stale)
        if retyped is None and edit.is_sound:
            if edit.changes_nothing:
                messages.info(request, "Nothing was changed.")  # and a default stays a default
            else:
                store_spec(study, request.user, edit.workbook, _sheet(request), edit.old, edit.new)
                messages.success(request, "The spec is saved. It applies from the next build.")
            return redirect(_sheet_url(request, study))
    if retyped:  # of a row that is gone, all that was posted is kept, to be added again
        edit = _try_edit(request, retyped, study) or edit
    return _show_row(request, study, edit)


def _try_edit(request: UserRequest, data: QueryDict | None, study: Study, is_to_save: bool = False) -> Edit | None:
    asked = spec_reading.Asked(
        sheet=_sheet(request),
        key=request.POST.get("row") or request.GET.get("row", NEW),
        name=request.POST.get("name"),
        data=data,
        is_to_save=is_to_save,
    )
    return study_now(study).read(spec_reading.try_edit, asked)


def _sheet_url(request: UserRequest, study: Study) -> str:
    return reverse("bimo-spec", args=[study.pk], query={"sheet": _sheet(request)})


def _back_from_old_link(request: UserRequest, study: Study) -> HttpResponse:
    messages.warning(request, "That row has been changed. This is the spec as it stands now.")
    return redirect(_sheet_url(request, study))


def _show_row(request: UserRequest, study: Study, edit: Edit) -> HttpResponse:
    sheet = _sheet(request)
    context = _preview(study, edit) | {
        "form": edit.form_html,
        "sheet": sheet,
        "old": edit.old,
        "name": name_of(edit.old, sheet) if edit.old else "",
        "key": digest(edit.old, sheet) if edit.old else NEW,
        "state": Shown(edit.fields).state,
        "is_stale": edit.is_stale,
        "fixes_defaults": edit.fixes_defaults,
        "back": _sheet_url(request, study),
        "cautions": edit.cautions,
    }
    return kind_page(request, "bimo", study, "bimo/spec_row.html", context)
