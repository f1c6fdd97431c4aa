"""The regulatory lead's page: upload an FDF, see how it is read, accept it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect

from bimo import uses
from bimo.fdf_mapping import MappingForm
from bimo.fdf_reading import SHOWN as SHOWN
from bimo.fdf_reading import SHOWN_ONCE as SHOWN_ONCE
from bimo.fdf_reading import Fdf, FdfTable, fdf_files, fdf_table, template_workbook
from bimo.fdf_reading import read_entries as read_entries
from bimo.workspace import frozen_details, study_now
from submissions import audit
from submissions.corrections import store
from submissions.corrections.conflicts import Shown, fields_of, overtaken
from submissions.corrections.editing import editing
from submissions.downloads import made_download
from submissions.engine.findings import Refusal
from submissions.files import intake
from submissions.files.views import uploaded_sources
from submissions.kinds.study_pages import kind_page
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed, takes_files

ABOUT_THE_FILE = ("fdf.", "sheet.", "input.", "text.")  # the codes of the findings that the page shows


@takes_files(Can.LEAD)
@allowed(Can.READ, to_change=Can.LEAD)
def fdf_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method != "POST":
        return _show(request, study)
    if request.FILES:
        _upload(request, study)
    elif "map" in request.POST:
        return _save_mapping(request, study)
    else:
        _accept_or_discard(request, study)
    return redirect("bimo-fdf", study.pk)


def _mapping_form(file: StoredFile | None, data: QueryDict | None) -> MappingForm | None:
    try:
        return MappingForm(file, data) if file else None
    except Refusal:
        return None  # reading its rows says why


def _mapping_shown(file: StoredFile | None, mapping: MappingForm | None) -> Shown:
    return Shown(fields_of(mapping) if mapping else [], file and file.pk)


def _is_about(request: UserRequest, file: StoredFile | None) -> bool:
    return file is not None and request.POST.get("file") == str(file.pk)


def _table(study: Study, file: StoredFile | None, earlier: StoredFile | None) -> FdfTable:
    corrections = frozen_details(study)["corrections"]
    try:
        table = study_now(study).read(fdf_table, Fdf.of(file), Fdf.of(earlier), corrections)
    except Refusal as refusal:  # the page must still offer to discard the file, or to upload another
        return FdfTable(headings=[], rows=[], changes=[], findings=[refusal.finding])
    about_file = [finding for finding in table.findings if finding.code.startswith(ABOUT_THE_FILE)]
    return table._replace(findings=[finding for finding in about_file if file or finding.code != "fdf.absent"])


def _show(request: UserRequest, study: Study, typed: QueryDict | None = None) -> HttpResponse:
    file, earlier = fdf_files(study)
    mapping = _mapping_form(file, typed)
    table = _table(study, file, earlier)
    context = {
        "file": file,
        "earlier": earlier,
        "mapping": mapping,
        "state": _mapping_shown(file, mapping).state,
        "changes": table.changes,
        "headings": table.headings,
        "rows": table.rows,
        "findings": table.findings,
    }
    return kind_page(request, "bimo", study, "bimo/fdf.html", context)


def _upload(request: UserRequest, study: Study) -> None:
    sources = uploaded_sources(request)[:1]
    receipt = intake.take_in(study, request.user, sources, taken_for=uses.FDF.key, pending=True)
    for refusal in receipt.refused:
        messages.error(request, refusal)
    if receipt.unchanged:
        messages.info(request, "That is the FDF already in use.")


def _save_mapping(request: UserRequest, study: Study) -> HttpResponse:
    def read(study: Study) -> tuple[StoredFile | None, MappingForm | None]:
        file, _ = fdf_files(study)
        return file, _mapping_form(file, request.POST)

    with editing(study, read) as (file, mapping):
        is_other_file = not _is_about(request, file)
        retyped = overtaken(request, _mapping_shown(file, mapping), needs_state=False, is_changed=is_other_file)
        is_saved = False
        if retyped is None and file and mapping and mapping.is_valid():
            merged = mapping.merged_with(study.settings.get(uses.FDF_COLUMNS, {}))
            store.save(study, uses.FDF_COLUMNS, merged, request.user)
            audit.record(request.user, study, "Mapped the FDF's columns", file.name, mapping.differences())
            is_saved = True
    if file is None or not is_saved:
        return _show(request, study, retyped or request.POST)
    intake.describe_again(StoredFile.objects.get(pk=file.pk))
    messages.success(request, "The mapping is saved, and will be used for later uploads too.")
    return redirect("bimo-fdf", study.pk)


def _accept_or_discard(request: UserRequest, study: Study) -> None:
    if "file" not in request.POST:
        messages.error(request, "Nothing was changed. Choose a file.")
        return
    with editing(study, fdf_files) as (file, _):
        if file is None or not _is_about(request, file):
            overtaken(request, Shown(), is_changed=True)
        elif "accept" in request.POST:
            intake.use_version(file, request.user)
            messages.success(request, f"{file.name} is accepted. It applies from the next build.")
        elif "discard" in request.POST:
            intake.remove(file, request.user)


@allowed(Can.READ)
def template(request: UserRequest, study: Study) -> Any:
    return made_download(study_now(study).read(template_workbook), "fdf-template.xlsx")
