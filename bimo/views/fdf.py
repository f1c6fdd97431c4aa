"""The regulatory lead's page: upload an FDF, see how it is read, accept it."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from bimo import uses
from bimo.engine.fdf.columns import CHOSEN, Column, Use
from bimo.engine.fdf.corrections import apply_corrections, changes
from bimo.engine.fdf.join import match_entries, report_missing, site_values, study_sites
from bimo.engine.fdf.sites import interpret
from bimo.engine.fdf.template import template_sheets
from bimo.engine.fdf.workbook import HEADINGS, MONEY, Cell, SiteEntry, columns_of, find_fdf_tables, read_fdf
from bimo.engine.spec.sheets import empty_spec
from bimo.engine.study.loading import is_a_siblings
from bimo.engine.study.model import Study as EngineStudy
from bimo.workspace import current_spec, engine_studies, engine_study, frozen_details, options
from submissions import audit
from submissions.downloads import made_download
from submissions.engine.findings import Findings, Refusal
from submissions.engine.text import tidy
from submissions.files import intake
from submissions.files.views import uploaded_sources
from submissions.formats.spreadsheets.reader import read_sheets
from submissions.formats.spreadsheets.tables import match_headings
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.inputs import changing
from submissions.kinds.study_pages import kind_page
from submissions.models import StoredFile, Study
from submissions.permissions import Can, allowed

State = StoredFile.State
SHOWN = ["Role", "Last Name", "First Name", "Middle Name", "Amount", "Phone", "Email"]
SHOWN_ONCE = ["Street", "City", "State", "Postal Code", "Country"]
USES = {
    Use.UNREAD: "Not read",
    Use.PART: "An amount to add",
    Use.TOTAL: "A person's total",
    Use.SITE_TOTAL: "The site's total",
    Use.FORM: "Form obtained?",
    Use.INTEREST: "Any interest?",
    Use.REMARK: "Remarks on the form or on interests",
    Use.SUB_NAME: "A sub-investigator",
}


class MappingForm(forms.Form):
    def __init__(self, file: StoredFile, data: Any = None):
        sheets = read_sheets(file.source, Findings(), options(file.study)["encoding"])
        saved = file.study.settings.get(uses.FDF_COLUMNS, {})
        tables, further = find_fdf_tables(sheets, saved), []
        if tables:
            table = max(tables, key=lambda each: (not each.sheet.hidden, len(each.columns)))
            headings, columns = table.headings, table.columns
            further = columns_of(table, saved)
        else:  # the first of the fullest rows is taken for the headings
            rows = [[tidy(cell) for cell in row] for sheet in sheets for row in sheet.rows[:20]]
            headings = max(rows, key=lambda row: len(set(row) - {""}), default=[])
            columns = match_headings(headings, HEADINGS)
        super().__init__(data, initial={name: headings[column] for name, column in columns.items()})
        choices = {"": "Not in the file"} | {heading: heading for heading in headings if heading}
        for name in HEADINGS:
            self.fields[name] = forms.ChoiceField(label=name, choices=choices, required=False)
            self.fields[name].widget.attrs["id"] = f"column-{name.replace(' ', '-')}"
        read = {
            *columns.values(),
            *(column.index for column in further if column.use not in (Use.UNREAD, Use.DOUBTFUL)),
        }
        self.unmapped = [heading for n, heading in enumerate(headings) if heading and n not in read]
        self.is_in_doubt = any(column.use == Use.DOUBTFUL for column in further)
        is_amount_alone = [column.index for column in further] == [columns.get("Amount")]
        self.further = {} if is_amount_alone else {f"use-{column.index}": column for column in further}
        for key, column in self.further.items():
            self._add_use(key, column)

    def _add_use(self, key: str, column: Column) -> None:
        choices = {use.value: label for use, label in USES.items()}
        if column.use == Use.DOUBTFUL:
            choices = {Use.DOUBTFUL.value: "Choose…"} | choices
        self.fields[key] = forms.ChoiceField(label=f"“{column.label}” is", choices=choices, required=False)
        self.initial[key] = column.use.value

    def clean(self) -> dict[str, Any]:
        chosen = [heading for name in HEADINGS if (heading := self.cleaned_data.get(name))]
        if twice := [heading for heading in chosen if chosen.count(heading) > 1]:
            raise forms.ValidationError(f"“{twice[0]}” is chosen for two fields. Choose it for one.")
        if [self.cleaned_data.get(key) for key in self.further].count(Use.TOTAL) > 1:
            raise forms.ValidationError("Only one column can be a person's total. Choose the others as amounts to add.")
        return self.cleaned_data

    def merged_with(self, saved: dict[str, str]) -> dict[str, str]:
        """What was mapped before stays, unless its column has been given to another field."""
        changed = {name: self.cleaned_data[name] for name in self.changed_data if name in HEADINGS}
        kept = {
            name: heading
            for name, heading in saved.items()
            if name.startswith(CHOSEN) or not heading or heading not in changed.values()
        }
        any_use_changed = any(key in self.further for key in self.changed_data)
        moved = {self.initial.get("Amount"), changed["Amount"]} if "Amount" in changed else set()
        for key, column in self.further.items():
            use, name = self.cleaned_data[key], f"{CHOSEN}{column.label}"
            if use and key in self.changed_data:
                kept[name] = use
            elif column.heading in moved:
                kept.pop(name, None)
            elif any_use_changed and column.use in MONEY:  # each is judged by the others, and must not shift
                kept[name] = column.use.value
        return kept | changed

    def differences(self) -> list[audit.Change]:
        def by_label(values: Mapping[str, Any]) -> dict[str, Any]:
            return {str(self.fields[key].label): value for key, value in values.items()}

        return audit.differences(by_label(self.initial), by_label(self.cleaned_data))


def fdf_files(study: Study) -> tuple[StoredFile | None, StoredFile | None]:
    """The FDF to show, which is one that waits to be accepted if there is any, and the one before it."""
    files = study.files.filter(taken_for=uses.FDF.key).order_by("-id")
    current, newest = files.filter(state=State.CURRENT).first(), files.first()
    if newest and newest.state == State.PENDING:
        return newest, current
    return current, files.filter(state=State.REPLACED, pk__lt=current.pk).first() if current else None


def read_entries(file: StoredFile | None, findings: Findings, study_id: str = "") -> list[SiteEntry]:
    with findings.carry_on():
        return (
            read_fdf(
                file.source,
                findings,
                file.study.settings.get(uses.FDF_COLUMNS, {}),
                study_id,
                options(file.study)["encoding"],
            )
            if file
            else []
        )
    return []


@allowed(Can.READ, to_change=Can.LEAD)
def fdf_page(request: HttpRequest, study: Study) -> HttpResponse:
    file, earlier = fdf_files(study)
    try:
        mapping = MappingForm(file, request.POST if "map" in request.POST else None) if file else None
    except Refusal:
        mapping = None  # reading its rows says why
    if request.method == "POST" and not (mapping and mapping.errors):
        _act(request, study, file, mapping)
        return redirect("bimo-fdf", study.pk)
    findings = Findings()
    context: dict[str, Any] = {
        "file": file,
        "earlier": earlier,
        "mapping": mapping,
    }
    context |= {
        "changes": changes(read_entries(earlier, Findings()), read_entries(file, Findings())) if earlier else []
    }
    sites = _checked_sites(study, file, findings)
    fields = _person_fields([entry for _, entry in sites])
    context |= {
        "headings": ["Site", *(field_label(name, fields) for name in fields), *SHOWN_ONCE],
        "rows": _table(sites, fields, findings),
    }
    shown = [finding for finding in findings.all() if finding.code.startswith(("fdf.", "sheet.", "input.", "text."))]
    return kind_page(
        request,
        "bimo",
        study,
        "bimo/fdf.html",
        context | {"findings": [each for each in shown if file or each.code != "fdf.absent"]},
    )


def _act(request: HttpRequest, study: Study, file: StoredFile | None, mapping: MappingForm | None) -> None:
    if request.FILES:
        receipt = intake.take_in(
            study, request.user, uploaded_sources(request)[:1], taken_for=uses.FDF.key, pending=True
        )
        for refusal in receipt.refused:
            messages.error(request, refusal)
        if receipt.unchanged:
            messages.info(request, "That is the FDF already in use.")
    elif file is None or request.POST.get("file") != str(file.pk):
        messages.error(request, "Nothing was changed. Choose a file, or look at the one that has just been uploaded.")
    elif mapping and mapping.is_valid():
        with changing(study):
            study.refresh_from_db()
            study.settings[uses.FDF_COLUMNS] = mapping.merged_with(study.settings.get(uses.FDF_COLUMNS, {}))
            study.save(update_fields=["settings"])
            audit.record(
                request.user,
                study,
                "Mapped the FDF's columns",
                file.name,
                mapping.differences(),
            )
        intake.describe_again(StoredFile.objects.get(pk=file.pk))
        messages.success(request, "The mapping is saved, and will be used for later uploads too.")
    elif "accept" in request.POST:
        intake.use_version(file, request.user)
        messages.success(request, f"{file.name} is accepted. It applies from the next build.")
    elif "discard" in request.POST:
        intake.remove(file, request.user)


def _checked_sites(study: Study, file: StoredFile | None, findings: Findings) -> list[tuple[str, SiteEntry]]:
    """Each site with its number in the data, if it has one there."""
    try:
        with engine_studies(study, current_spec(study, Findings()), findings) as studies:
            corrections = frozen_details(study)["corrections"]
            return [site for loaded in studies for site in _sites_of(loaded, file, corrections, findings)]
    except Refusal:
        findings.note("fdf.no-data", "The study has no subjects yet, so the sites are not compared with its data.")
        entries = read_entries(file, findings)
        for entry in entries:
            interpret(entry, entry.id.text, findings)
        return [("", entry) for entry in entries]


def field_label(name: str, names: Iterable[str]) -> str:
    """A further column goes by its own heading, and Amount is the total of any that are added."""
    if name == "Amount" and any(other.startswith(f"{Use.PART}: ") for other in names):
        return "Total"
    return name.partition(": ")[2] or name


def _person_fields(entries: list[SiteEntry]) -> list[str]:
    """The further columns follow Amount, which is left out where they have taken its place."""
    people = [person for entry in entries for person in entry.people]
    further = list(dict.fromkeys(name for person in people for name in person.further))
    has_totals = not further or any(person["Amount"].text for person in people)
    position = SHOWN.index("Amount")
    return [*SHOWN[:position], *(["Amount"] if has_totals else []), *further, *SHOWN[position + 1 :]]


def _sites_of(
    loaded: EngineStudy, file: StoredFile | None, corrections: list[dict[str, Any]], findings: Findings
) -> list[tuple[str, SiteEntry]]:
    entries = [entry for entry in read_entries(file, findings, loaded.id) if not is_a_siblings(loaded, entry.id.text)]
    matched = match_entries(entries, loaded.sites, file.source.location, findings) if file else {}
    strangers = [("", entry) for entry in entries if not any(entry is match for match in matched.values())]
    apply_corrections(matched, corrections, loaded.sites, findings)
    report_missing([site for site in loaded.sites if site not in matched], file.source if file else None, findings)
    loaded.findings = findings
    study_sites(loaded, matched)
    return [(site, matched.get(site) or SiteEntry(Cell(site))) for site in loaded.sites] + strangers


def _table(sites: list[tuple[str, SiteEntry]], fields: list[str], findings: Findings) -> list[dict[str, Any]]:
    problems = {finding.location: finding for finding in reversed(findings.all())}
    rows = []
    for number, entry in sites:
        for position, person in enumerate(entry.people or [entry.cells]):
            once = [Cell() if position else cell for cell in [entry.id, *(entry.cells[name] for name in SHOWN_ONCE)]]
            cells = [once[0], *(person[name] for name in fields), *once[1:]]
            marked = [(cell, problems.get(cell.at) if cell.at.cell or cell.is_corrected else None) for cell in cells]
            rows.append({"site": "" if position else number, "cells": marked})
    return rows


@allowed(Can.READ)
def template(request: HttpRequest, study: Study) -> Any:
    try:
        with engine_study(study, empty_spec(), Findings()) as loaded:
            countries = dict.fromkeys(loaded.sites, "") | site_values(loaded, "COUNTRY")
    except Refusal:
        countries = {}
    return made_download(workbook_bytes(template_sheets(countries)), "fdf-template.xlsx")
