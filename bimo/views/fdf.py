"""The regulatory lead's page: upload an FDF, see how it is read, accept it."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect

from bimo import fdf_export, uses
from bimo.engine.fdf.corrections import Correction
from bimo.fdf_mapping import MappingForm
from bimo.fdf_reading import SHOWN as SHOWN
from bimo.fdf_reading import SHOWN_ONCE as SHOWN_ONCE
from bimo.fdf_reading import Fdf, fdf_files, template_workbook
from bimo.fdf_reading import read_entries as read_entries
from bimo.fdf_table import FdfTable, SiteRows, fdf_table
from bimo.stored_sites import shown_in_table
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

ABOUT_COLUMNS = ("fdf.no-table", "fdf.no-amounts", "fdf.columns-unread")  # findings that the mapping can mend
BySite = dict[str, list[Correction]]


class _Site(NamedTuple):
    rows: SiteRows
    anchor: str
    state: str  # for the conflict check
    is_open: bool  # to this person's corrections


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


def read_table(study: Study, file: StoredFile | None, earlier: StoredFile | None, by_site: BySite) -> FdfTable:
    corrections = [correction | {"site": number} for number, saved in by_site.items() for correction in saved]
    is_pending = file is not None and file.state == StoredFile.State.PENDING
    try:
        return study_now(study).read(fdf_table, Fdf.of(file), Fdf.of(earlier), corrections, is_pending)
    except Refusal as refusal:  # the page must still offer to discard the file, or to upload another
        return FdfTable(findings=[refusal.finding], of_workbook=[refusal.finding])


def table_context(
    request: UserRequest, study: Study, file: StoredFile | None, earlier: StoredFile | None, only: str = ""
) -> dict[str, Any]:
    """`only` is the number of the one site whose rows are wanted."""
    by_site = store.of_sites(study)
    table = read_table(study, file, earlier, by_site)
    rows, seen = [], set()
    for site in table.sites:
        anchor = f"site-{site.number}-{site.study}" if site.number in seen else f"site-{site.number}"
        seen.add(site.number)
        if only in ("", site.number):
            state = shown_in_table(study, file, by_site.get(site.number, [])).state
            rows.append(_Site(site, anchor, state, is_open=site.is_in_data and "lead" in request.can))
    return {
        "study": study,
        "table": table,
        "rows": rows,
        "findings": table.findings,
        "is_corrected": any(by_site.values()),
        "state_of_splits": shown_in_table(study, file, []).state,  # they rest on the file and its columns alone
    }


def _show(request: UserRequest, study: Study, typed: QueryDict | None = None) -> HttpResponse:
    file, earlier = fdf_files(study)
    mapping = _mapping_form(file, typed)
    context = table_context(request, study, file, earlier)
    lacks_columns = any(finding.code in ABOUT_COLUMNS for finding in context["table"].of_workbook)
    context |= {
        "file": file,
        "earlier": earlier,
        "mapping": mapping,
        "state": _mapping_shown(file, mapping).state,
        "opens_columns": typed is not None or lacks_columns,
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

    def read(study: Study) -> tuple[StoredFile | None, list[str]]:
        file, earlier = fdf_files(study)
        return file, _taken_in(study, file, earlier) if "accept" in request.POST else []

    with editing(study, read) as (file, taken_in):
        if file is None or not _is_about(request, file):
            overtaken(request, Shown(), is_changed=True)
        elif "accept" in request.POST:
            intake.use_version(file, request.user)
            _clear_corrections(request, study, taken_in, file)
            messages.success(request, f"{file.name} is accepted. It applies from the next build.")
        elif "discard" in request.POST:
            intake.remove(file, request.user)


def _taken_in(study: Study, file: StoredFile | None, earlier: StoredFile | None) -> list[str]:
    corrections = frozen_details(study)["corrections"]
    if not corrections or file is None or file.state != StoredFile.State.PENDING:
        return []
    try:
        return study_now(study).read(fdf_export.sites_taken_in, Fdf.of(file), Fdf.of(earlier), corrections)
    except Refusal:
        return []  # the corrections stay, and a build says which of them no longer apply


def _clear_corrections(request: UserRequest, study: Study, numbers: list[str], file: StoredFile) -> None:
    for number in numbers:
        store.save_site(study, number, [], request.user)
        audit.record(request.user, study, "Cleared corrections that the FDF holds", f"Site {number}, {file.name}")


@allowed(Can.READ)
def corrected(request: UserRequest, study: Study) -> Any:
    file, earlier = fdf_files(study)
    taken_in = _taken_in(study, file, earlier)
    corrections = [saved for saved in frozen_details(study)["corrections"] if saved["site"] not in taken_in]
    try:
        workbook = study_now(study).read(fdf_export.corrected_workbook, Fdf.of(file), corrections)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("bimo-fdf", study.pk)
    audit.record(request.user, study, "Downloaded", "The corrected FDF")
    return made_download(workbook, fdf_export.NAME)


@allowed(Can.READ)
def template(request: UserRequest, study: Study) -> Any:
    return made_download(study_now(study).read(template_workbook), "fdf-template.xlsx")
