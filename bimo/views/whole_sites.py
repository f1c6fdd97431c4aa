"""The steps on the FDF page that go beyond one cell: correcting a site's number, and accepting every split."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from bimo.cell_corrections import Corrections
from bimo.engine.fdf.renumbering import renumbering
from bimo.fdf_reading import fdf_files
from bimo.fdf_table import FdfTable
from bimo.stored_sites import save_site, shown_in_table
from bimo.views.fdf import BySite, read_table
from submissions.corrections import store
from submissions.corrections.conflicts import Shown, overtaken
from submissions.corrections.editing import editing
from submissions.engine.findings import counted
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed


@allowed(Can.LEAD)
@require_POST
def correct_sites(request: UserRequest, study: Study) -> HttpResponse:
    number = request.POST.get("site", "")
    with editing(study, _read) as (file, by_site, table):
        saved = by_site.get(number, [])
        if overtaken(request, shown_in_table(study, file, saved)) is None:
            if "accept" in request.POST:
                _accept_splits(request, study, table, by_site)
            else:
                _renumber(request, study, table, number, saved)
    return redirect("bimo-fdf", study.pk)


def _read(study: Study) -> tuple[StoredFile | None, BySite, FdfTable]:
    file, earlier = fdf_files(study)
    by_site = store.of_sites(study)
    return file, by_site, read_table(study, file, earlier, by_site)


def _accept_splits(request: UserRequest, study: Study, table: FdfTable, by_site: BySite) -> None:
    for site in table.sites:
        if site.is_in_data and site.acceptances:
            saved = by_site.get(site.number, [])
            by_place = {(entry["person"], entry["field"]): entry for entry in [*saved, *site.acceptances]}
            by_site[site.number] = list(by_place.values())
            save_site(study, request.user, site.number, saved, by_site[site.number])
    messages.success(request, f"Accepted {counted(table.splits, 'split')}.")


def _renumber(request: UserRequest, study: Study, table: FdfTable, number: str, saved: Corrections) -> None:
    """Putting the number back takes the site's other corrections too, since they are of the rows that came with it."""
    written = request.POST.get("written", "")
    sites = [site for site in table.sites if site.number == number]
    if "put-back" in request.POST and any(site.renumbered_from for site in sites):
        save_site(study, request.user, number, saved, [])
        messages.success(request, f"Site {number} is as the FDF has it.")
    elif any(written in site.spare_numbers for site in sites):
        save_site(study, request.user, number, saved, [renumbering(written, number)])
        messages.success(request, f"The FDF's site {written} is read as site {number}.")
    else:
        overtaken(request, Shown(), is_changed=True)
