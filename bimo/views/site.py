"""Correcting what the FDF says of one site."""

from functools import partial
from typing import NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect

from bimo.engine.fdf.corrections import Correction
from bimo.fdf_reading import Fdf, fdf_files, site_entry
from bimo.site_forms import CellsForm as CellsForm
from bimo.site_forms import SiteAsRead, SiteForms, refuse_faults, site_fields, site_forms, typed_corrections
from bimo.workspace import study_now
from submissions import audit
from submissions.corrections import store
from submissions.corrections.conflicts import Shown, overtaken
from submissions.corrections.editing import editing
from submissions.engine.findings import Findings
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed

LAPSED = {"fdf.correction-outdated", "fdf.person-twice"}  # saved corrections that the form no longer holds


class _Stored(NamedTuple):
    file: StoredFile | None
    site: SiteAsRead
    corrections: list[Correction]

    def forms(self, data: QueryDict | None = None) -> SiteForms:
        return site_forms(self.site, self.corrections, data)

    def shown(self) -> Shown:
        return Shown(site_fields(self.forms()), [self.file and self.file.pk, self.corrections])


def _read_site(number: str, study: Study) -> _Stored:
    file, _ = fdf_files(study)
    found = study_now(study).read(site_entry, Fdf.of(file), number)
    if found is None:
        raise Http404
    entry, country = found
    return _Stored(file, SiteAsRead(number, entry, country), store.of_sites(study).get(number, []))


@allowed(Can.LEAD)
@needs_inputs("bimo")
def site_page(request: UserRequest, study: Study) -> HttpResponse:
    number = request.GET.get("site", "")
    if request.method == "POST":
        return _save(request, study, number)
    stored = _read_site(number, study)
    return _show(request, study, stored, stored.forms())


def _save(request: UserRequest, study: Study, number: str) -> HttpResponse:
    with editing(study, partial(_read_site, number)) as stored:
        retyped = overtaken(request, stored.shown())
        if retyped is not None:
            return _show(request, study, stored, stored.forms(retyped))
        corrections: list[Correction] = []
        if "reset" not in request.POST:
            by_person = stored.forms(request.POST)
            faults = []
            if _are_valid(by_person):
                corrections = typed_corrections(stored.site, by_person)
                faults = refuse_faults(stored.site, corrections, by_person)
            if faults or not _are_valid(by_person):
                return _show(request, study, stored, by_person, " ".join(faults) or "Correct the marked fields.")
        store.save_site(study, number, corrections, request.user)
        changes = _changes(stored.corrections, corrections)
        audit.record(request.user, study, "Corrected a site", f"Site {number}", changes)
    messages.success(request, f"Site {number} is saved. It applies from the next build.")
    return redirect("bimo-fdf", study.pk)


def _are_valid(by_person: SiteForms) -> bool:
    return all(form.is_valid() for form in by_person.values())


def _show(request: UserRequest, study: Study, stored: _Stored, by_person: SiteForms, refusal: str = "") -> HttpResponse:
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


def _changes(old: list[Correction], new: list[Correction]) -> list[audit.Change]:
    def values(corrections: list[Correction], which: str) -> dict[str, str]:
        return {
            f"{correction['person']} {correction['field']}".strip(): correction[which] for correction in corrections
        }

    as_read = values(old + new, "was")
    return audit.differences(as_read | values(old, "now"), as_read | values(new, "now"))
