"""Correcting what the FDF says of one site."""

from copy import deepcopy
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from bimo.engine.fdf.corrections import ADDED, REMOVED, Correction, correct_site, people_by_key
from bimo.engine.fdf.workbook import PERSON_FIELDS, SITE_FIELDS, Cell, Cells, SiteEntry
from bimo.engine.identifiers import match_ids
from bimo.views.fdf import fdf_files, read_entries
from bimo.workspace import current_spec, engine_study
from submissions import audit
from submissions.builds.inputs import changing
from submissions.formats.findings import Findings
from submissions.formats.text import tidy
from submissions.models import Study
from submissions.pages import kind_page, needs_inputs, state_of
from submissions.permissions import Can, allowed


class CellsForm(forms.Form):
    def __init__(self, names: tuple[str, ...], cells: Cells, prefix: str, data: Any):
        self.names = {name.lower().replace(" ", "_"): name for name in names}
        super().__init__(data, initial={key: cells[name].text for key, name in self.names.items()}, prefix=prefix)
        for key, name in self.names.items():
            kind = forms.BooleanField if name == REMOVED else forms.CharField
            self.fields[key] = kind(label=name, required=False)
            self.fields[key].widget.attrs["aria-label"] = name

    def texts(self) -> dict[str, str]:
        return {
            name: "Y" if self.cleaned_data[key] is True else tidy(self.cleaned_data[key] or "")
            for key, name in self.names.items()
        }


@allowed(Can.LEAD)
@needs_inputs("bimo")
def site_page(request: HttpRequest, study: Study) -> HttpResponse:
    number, file = request.GET.get("site", ""), fdf_files(study)[0]
    with engine_study(study, current_spec(study, Findings()), Findings()) as loaded:
        if number not in loaded.sites:
            raise Http404
        entries = read_entries(file, Findings(), loaded.id)
        matches = match_ids((entry.id.text for entry in entries), loaded.sites)
    as_read = next((entry for entry in entries if matches.get(entry.id.text) == number), SiteEntry(Cell(number)))
    saved: list[Correction] = next((site.corrections for site in study.sites.filter(number=number)), [])
    corrected = deepcopy(as_read)
    people = correct_site(corrected, [each | {"site": number} for each in saved], Findings())
    people[next(key for n in range(1, len(people) + 2) if (key := f"{ADDED}{n}") not in people)] = Cells()
    state = state_of([file and file.pk, saved])
    data = request.POST if request.POST.get("state") == state else None
    if request.method == "POST" and data is None:
        messages.error(
            request,
            "Nothing was saved: the site or the FDF was changed while you were editing. This is how it stands now.",
        )
    shown = {"": CellsForm(SITE_FIELDS, corrected.cells, "site", data)}
    shown |= {
        key: CellsForm((*PERSON_FIELDS, REMOVED), cells, f"person{n}", data)
        for n, (key, cells) in enumerate(people.items())
    }
    if all(form.is_valid() for form in shown.values()):
        corrections = [] if "reset" in request.POST else _corrections(as_read, shown)
        with changing(study):
            study.sites.update_or_create(number=number, defaults={"corrections": corrections})
            audit.record(request.user, study, "Corrected a site", f"Site {number}", _changes(saved, corrections))
        messages.success(request, f"Site {number} is saved. It applies from the next build.")
        return redirect("bimo-fdf", study.pk)
    context = {
        "number": number,
        "site_form": shown.pop(""),
        "people": list(shown.values()),
        "state": state,
        "is_corrected": bool(saved),
    }
    return kind_page(request, "bimo", study, "bimo/site.html", context)


def _corrections(as_read: SiteEntry, shown: dict[str, CellsForm]) -> list[Correction]:
    """Saving a proposed split unchanged confirms it."""
    originals = {"": as_read.cells, **people_by_key(as_read)}
    return [
        {"person": key, "field": name, "was": cell.text, "now": text}
        for key, form in shown.items()
        for name, text in form.texts().items()
        if (cell := originals.get(key, Cells())[name]).text != text or cell.is_proposal
    ]


def _changes(old: list[Correction], new: list[Correction]) -> list[audit.Change]:
    def values(corrections: list[Correction], which: str) -> dict[str, str]:
        return {f"{each['person']} {each['field']}".strip(): each[which] for each in corrections}

    as_read = values(old + new, "was")
    return audit.differences(as_read | values(old, "now"), as_read | values(new, "now"))
