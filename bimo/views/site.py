"""Correcting what the FDF says of one site."""

import re
from copy import deepcopy
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.corrections import ADDED, REMOVED, Correction, correct_site, correction_at, people_by_key
from bimo.engine.fdf.join import check_complete, site_values
from bimo.engine.fdf.places import country_code
from bimo.engine.fdf.sites import CORRECT_IT, interpret
from bimo.engine.fdf.workbook import PERSON_FIELDS, SITE_FIELDS, Cell, Cells, SiteEntry
from bimo.engine.study.identifiers import match_ids
from bimo.views.fdf import fdf_files, field_label, read_entries
from bimo.workspace import current_spec, engine_studies
from submissions import audit
from submissions.corrections.released import state_of
from submissions.engine.findings import Finding, Findings, Severity, listed
from submissions.engine.text import tidy, to_ascii
from submissions.inputs import changing
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, allowed

# Warnings that a value is not what its field asks for. One that is only unknown or contradicted may be saved.
REFUSED = {
    "fdf.address", "fdf.amount-ambiguous", "fdf.answer", "fdf.email", "fdf.name", "fdf.no-last-name", "fdf.phone",
    "fdf.person-twice", "fdf.placeholder", "fdf.role-unknown",
}  # fmt: skip
LAPSED = {"fdf.correction-outdated", "fdf.person-twice"}  # saved corrections that the form no longer holds
LONGEST_VALUE = 200  # what a variable of a transport file holds
FITS_ONE_LINE = 40


class CellsForm(forms.Form):
    def __init__(self, names: tuple[str, ...], cells: Cells, prefix: str, data: Any):
        usual = {name.lower().replace(" ", "_"): name for name in names}
        removal = {key: usual.pop(key) for key, name in list(usual.items()) if name == REMOVED}
        self.names = usual | {f"further{n}": name for n, name in enumerate(cells.further)} | removal
        super().__init__(data, initial={key: cells[name].text for key, name in self.names.items()}, prefix=prefix)
        self.title = f"{cells['First Name'].text} {cells['Last Name'].text}".strip()
        for key, name in self.names.items():
            if name == REMOVED:
                self.fields[key] = forms.BooleanField(label=name, required=False)
                continue
            is_long = len(cells[name].text) > FITS_ONE_LINE
            widget = forms.Textarea({"rows": 2}) if is_long else forms.TextInput({"autocomplete": "off"})
            self.fields[key] = forms.CharField(label=field_label(name, cells), required=False, widget=widget)
        if cells.of_use(Use.PART):
            self.fields["amount"].help_text = "If this is blank, the amounts below are added up."

    def refuse(self, name: str, message: str) -> None:
        self.add_error(next(key for key, field_name in self.names.items() if field_name == name), message)

    def texts(self) -> dict[str, str]:
        return {
            name: "Y" if self.cleaned_data[key] is True else tidy(self.cleaned_data[key] or "")
            for key, name in self.names.items()
        }


