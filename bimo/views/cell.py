"""Correcting one cell of the FDF's table. The answer is for the page's script, static/module5/fdf.js."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse, QueryDict
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from bimo.cell_corrections import Corrections, Refused, SiteCorrections
from bimo.fdf_reading import fdf_files
from bimo.stored_sites import read_site, save_site, shown_in_table
from bimo.views.fdf import table_context
from submissions.corrections.conflicts import overtaken
from submissions.corrections.editing import editing
from submissions.engine.findings import Refusal
from submissions.kinds.declarations import kinds
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed


@allowed(Can.LEAD)
@require_POST
def correct_cell(request: UserRequest, study: Study) -> HttpResponse:
    number, study_id = request.GET.get("site", ""), request.POST.get("study", "")
    try:
        with editing(study, lambda study: read_site(number, study, study_id)) as stored:
            if overtaken(request, shown_in_table(study, stored.file, stored.corrections)) is None:
                corrections = _step(SiteCorrections(stored.site, stored.corrections), request.POST)
                if corrections != stored.corrections:
                    save_site(study, request.user, number, stored.corrections, corrections)
    except (Refused, Refusal) as refusal:
        return JsonResponse({"refusal": str(refusal)})
    conflict = " ".join(str(said) for said in messages.get_messages(request) if said.level == messages.ERROR)
    context = table_context(request, study, *fdf_files(study), only=number) | {"kind": kinds()["bimo"]}
    return JsonResponse({"refusal": conflict, "parts": render_to_string("bimo/fdf_changed.html", context, request)})


def _step(site: SiteCorrections, posted: QueryDict) -> Corrections:
    person, field, text = (posted.get(name, "") for name in ("person", "field", "text"))
    match posted.get("step"):
        case "accept":
            return site.accepting(person)
        case "put-back":
            return site.putting_back(person, field)
        case "remove":
            return site.removing(person)
        case "add":
            return site.adding(text)
    return site.typing(person, field, text)
