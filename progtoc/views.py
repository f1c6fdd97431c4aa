"""The table with its evidence, the flow, and the pairing of programs with logs."""

import json
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from progtoc.engine.build import load_programs
from progtoc.engine.options import Options
from progtoc.engine.programs.pairing import pair
from progtoc.engine.table.outputs import CLASSES
from progtoc.engine.table.writing import ROWS_FILE
from progtoc.flow import lay_out
from submissions import audit
from submissions.corrections.released import CHANGED_MEANWHILE, remember, state_of
from submissions.engine.findings import Findings, Refusal
from submissions.inputs import inputs_now
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, allowed

ROWS_PER_PAGE = 100


class RowForm(forms.Form):
    kind = forms.ChoiceField(label="Class", choices={name: name for name in CLASSES})
    output = forms.CharField(label="Output name", required=False, max_length=200)


def _saved(study: Study) -> dict[str, Any]:
    return {"pairs": {}, "edits": {}} | study.settings.get("progtoc", {})


def _rows(study: Study, wanted: str = "") -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Those of the latest build, with the edits made since."""
    deliverable = study.deliverables.get(kind="progtoc", pool_name="")
    if (build := deliverable.latest_built) is None:
        raise Refusal(
            "progtoc.not-built",
            "The table comes from a build.",
            remedy="Upload the programs and their logs, then press Build.",
        )
    edits = _saved(study)["edits"]
    rows = [
        row | edits.get(row["key"], {}) | {"is_edited": row["key"] in edits}
        for row in json.loads(build.outputs.get(path=ROWS_FILE).local_path.read_text())
    ]

    def words(row: dict[str, Any]) -> str:
        return " ".join(
            [row["source"], row["program"], row["kind"], row["output"], *row["inputs"], *row["macros"]]
        ).casefold()

    context = {"build": build, "is_out_of_date": deliverable.is_out_of_date, "edits": edits}
    return [row for row in rows if wanted.strip().casefold() in words(row)], context


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("progtoc")
def table_page(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        remember(request, study, "progtoc", _saved(study) | {"edits": {}}, "Undid the edits of the program contents")
        return redirect(request.path)
    rows, context = _rows(study, request.GET.get("q", ""))
    context["page"] = Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return kind_page(request, "progtoc", study, "progtoc/table.html", context)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("progtoc")
def row_page(request: HttpRequest, study: Study) -> HttpResponse:
    rows, context = _rows(study)
    row = next((row for row in rows if row["key"] == request.GET.get("row")), None)
    if row is None:
        raise Http404
    form, state = RowForm(request.POST or None, initial=row), state_of([row["kind"], row["output"]])
    if request.POST and request.POST.get("state") != state:
        form.add_error(None, CHANGED_MEANWHILE)
    if form.is_valid():
        changes = [
            (f"{row['source']}: {form[name].label}", row[name], form.cleaned_data[name]) for name in form.changed_data
        ]
        # A field that was left alone goes on following the program and its log.
        edit = context["edits"].get(row["key"], {}) | {name: form.cleaned_data[name] for name in form.changed_data}
        edits = context["edits"] | ({row["key"]: edit} if edit else {})
        remember(request, study, "progtoc", _saved(study) | {"edits": edits}, "Edited the program contents", changes)
        return redirect("progtoc-table", study.pk)
    entries = [
        ("Output", {row["output"]: row["made"]} if row["made"] else {}),
        ("Input", row["inputs"]),
        ("Macro", row["macros"]),
    ]
    lines = [(what, name, evidence) for what, found in entries for name, evidence in found.items()]
    return kind_page(
        request,
        "progtoc",
        study,
        "progtoc/row.html",
        context | {"row": row, "form": form, "state": state, "lines": lines},
    )


@allowed(Can.READ)
@needs_inputs("progtoc")
def flow_page(request: HttpRequest, study: Study) -> HttpResponse:
    rows, context = _rows(study, request.GET.get("q", ""))
    return kind_page(request, "progtoc", study, "progtoc/flow.html", context | lay_out(rows))


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("progtoc")
def logs_page(request: HttpRequest, study: Study) -> HttpResponse:
    files, findings, pairs = inputs_now(study, "progtoc")[0], Findings(), _saved(study)["pairs"]
    programs = load_programs(files.all("program"), False, Options(), Findings())
    if not programs:
        raise Refusal(
            "progtoc.no-programs",
            "The study has no programs yet.",
            remedy="Upload them, with their logs, on its overview.",
        )
    pair(programs, files.all("log"), pairs, findings)
    now = {each.source.name: each.log.name if each.log else "" for each in programs}
    chosen = {name: request.POST.get(f"log-{n}", log).strip() for n, (name, log) in enumerate(now.items())}
    state = state_of(list(now.items()))  # in order, since the fields go by place
    if request.method == "POST":
        unknown = set(chosen.values()) - {"", *(log.name for log in files.all("log"))}
        if request.POST.get("state") != state:
            messages.error(request, CHANGED_MEANWHILE)
            return redirect(request.path)
        if not unknown:
            changes = audit.differences(now, chosen)
            pairs = {name: log for name, log in pairs.items() if name in now} | {name: log for name, _, log in changes}
            remember(request, study, "progtoc", _saved(study) | {"pairs": pairs}, "Paired programs with logs", changes)
            return redirect(request.path)
        messages.error(
            request, f"The study has no log named {min(unknown)}. Choose one from the list, or leave it blank."
        )
    context = {"pairs": chosen.items(), "logs": files.all("log"), "state": state, "findings": findings.all()}
    return kind_page(request, "progtoc", study, "progtoc/logs.html", context)
