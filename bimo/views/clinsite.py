"""A build's clinsite: the table, what is behind a number, the sites, two builds compared, define.xml."""

import json
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from bimo import clinsite_reading
from bimo.clinsite_table import WHOLE_ROW, ClinsiteTable, Difference, Summary, cell_text, differences, summary_of
from bimo.engine.clinsite.page_files import CLASSES, KEYS, TABLE
from bimo.engine.listings.checking.site_grid import GRID_FOLDER
from submissions.builds.views import about
from submissions.changes.baselines import default_baseline
from submissions.engine.findings import counted
from submissions.models import Build
from submissions.permissions import Can, allowed
from submissions.readers.pool import read_apart

ADMINISTRATIVE = ("TITLE", "SPONCNT", "SPONSOR", "IND", "UNDERIND", "NDA", "BLA", "SUPPNUM")
PER_PAGE = 200
# CDISC's stylesheet brings its own styles and scripts. The page keeps the first, in a sandbox.
DEFINE_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def panel(build: Build) -> dict[str, Any]:
    stored = build.outputs.filter(path=CLASSES).first()
    classes = json.loads(stored.local_path.read_text(encoding="utf-8")) if stored else []
    return {
        "classes": classes,
        "has_unknown_classes": any(row["meaning"] in ("Unknown", "Not recognized") for row in classes),
        "is_of_several_studies": len({row["study"] for row in classes}) > 1,
        "has_clinsite": build.outputs.filter(path=TABLE).exists(),
        "has_listings": build.outputs.filter(path__startswith=GRID_FOLDER).exists(),
    }


def _table(build: Build) -> ClinsiteTable:
    table = ClinsiteTable.of(build)
    if table is None:
        raise Http404
    return table


def _page(request: HttpRequest, build: Build, name: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, f"bimo/{name}.html", about(build.deliverable) | {"build": build, "here": name} | context)


def _is_traced(variable: dict[str, str]) -> bool:
    return variable["type"] == "number" and variable["meaning"] not in ADMINISTRATIVE


def _is_shown_at_first(table: ClinsiteTable, column: int) -> bool:
    """The numbers, the site and arm, and any other key that tells rows apart."""
    variable = table.variables[column]
    if _is_traced(variable):
        return True
    if variable["meaning"] in ("SITEID", "ARM"):
        return bool(table.rows)
    return variable["meaning"] in KEYS and len({row[column] for row in table.rows}) > 1


@allowed(Can.READ)
def table_page(request: HttpRequest, build: Build) -> HttpResponse:
    table = _table(build)
    wanted = request.GET.get("q", "").strip().lower()
    shown = {
        column: variable
        for column, variable in enumerate(table.variables)
        if "all" in request.GET or _is_shown_at_first(table, column)
    }
    rows = []
    for number, row in enumerate(table.rows):
        if wanted in " ".join(table.keys[number]).lower():
            cells = [(variable, cell_text(row[column], 3), _is_traced(variable)) for column, variable in shown.items()]
            rows.append((number, cells))
    context = {"variables": list(shown.values()), "page": Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))}
    return _page(request, build, "table", context)


@allowed(Can.READ)
def trace_page(request: HttpRequest, build: Build, row: int, name: str) -> HttpResponse:
    table = _table(build)
    column = next((column for column, variable in enumerate(table.variables) if variable["name"] == name), None)
    if column is None or row >= len(table.rows):
        raise Http404
    variable = table.variables[column]
    key = dict(zip(KEYS, table.keys[row], strict=True))
    wanted = table.evidence_keys(row, variable)
    records, subjects = read_apart(clinsite_reading.records_behind, table.evidence_path, wanted)
    context = {
        "variable": variable,
        "key": key,
        "value": cell_text(table.rows[row][column]),
        "subjects": subjects,
        "method": table.methods[key["STUDYID"]][variable["meaning"]],
        "page": Paginator(records, PER_PAGE).get_page(request.GET.get("page")),
    }
    return _page(request, build, "trace", context)


@allowed(Can.READ)
def sites_page(request: HttpRequest, build: Build) -> HttpResponse:
    table = _table(build)
    studies = read_apart(clinsite_reading.site_plots, table.variables, table.rows, table.keys, table.statistics)
    return _page(request, build, "sites", {"sections": studies})


@allowed(Can.READ)
def compare_page(request: HttpRequest, build: Build) -> HttpResponse:
    others = list(build.deliverable.builds.filter(outputs__path=TABLE).exclude(pk=build.pk).defer("inputs"))
    chosen = [other for other in others if str(other.pk) == request.GET.get("with")]
    by_default = default_baseline(build)
    earlier = [other for other in others if other.pk < build.pk]
    other = next(iter(chosen or [other for other in earlier if other == by_default] or earlier or others), None)
    found = differences(_table(other), _table(build)) if other else []
    shown = [difference for difference in found if _is_asked_for(request, difference)]
    summary = summary_of(found)
    context = {
        "others": others,
        "other": other,
        "summary": summary,
        "in_words": _in_words(summary),
        "is_of_several_studies": len({difference.site.study for difference in found}) > 1,
        "is_filtered": len(shown) < len(found),
        "page": Paginator(shown, PER_PAGE).get_page(request.GET.get("page")),
    }
    return _page(request, build, "compare", context)


def _is_asked_for(request: HttpRequest, difference: Difference) -> bool:
    values = {"study": difference.site.study, "site": difference.site.id, "variable": difference.variable}
    return all(request.GET.get(name, value) == value for name, value in values.items())


def changes_in_words(old: Build, new: Build) -> str:
    """For the page What changed. Blank if either build has no clinsite."""
    before, after = ClinsiteTable.of(old), ClinsiteTable.of(new)
    if before is None or after is None:
        return ""
    return _in_words(summary_of(differences(before, after)))


def _in_words(summary: Summary) -> str:
    if not summary.sites:
        return "Every cell is the same."
    variables = [name for name, _count in summary.variables if name != WHOLE_ROW]
    told = [
        summary.cells and f"{counted(summary.cells, 'cell')} changed in {counted(len(variables), 'variable')}",
        summary.rows_added and f"{counted(summary.rows_added, 'row')} added",
        summary.rows_lost and f"{counted(summary.rows_lost, 'row')} lost",
    ]
    return f"At {counted(len(summary.sites), 'site')}: {', '.join(words for words in told if words)}."


@allowed(Can.READ)
def define_page(request: HttpRequest, build: Build) -> HttpResponse:
    output = get_object_or_404(build.outputs, path__endswith="/define.xml")
    page = read_apart(clinsite_reading.define_as_html, output.local_path)
    return HttpResponse(page, headers={"Content-Security-Policy": DEFINE_POLICY})
