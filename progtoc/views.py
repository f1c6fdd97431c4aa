"""The table with its evidence, the flow, and the pairing of programs with logs."""

import json
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse

from progtoc.engine.options import Options
from progtoc.engine.programs.pairing import pair
from progtoc.engine.table.classes import CLASSES, NO_CLASS
from progtoc.engine.table.rows import ROWS_FILE
from progtoc.flow import lay_out
from progtoc.flow_choice import PROGRAMS_PER_PICTURE, around_dataset, around_program, by_program, readers_by_dataset
from submissions import audit
from submissions.corrections.conflicts import Field, Shown, fields_of, overtaken
from submissions.corrections.editing import editing, save_corrections
from submissions.engine.findings import Finding, Findings, Refusal
from submissions.engine.runs import Source
from submissions.inputs import inputs_now
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Build, Study
from submissions.permissions import Can, UserRequest, allowed
from submissions.readers.pool import read_apart

ROWS_PER_PAGE = 100
CORRECTIONS = "progtoc"  # their name in the store


class RowForm(forms.Form):
    kind = forms.ChoiceField(
        label="Class", required=False, choices={NO_CLASS: "None"} | {name: name for name in CLASSES}
    )
    output = forms.CharField(label="Output name", required=False, max_length=200)


def _saved(study: Study) -> dict[str, Any]:
    return {"pairs": {}, "edits": {}} | study.settings.get(CORRECTIONS, {})


@dataclass(frozen=True)
class _Table:
    """The rows of the latest build, with the edits made since."""

    build: Build
    is_out_of_date: bool
    rows: list[dict[str, Any]]
    edits: dict[str, dict[str, str]]

    def context(self) -> dict[str, Any]:
        return {"build": self.build, "is_out_of_date": self.is_out_of_date, "edits": self.edits}

    def matching(self, search: str) -> list[dict[str, Any]]:
        return [row for row in self.rows if search.strip().casefold() in _words_of(row)]

    def row(self, key: str | None) -> dict[str, Any]:
        for row in self.rows:
            if row["key"] == key:
                return row
        raise Http404


def _words_of(row: dict[str, Any]) -> str:
    words = [row["source"], row["program"], row["kind"], row["output"], *row["inputs"], *row["macros"]]
    return " ".join(words).casefold()


def _read_table(study: Study) -> _Table:
    deliverable = study.deliverables.get(kind="progtoc", pool_name="")
    build = deliverable.latest_built
    if build is None:
        raise Refusal(
            "progtoc.not-built",
            "The table comes from a build.",
            remedy="Upload the programs and their logs, then press Build.",
        )
    edits = _saved(study)["edits"]
    built_rows = json.loads(build.outputs.get(path=ROWS_FILE).local_path.read_text(encoding="utf-8"))
    rows = [row | edits.get(row["key"], {}) | {"is_edited": row["key"] in edits} for row in built_rows]
    return _Table(build, deliverable.is_out_of_date, rows, edits)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("progtoc")
def table_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _undo_edits(request, study)
    table = _read_table(study)
    if program := request.GET.get("program"):
        return redirect(_address_of(program, study, table))
    rows = table.matching(request.GET.get("q", ""))
    context = table.context() | {
        "page": Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "state": Shown(basis=table.edits).state,
    }
    return kind_page(request, "progtoc", study, "progtoc/table.html", context)


def _address_of(program: str, study: Study, table: _Table) -> str:
    """The form of its row; or the table, to choose among several."""
    keys = [row["key"] for row in table.rows if row["source"] == program]
    if len(keys) == 1:
        return reverse("progtoc-row", args=[study.pk], query={"row": keys[0]})
    return reverse("progtoc-table", args=[study.pk], query={"q": program})


def _undo_edits(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, _saved) as saved:
        if overtaken(request, Shown(basis=saved["edits"]), needs_state=False) is None:
            corrections = saved | {"edits": {}}
            save_corrections(request, study, CORRECTIONS, corrections, "Undid the edits of the program contents")
    return redirect(request.path)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("progtoc")
def row_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _save_row(request, study)
    table = _read_table(study)
    return _show_row(request, study, table, RowForm(initial=table.row(request.GET.get("row"))))


def _save_row(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, _read_table) as table:
        row = table.row(request.GET.get("row"))
        retyped = overtaken(request, Shown(fields_of(RowForm(initial=row))))
        form = RowForm(retyped or request.POST, initial=row)
        if retyped is None and form.is_valid():
            # A field that was left alone goes on following the program and its log.
            changed = {name: form.cleaned_data[name] for name in form.changed_data}
            edits = dict(table.edits)
            if changed:
                edits[row["key"]] = edits.get(row["key"], {}) | changed
            changes = [(f"{row['source']}: {form[name].label}", row[name], text) for name, text in changed.items()]
            corrections = _saved(study) | {"edits": edits}
            save_corrections(request, study, CORRECTIONS, corrections, "Edited the program contents", changes)
            return redirect("progtoc-table", study.pk)
    return _show_row(request, study, table, form)


