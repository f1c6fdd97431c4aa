"""The site-by-listing grid of a build."""

import json
from itertools import takewhile
from pathlib import PurePosixPath
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from bimo.engine.listings.checking.site_grid import GRID_FOLDER
from submissions.builds.stored_pdf import StoredPdf
from submissions.builds.views import about
from submissions.engine.text import tidy
from submissions.models import Build, Output
from submissions.permissions import Can, allowed
from submissions.viewer.addresses import page_url


@allowed(Can.READ)
def grid_page(request: HttpRequest, build: Build) -> HttpResponse:
    stored = build.outputs.filter(path__startswith=GRID_FOLDER)
    grids = [_grid(output) for output in stored]
    return render(request, "bimo/grid.html", about(build.deliverable) | {"build": build, "grids": grids})


def _grid(output: Output) -> dict[str, Any]:
    grid: dict[str, Any] = json.loads(output.local_path.read_text(encoding="utf-8"))
    grid["folder"] = PurePosixPath(output.path).stem
    grid["columns"] = list(grid["listings"].items())
    grid["rows"] = [
        (site, [(number, *cells[number]) for number in grid["listings"]]) for site, cells in grid["sites"].items()
    ]
    return grid


@allowed(Can.READ)
def listing_page(request: HttpRequest, build: Build) -> HttpResponse:
    """Leads to a site's listing in the viewer, in whichever volume holds it. The bookmarks say where that is."""
    folder, site, number = (request.GET.get(name, "") for name in ("study", "site", "listing"))
    volumes = build.outputs.filter(path__contains=f"{folder}/listings-by-site", path__endswith=".pdf")
    for volume in volumes:
        if folder in ("", PurePosixPath(volume.path).parent.name) and (page := _first_page(volume, site, number)):
            return redirect(page_url(volume, page))
    messages.info(request, f"The listings of this build have no pages for site {site}.")
    return redirect("bimo-grid", build.pk)


def _first_page(volume: Output, site: str, number: str) -> int | None:
    """The site's own, where the listing has no bookmark: it may be missing, or the site be ordered by subject."""
    outline = StoredPdf.of(volume).outline()
    start = next((index for index, item in enumerate(outline) if item.title == tidy(f"Site {site}")), None)
    if start is None:
        return None
    of_site = outline[start]
    below = takewhile(lambda item: item.level > of_site.level, outline[start + 1 :])
    return next((item for item in below if item.title.startswith(f"Listing {number}:")), of_site).destination.page
