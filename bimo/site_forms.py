"""The forms for one site of the FDF, the corrections that they make, and what they refuse."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any

from django import forms
from django.http import QueryDict

from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.completeness import check_complete
from bimo.engine.fdf.corrections import ADDED, REMOVED, Correction, correct_site, correction_at, people_by_key
from bimo.engine.fdf.entries import CORRECT_IT, PERSON_FIELDS, SITE_FIELDS, Cells, SiteEntry
from bimo.engine.fdf.sites import interpret
from bimo.fdf_reading import field_label
from submissions.corrections.conflicts import Field, fields_of
from submissions.engine.findings import Finding, Findings, Severity, listed
from submissions.engine.text import tidy, to_ascii

# Warnings that a value is not what its field asks for. One that is only unknown or contradicted may be saved.
REFUSED = {
    "fdf.address", "fdf.amount-ambiguous", "fdf.answer", "fdf.email", "fdf.name", "fdf.no-last-name", "fdf.phone",
    "fdf.person-twice", "fdf.placeholder", "fdf.role-unknown",
}  # fmt: skip
LONGEST_VALUE = 200  # what a variable of a transport file holds
TOO_LONG = f"It may have {LONGEST_VALUE} characters at most."
FITS_ONE_LINE = 40


class CellsForm(forms.Form):
    """For the site's own cells, or for one person's."""

    def __init__(self, names: tuple[str, ...], cells: Cells, prefix: str, data: Any):
        self.names = {_field_key(name): name for name in names if name != REMOVED}
        self.names |= {f"further{place}": name for place, name in enumerate(cells.further)}
        if REMOVED in names:
            self.names[_field_key(REMOVED)] = REMOVED
        super().__init__(data, initial={key: cells[name].text for key, name in self.names.items()}, prefix=prefix)
        self.title = f"{cells['First Name'].text} {cells['Last Name'].text}".strip()
        for key, name in self.names.items():
            self.fields[key] = _field(name, cells)
        if cells.of_use(Use.PART):
            self.fields["amount"].help_text = "If this is blank, the amounts below are added up."

    def refuse(self, name: str, message: str) -> None:
        self.add_error(next(key for key, field_name in self.names.items() if field_name == name), message)

    def texts(self) -> dict[str, str]:
        return {name: _as_cell(self.cleaned_data[key]) for key, name in self.names.items()}


def _field_key(name: str) -> str:
    return name.lower().replace(" ", "_")


def _field(name: str, cells: Cells) -> forms.Field:
    if name == REMOVED:
        return forms.BooleanField(label=name, required=False)
    is_long = len(cells[name].text) > FITS_ONE_LINE
    widget = forms.Textarea({"rows": 2}) if is_long else forms.TextInput({"autocomplete": "off"})
    return forms.CharField(label=field_label(name, cells), required=False, widget=widget)


def _as_cell(cleaned: str | bool) -> str:
    if isinstance(cleaned, bool):
        return "Y" if cleaned else ""
    return tidy(cleaned)


SiteForms = dict[str, CellsForm]  # by person, after the site's own under a blank


@dataclass(frozen=True)
class SiteAsRead:
    """What the FDF says of a site, before any correction."""

    number: str
    entry: SiteEntry
    country: str  # by the study's data

    def corrected(self, corrections: list[Correction], findings: Findings) -> tuple[SiteEntry, dict[str, Cells]]:
        """A copy of the entry, and its people by key."""
        entry = self.entry.copy()
        people = correct_site(entry, [correction | {"site": self.number} for correction in corrections], findings)
        return entry, people

    def findings_with(self, corrections: list[Correction]) -> list[Finding]:
        findings = Findings()
        entry, _ = self.corrected(corrections, findings)
        site = interpret(entry, self.number, findings)
        site.country = site.country or self.country  # as in a build
        check_complete(site, entry, findings)
        return findings.all()


def free_key(taken: Container[str]) -> str:
    """For a person to add."""
    keys = (f"{ADDED}{number}" for number in count(1))
    return next(key for key in keys if key not in taken)


def site_forms(site: SiteAsRead, saved: list[Correction], data: QueryDict | None) -> SiteForms:
    """The last is blank, for a person to add."""
    entry, people = site.corrected(saved, Findings())
    people[free_key(people)] = Cells()
    by_person = {"": CellsForm(SITE_FIELDS, entry.cells, "site", data)}
    for place, (key, cells) in enumerate(people.items()):
        by_person[key] = CellsForm((*PERSON_FIELDS, REMOVED), cells, f"person{place}", data)
    return by_person


def site_fields(by_person: SiteForms) -> list[Field]:
    """The blank form does not go by its key, which someone else's new person may take."""
    *filled, (_, blank) = by_person.items()
    fields = [field for key, form in filled for field in fields_of(form, about=key)]
    return fields + fields_of(blank, about="The person to add")