def _show_row(request: UserRequest, study: Study, table: _Table, form: RowForm) -> HttpResponse:
    row = table.row(request.GET.get("row"))
    lines = [("Output", row["output"], row["made"])] if row["made"] else []
    lines += [("Input", name, evidence) for name, evidence in row["inputs"].items()]
    lines += [("Macro", name, evidence) for name, evidence in row["macros"].items()]
    context = table.context() | {"row": row, "form": form, "state": Shown(fields_of(form)).state, "lines": lines}
    return kind_page(request, "progtoc", study, "progtoc/row.html", context)


@allowed(Can.READ)
@needs_inputs("progtoc")
def flow_page(request: UserRequest, study: Study) -> HttpResponse:
    table = _read_table(study)
    dataset, program = request.GET.get("dataset", ""), request.GET.get("program", "")
    rows = table.rows
    if dataset:
        rows = around_dataset(rows, dataset)
    elif program:
        rows = around_program(rows, program)
    matching = {row["key"] for row in table.matching(request.GET.get("q", ""))}
    rows = [row for row in rows if row["key"] in matching]
    page = Paginator(by_program(rows), PROGRAMS_PER_PICTURE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "focus": dataset or program,
        "focus_kind": "dataset" if dataset else "program",
        "readers": readers_by_dataset(rows) if page.has_other_pages() and not (dataset or program) else {},
    }
    picture = lay_out([row for outputs in page for row in outputs])
    return kind_page(request, "progtoc", study, "progtoc/flow.html", table.context() | context | picture)


@dataclass(frozen=True)
class _Pairing:
    pairs: dict[str, str]  # each program's log, or a blank
    logs: list[Source]
    findings: list[Finding]

    def fields(self) -> list[Field]:
        return [
            Field(f"log-{place}", f"The log of {program}", log)
            for place, (program, log) in enumerate(self.pairs.items())
        ]

    def chosen_in(self, data: QueryDict) -> dict[str, str]:
        return {program: field.text_in(data).strip() for program, field in zip(self.pairs, self.fields(), strict=True)}


def _read_pairing(study: Study) -> _Pairing:
    files, _ = inputs_now(study, "progtoc")
    return read_apart(_pair, files.all("program"), files.all("log"), _saved(study)["pairs"])


def _pair(sources: list[Source], logs: list[Source], chosen: dict[str, str]) -> _Pairing:
    from progtoc.engine.build import load_programs

    programs = load_programs(sources, False, Options(), Findings())
    if not programs:
        raise Refusal(
            "progtoc.no-programs",
            "The study has no programs yet.",
            remedy="Upload them, with their logs, on its overview.",
        )
    findings = Findings()
    pair(programs, logs, chosen, findings)
    pairs = {program.source.name: program.log.name if program.log else "" for program in programs}
    return _Pairing(pairs, logs, findings.all())


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("progtoc")
def logs_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _save_pairs(request, study)
    pairing = _read_pairing(study)
    return _show_pairs(request, study, pairing, pairing.pairs)


def _save_pairs(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, _read_pairing) as pairing:
        retyped = overtaken(request, Shown(pairing.fields()))
        chosen = pairing.chosen_in(retyped or request.POST)
        unknown = set(chosen.values()) - {"", *(log.name for log in pairing.logs)}
        if retyped is None and not unknown:
            saved = _saved(study)
            changes = audit.differences(pairing.pairs, chosen)
            pairs = {program: log for program, log in saved["pairs"].items() if program in pairing.pairs}
            pairs |= {program: log for program, _, log in changes}
            save_corrections(
                request, study, CORRECTIONS, saved | {"pairs": pairs}, "Paired programs with logs", changes
            )
            return redirect(request.path)
    if unknown:
        message = f"The study has no log named {min(unknown)}. Choose one from the list, or leave it blank."
        messages.error(request, message)
    return _show_pairs(request, study, pairing, chosen)


def _show_pairs(request: UserRequest, study: Study, pairing: _Pairing, chosen: dict[str, str]) -> HttpResponse:
    context = {
        "pairs": chosen.items(),
        "logs": pairing.logs,
        "state": Shown(pairing.fields()).state,
        "findings": pairing.findings,
    }
    return kind_page(request, "progtoc", study, "progtoc/logs.html", context)
