"""Ordering, titling, grouping and excluding the outputs, with a look at each."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from submissions import audit
from submissions.builds.previews import picture_response
from submissions.corrections.released import CHANGED_MEANWHILE, state_of
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source, quiet
from submissions.engine.text import tidy
from submissions.files.intake import save_edited
from submissions.formats.pdf.reading.pictures import page_count
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.inputs import changing, current_files, inputs_now
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import StoredFile, Study
from submissions.permissions import Can, allowed
from tlf.engine.build import read_plan
from tlf.engine.options import Options
from tlf.engine.pages.conversion import as_pdfs
from tlf.engine.plan.order import COLUMNS, GROUPS, UNLISTED, Planned
from tlf.engine.plan.titles_sheet import Listed, read_titles
from tlf.kind import OUTPUT, TITLES

EDITED = ("number", "title", "population", "group")
_converting = threading.Semaphore(2)  # previews must leave the server to others


def _options(study: Study) -> Options:
    files, chosen = inputs_now(study, "tlf")
    return Options(
        files.one(TITLES.key), paper=chosen["paper"], encoding=chosen["encoding"], cache=settings.CACHE / "conversions"
    )


def _state(study: Study) -> str:
    return state_of([file.pk for file in current_files(study, OUTPUT.key, TITLES.key)])


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("tlf")
def plan_page(request: HttpRequest, study: Study) -> HttpResponse:
    files, sheets = {file.source: file for file in current_files(study, OUTPUT.key)}, current_files(study, TITLES.key)
    if not files and not sheets:
        raise Refusal(
            "tlf.no-outputs", "The study has no tables, listings or figures yet.", remedy="Upload them on its overview."
        )
    findings = Findings()
    plan = read_plan(list(files), _options(study), findings)
    if request.method == "POST":
        _save(request, study, plan)
        return redirect(request.path)
    context = {"rows": [(each, files.get(each.source) if each.source else None, each.is_included) for each in plan]}
    others = {
        "groups": GROUPS.values(),
        "state": _state(study),
        "sheet": next(iter(sheets), None),
        "findings": findings.all(),
    }
    return kind_page(request, "tlf", study, "tlf/plan.html", context | others)


def _save(request: HttpRequest, study: Study, plan: list[Planned]) -> None:
    changes: list[audit.Change] = []
    listed, placed = _listed(study), []
    for place, output in enumerate(plan, 1):
        shown = {name: tidy(getattr(output, name)) for name in EDITED}
        shown |= {"included": "Y" if output.is_included else "N", "place": str(place)}
        typed = _typed(request, place)
        differences = audit.differences(shown, typed)
        changes += [(f"{output.name or output.number}: {name}", old, new) for name, old, new in differences]
        if output.status == UNLISTED and not differences:
            continue  # leaving it alone is no decision to exclude it
        wanted = int(typed["place"])
        passes = (wanted > place) - (wanted < place)  # a moved row goes past the one that is there
        placed.append(((wanted, passes), _sheet_row(output, listed.get(output.at, Listed()), shown, typed)))
    rows = [COLUMNS[:6], *(row for _, row in sorted(placed, key=lambda pair: pair[0]))]
    with changing(study):
        if request.POST.get("state") != _state(study):
            messages.error(request, CHANGED_MEANWHILE)
            return
        save_edited(study, request.user, TITLES.key, "toc.xlsx", workbook_bytes({"Contents": rows}))
        audit.record(request.user, study, "Changed the TLFs' order or titles", "toc.xlsx", changes)
    messages.success(request, "Saved as toc.xlsx. It applies from the next build.")


def _listed(study: Study) -> dict[Location, Listed]:
    options = _options(study)
    rows = read_titles(Source.of(options.toc), Findings(), options.encoding) if options.toc else []
    return {row.at: row for row in rows}


def _typed(request: HttpRequest, place: int) -> dict[str, str]:
    typed = {name: tidy(request.POST.get(f"{name}-{place}", "").replace("\x00", "")) for name in EDITED}
    wanted = request.POST.get(f"place-{place}", "").strip()
    return typed | {
        "included": "Y" if f"include-{place}" in request.POST else "N",
        "place": wanted if wanted.isdecimal() and len(wanted) < 9 else str(place),
    }


def _sheet_row(output: Planned, listed: Listed, shown: dict[str, str], typed: dict[str, str]) -> list[str]:
    """What came from the output itself, and was left alone, stays blank: it goes on following the output."""
    cells = dict(typed)
    for name in ("title", "population", "number"):
        if output.source and typed[name] == shown[name] and not getattr(listed, name):
            cells[name] = ""
    if cells["title"]:
        cells["number"] = typed["number"]  # or a title that begins with a number would be read as one
    return [output.name, *(cells[name] for name in EDITED), cells["included"]]


@contextmanager
def _as_pdf(file: StoredFile, findings: Findings) -> Iterator[Path | None]:
    """A conversion is cached, so the build need not repeat it."""
    if file.taken_for != OUTPUT.key:
        raise Http404
    with _converting, tempfile.TemporaryDirectory(dir=settings.SCRATCH) as scratch:
        pdfs = as_pdfs([file.source], _options(file.study), Path(scratch), findings, quiet)
        yield next((pdf.path for pdf in pdfs.values()), None)


@allowed(Can.READ)
def preview(request: HttpRequest, file: StoredFile) -> HttpResponse:
    findings = Findings()
    with _as_pdf(file, findings) as path:
        count = page_count(path) if path else 0
    context = {
        "file": file,
        "findings": findings.all(),
        "page": Paginator(range(1, count + 1), 4).get_page(request.GET.get("page")),
    }
    return kind_page(request, "tlf", file.study, "tlf/preview.html", context)


@allowed(Can.READ)
def picture(request: HttpRequest, file: StoredFile, page: int) -> HttpResponse:
    with _as_pdf(file, Findings()) as path:
        if path is None:
            raise Http404
        return picture_response(request, path, page)