def typed_corrections(site: SiteAsRead, by_person: SiteForms) -> list[Correction]:
    """Saving a proposed split unchanged confirms it."""
    originals = {"": site.entry.cells, **people_by_key(site.entry)}
    corrections = []
    for key, form in by_person.items():
        for name, text in form.texts().items():
            cell = originals.get(key, Cells())[name]
            if cell.text != text or cell.is_proposal:
                corrections.append({"person": key, "field": name, "was": cell.text, "now": text})
    return corrections


def refuse_faults(site: SiteAsRead, corrections: list[Correction], by_person: SiteForms) -> list[str]:
    """Put on each typed field what a build would say of it. Returns the new errors that belong to no one field.

    What the FDF itself has wrong does not stand in the way of correcting something else.
    """
    typed = {
        correction_at(site.number, correction["person"], correction["field"]): correction
        for correction in corrections
        if correction["now"] != correction["was"]
    }
    _refuse_too_long(typed.values(), by_person)
    faults = []
    errors_before = _error_codes(site.findings_with([]))
    already_said = {"fdf.no-last-name"} if _refuse_nameless(by_person) else set()
    for finding in site.findings_with(corrections):
        if finding.code in already_said:
            continue
        at_fault = typed.get(finding.location)
        if at_fault and is_refused(finding):
            by_person[at_fault["person"]].refuse(at_fault["field"], as_refusal(finding, site.number))
        elif finding.severity == Severity.ERROR and finding.code not in errors_before:
            faults.append(_as_fault(finding, site.number))
    return faults


def is_refused(finding: Finding) -> bool:
    """Of a finding at a field that was typed."""
    return finding.severity == Severity.ERROR or finding.code in REFUSED


def _error_codes(findings: list[Finding]) -> set[str]:
    return {finding.code for finding in findings if finding.severity == Severity.ERROR}


def _refuse_too_long(typed: Iterable[Correction], by_person: SiteForms) -> None:
    for correction in typed:
        if is_too_long(correction["field"], correction["now"]):
            by_person[correction["person"]].refuse(correction["field"], TOO_LONG)


def is_too_long(name: str, text: str) -> bool:
    """A long street runs on into a second variable."""
    return name != "Street" and len(to_ascii(text)) > LONGEST_VALUE


def _refuse_nameless(by_person: SiteForms) -> bool:
    """Whether a person is being added with no last name."""
    added = [(form, form.texts()) for key, form in by_person.items() if key.startswith(ADDED)]
    nameless = [form for form, texts in added if any(texts.values()) and not texts["Last Name"] and not texts[REMOVED]]
    for form in nameless:
        form.refuse("Last Name", "Give the last name, or clear this person's other fields.")
    return bool(nameless)


def _as_fault(finding: Finding, number: str) -> str:
    return as_refusal(finding, number) if finding.code == "fdf.two-principals" else finding.message


def as_refusal(finding: Finding, number: str) -> str:
    """Without the site and person, which the page shows, and without what a build would do about it."""
    if finding.code == "fdf.two-principals":
        return (
            f"A site has one principal investigator, and this one would have {len(finding.items)}: "
            f"{listed(finding.items).rstrip('.')}. Keep one, and make any other a Sub-Investigator."
        )
    if finding.code == "fdf.person-twice":
        return "The FDF already lists this person. Correct them above, or give a namesake another middle initial."
    whose = rf"^Site {re.escape(number)}(, [^“]*?)?: "  # "Site 101, Ana Ruiz: ", but no colon within a quoted value
    consequence = r", so (it|only|this|the) [^,]*$"  # ", so it is left blank.", but not ", so check it."
    fault = re.sub(f"{whose}|{consequence}", "", finding.message).rstrip(".")
    remedy = "" if finding.remedy == CORRECT_IT else finding.remedy
    return f"{fault[0].upper()}{fault[1:]}. {remedy}".strip()
