"""The site-by-listing grid of a build."""

import json

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from bimo.engine.listings.checking.site_grid import GRID_FOLDER
from submissions.builds.views import about
from submissions.models import Build
from submissions.permissions import Can, allowed


@allowed(Can.READ)
def grid_page(request: HttpRequest, build: Build) -> HttpResponse:
    stored = build.outputs.filter(path__startswith=GRID_FOLDER)
    grids = [json.loads(output.local_path.read_text(encoding="utf-8")) for output in stored]
    for grid in grids:
        grid["columns"] = list(grid["listings"].items())
        grid["rows"] = [(site, [cells[number] for number in grid["listings"]]) for site, cells in grid["sites"].items()]
    return render(request, "bimo/grid.html", about(build.deliverable) | {"build": build, "grids": grids})