@allowed(Can.LEAD)
@needs_inputs("bimo")
def site_page(request: HttpRequest, study: Study) -> HttpResponse:
    number, file = request.GET.get("site", ""), fdf_files(study)[0]
    with engine_studies(study, current_spec(study, Findings()), Findings()) as studies:
        loaded = next((candidate for candidate in studies if number in candidate.sites), None)
        if loaded is None:
            raise Http404
        entries = read_entries(file, Findings(), loaded.id)
        matches = match_ids((entry.id.text for entry in entries), loaded.sites)
        country = country_code(site_values(loaded, "COUNTRY").get(number, ""))
    as_read = next((entry for entry in entries if matches.get(entry.id.text) == number), SiteEntry(Cell(number)))
    saved: list[Correction] = next((site.corrections for site in study.sites.filter(number=number)), [])
    corrected, of_saved = deepcopy(as_read), Findings()
    people = correct_site(corrected, [each | {"site": number} for each in saved], of_saved)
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
    corrections, faults = [], []
    is_reset = data is not None and "reset" in data
    if not is_reset and all(form.is_valid() for form in shown.values()):
        corrections = _corrections(as_read, shown)
        faults = _refuse_faults(as_read, number, country, corrections, shown)
    if is_reset or (not faults and all(form.is_valid() for form in shown.values())):
        with changing(study):
            study.sites.update_or_create(number=number, defaults={"corrections": corrections})
            audit.record(request.user, study, "Corrected a site", f"Site {number}", _changes(saved, corrections))
        messages.success(request, f"Site {number} is saved. It applies from the next build.")
        return redirect("bimo-fdf", study.pk)
    context = {
        "number": number,
        "site_form": shown.pop(""),
        "people": list(shown.values()),
        "faults": faults,
        "lapsed": [finding.message for finding in of_saved.all() if finding.code in LAPSED],
        "is_refused": data is not None,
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


def _refuse_faults(
    as_read: SiteEntry, number: str, country: str, corrections: list[Correction], shown: dict[str, CellsForm]
) -> list[str]:
    """Put on each typed field what a build would say of it. Returns the new errors that belong to no one field.

    What the FDF itself has wrong does not stand in the way of correcting something else.
    """
    typed = {
        correction_at(number, correction["person"], correction["field"]): correction
        for correction in corrections
        if correction["now"] != correction["was"]
    }
    for correction in typed.values():
        if correction["field"] != "Street" and len(to_ascii(correction["now"])) > LONGEST_VALUE:
            shown[correction["person"]].refuse(correction["field"], f"It may have {LONGEST_VALUE} characters at most.")
    nameless = _refuse_nameless(shown)
    errors_before = {
        found.code for found in _findings(as_read, number, country, []) if found.severity == Severity.ERROR
    }
    faults = []
    for finding in _findings(as_read, number, country, corrections):
        if nameless and finding.code == "fdf.no-last-name":
            continue
        is_error = finding.severity == Severity.ERROR
        if (at_fault := typed.get(finding.location)) and (is_error or finding.code in REFUSED):
            shown[at_fault["person"]].refuse(at_fault["field"], _as_refusal(finding, number))
        elif is_error and finding.code not in errors_before:
            faults.append(_as_refusal(finding, number) if finding.code == "fdf.two-principals" else finding.message)
    return faults


def _refuse_nameless(shown: dict[str, CellsForm]) -> bool:
    """Whether a person is being added with no last name."""
    added = [(form, form.texts()) for key, form in shown.items() if key.startswith(ADDED)]
    nameless = [form for form, texts in added if any(texts.values()) and not texts["Last Name"] and not texts[REMOVED]]
    for form in nameless:
        form.refuse("Last Name", "Give the last name, or clear this person's other fields.")
    return bool(nameless)


def _findings(as_read: SiteEntry, number: str, country: str, corrections: list[Correction]) -> list[Finding]:
    entry, findings = deepcopy(as_read), Findings()
    correct_site(entry, [correction | {"site": number} for correction in corrections], findings)
    site = interpret(entry, number, findings)
    site.country = site.country or country  # the data's, as in a build
    check_complete(site, entry, findings)
    return findings.all()


def _as_refusal(finding: Finding, number: str) -> str:
    """Without the site and person, which the page shows, and without what a build would do about it."""
    if finding.code == "fdf.two-principals":
        return (
            f"A site has one principal investigator, and this one would have {len(finding.items)}: "
            f"{listed(finding.items).rstrip('.')}. Keep one, and make any other a Sub-Investigator."
        )
    if finding.code == "fdf.person-twice":
        return "The FDF already lists this person. Correct them above, or give a namesake another middle initial."
    whose = rf"^Site {re.escape(number)}(, [^“]*?)?: "
    fault = re.sub(rf"{whose}|, so (it|only|this|the) [^,]*$", "", finding.message).rstrip(".")
    remedy = "" if finding.remedy == CORRECT_IT else finding.remedy
    return f"{fault[0].upper()}{fault[1:]}. {remedy}".strip()


def _changes(old: list[Correction], new: list[Correction]) -> list[audit.Change]:
    def values(corrections: list[Correction], which: str) -> dict[str, str]:
        return {f"{each['person']} {each['field']}".strip(): each[which] for each in corrections}

    as_read = values(old + new, "was")
    return audit.differences(as_read | values(old, "now"), as_read | values(new, "now"))
