"""A build's clinsite: the table, what is behind a number, the sites, two builds compared, define.xml."""

import json
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from bimo.clinsite_table import ClinsiteTable, cell_text, differences
from bimo.engine.clinsite.define import as_html
from bimo.engine.clinsite.trace import CLASSES, KEYS, TABLE
from bimo.engine.listings.checking.site_grid import GRID_FOLDER
from bimo.plots import enrolment_plot, funnel_plot
from bimo.site_signals import efficacy_funnels, rate_funnels, site_totals
from submissions.builds.views import about
from submissions.models import Build
from submissions.permissions import Can, allowed

ADMINISTRATIVE = ("TITLE", "SPONCNT", "SPONSOR", "IND", "UNDERIND", "NDA", "BLA", "SUPPNUM")
PER_PAGE = 200
# CDISC's stylesheet brings its own styles and scripts. The page keeps the first, in a sandbox.
DEFINE_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def panel(build: Build) -> dict[str, Any]:
    stored = build.outputs.filter(path=CLASSES).first()
    classes = json.loads(stored.local_path.read_text()) if stored else []
    return {
        "classes": classes,
        "has_unknown_classes": any(row["meaning"] in ("Unknown", "Not recognized") for row in classes),
        "is_of_several_studies": len({row["study"] for row in classes}) > 1,
        "has_clinsite": build.outputs.filter(path=TABLE).exists(),
        "has_listings": build.outputs.filter(path__startswith=GRID_FOLDER).exists(),
    }


def _table(build: Build) -> ClinsiteTable:
    if table := ClinsiteTable.of(build):
        return table
    raise Http404


def _page(request: HttpRequest, build: Build, name: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, f"bimo/{name}.html", about(build.deliverable) | {"build": build, "here": name} | context)


@allowed(Can.READ)
def table_page(request: HttpRequest, build: Build) -> HttpResponse:
    table, wanted = _table(build), request.GET.get("q", "").strip().lower()
    shown = [
        (n, each)
        for n, each in enumerate(table.variables)
        if "all" in request.GET
        or (
            each["meaning"] in KEYS and len({row[n] for row in table.rows}) > (each["meaning"] not in ("SITEID", "ARM"))
        )
        or (each["type"] == "number" and each["meaning"] not in ADMINISTRATIVE)
    ]
    rows = [
        (
            number,
            [
                (each, cell_text(row[n], 3), each["type"] == "number" and each["meaning"] not in ADMINISTRATIVE)
                for n, each in shown
            ],
        )
        for number, row in enumerate(table.rows)
        if wanted in " ".join(table.keys[number]).lower()
    ]
    return _page(
        request,
        build,
        "table",
        {"variables": [each for _, each in shown], "page": Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))},
    )


@allowed(Can.READ)
def trace_page(request: HttpRequest, build: Build, row: int, name: str) -> HttpResponse:
    table = _table(build)
    column = next((n for n, each in enumerate(table.variables) if each["name"] == name), None)
    if column is None or row >= len(table.rows):
        raise Http404
    variable, key = table.variables[column], dict(zip(KEYS, table.keys[row], strict=True))
    evidence = table.evidence(row, variable)
    records = evidence.assign(Record=evidence["Record"].map(cell_text)).to_dict("records")
    context = {
        "variable": variable,
        "key": key,
        "value": cell_text(table.rows[row][column]),
        "subjects": evidence["USUBJID"].nunique(),
    }
    context |= {
        "method": table.methods[key["STUDYID"]][variable["meaning"]],
        "page": Paginator(records, PER_PAGE).get_page(request.GET.get("page")),
    }
    return _page(request, build, "trace", context)


@allowed(Can.READ)
def sites_page(request: HttpRequest, build: Build) -> HttpResponse:
    table, studies = _table(build), []
    for study, rows in table.frame().groupby("STUDYID", sort=False):
        totals = site_totals(rows)
        funnels = [*rate_funnels(totals), *efficacy_funnels(rows, table.statistics[study])]
        signals = [
            site | {"measure": funnel.title, "centre": funnel.centre, "is_high": site["value"] > funnel.centre}
            for funnel in funnels
            for site in funnel.sites[funnel.sites["stands_out"]].to_dict("records")
        ]
        studies.append(
            {
                "id": study,
                "enrolment": enrolment_plot(totals),
                "plots": list(map(funnel_plot, funnels)),
                "signals": signals,
            }
        )
    return _page(request, build, "sites", {"sections": studies})


@allowed(Can.READ)
def compare_page(request: HttpRequest, build: Build) -> HttpResponse:
    others = list(build.deliverable.builds.filter(outputs__path=TABLE).exclude(pk=build.pk).defer("inputs"))
    earlier = next((each for each in others if each.pk < build.pk), others[0] if others else None)
    other = next((each for each in others if str(each.pk) == request.GET.get("with")), earlier)
    found = differences(_table(other), _table(build)) if other else []
    return _page(
        request,
        build,
        "compare",
        {"others": others, "other": other, "page": Paginator(found, PER_PAGE).get_page(request.GET.get("page"))},
    )


@allowed(Can.READ)
def define_page(request: HttpRequest, build: Build) -> HttpResponse:
    output = get_object_or_404(build.outputs, path__endswith="/define.xml")
    return HttpResponse(as_html(output.local_path), headers={"Content-Security-Policy": DEFINE_POLICY})
