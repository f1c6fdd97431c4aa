"""Correcting what the FDF says of one site."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from bimo.engine.fdf.corrections import Correction
from bimo.engine.fdf.renumbering import is_renumbering
from bimo.site_forms import CellsForm as CellsForm
from bimo.site_forms import SiteForms, refuse_faults, typed_corrections
from bimo.stored_sites import StoredSite, read_site, save_site
from submissions.corrections.conflicts import overtaken
from submissions.corrections.editing import editing
from submissions.engine.findings import Findings
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed

LAPSED = {"fdf.correction-outdated", "fdf.person-twice"}  # saved corrections that the form no longer holds


@allowed(Can.LEAD)
@needs_inputs("bimo")
def site_page(request: UserRequest, study: Study) -> HttpResponse:
    number = request.GET.get("site", "")
    if request.method == "POST":
        return _save(request, study, number)
    stored = read_site(number, study)
    return _show(request, study, stored, stored.forms())


def _save(request: UserRequest, study: Study, number: str) -> HttpResponse:
    with editing(study, partial(read_site, number)) as stored:
        retyped = overtaken(request, stored.shown())
        if retyped is not None:
            return _show(request, study, stored, stored.forms(retyped))
        corrections: list[Correction] = []
        if "reset" not in request.POST:
            by_person = stored.forms(request.POST)
            faults = []
            if _are_valid(by_person):
                corrections = [*filter(is_renumbering, stored.corrections), *typed_corrections(stored.site, by_person)]
                faults = refuse_faults(stored.site, corrections, by_person)
            if faults or not _are_valid(by_person):
                return _show(request, study, stored, by_person, " ".join(faults) or "Correct the marked fields.")
        save_site(study, request.user, number, stored.corrections, corrections)
    messages.success(request, f"Site {number} is saved. It applies from the next build.")
    return redirect("bimo-fdf", study.pk)


def _are_valid(by_person: SiteForms) -> bool:
    return all(form.is_valid() for form in by_person.values())


def _show(
    request: UserRequest, study: Study, stored: StoredSite, by_person: SiteForms, refusal: str = ""
) -> HttpResponse:
    findings = Findings()
    stored.site.corrected(stored.corrections, findings)
    site_form, *people = by_person.values()
    context = {
        "number": stored.site.number,
        "site_form": site_form,
        "people": people,
        "refusal": refusal,
        "lapsed": [finding.message for finding in findings.all() if finding.code in LAPSED],
        "state": stored.shown().state,
        "is_corrected": bool(stored.corrections),
    }
    return kind_page(request, "bimo", study, "bimo/site.html", context)
