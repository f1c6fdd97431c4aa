"""The viewer's page, and what its scripts ask for."""

from collections.abc import Callable
from dataclasses import asdict
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from submissions.builds.previews import png_response
from submissions.builds.stored_pdf import StoredPdf
from submissions.builds.views import about
from submissions.engine.findings import Refusal
from submissions.formats.pdf.reading.shown import TILE_PIXELS, Tile
from submissions.middleware import status_of
from submissions.models import Output
from submissions.permissions import Can, UserRequest, allowed
from submissions.readers.pool import READERS_IN_LANE
from submissions.viewer.addresses import Leads
from submissions.viewer.opening import record_opening

USUAL_WIDTH, WIDEST = 1200, 100_000  # pixels
LONGEST_SEARCH = 200  # characters
KEPT = {"Cache-Control": "private, max-age=600"}


def _for_scripts(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """A refusal goes back as JSON, for the viewer to show in the page's place."""

    @wraps(view)
    def answered(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            return view(request, **arguments)
        except Refusal as refusal:
            return JsonResponse({"detail": str(refusal), "code": refusal.finding.code}, status=status_of(refusal))

    return answered


@allowed(Can.READ)
def viewer(request: UserRequest, output: Output) -> HttpResponse:
    extent = StoredPdf.of(output).extent(_number(request, "page", 1))
    record_opening(request.user, output)
    setup = asdict(extent) | {"tilePixels": TILE_PIXELS, "mostRequests": READERS_IN_LANE}
    context = {"build": output.build, "output": output, "extent": extent, "setup": setup, "longest": LONGEST_SEARCH}
    return render(request, "viewer/viewer.html", about(output.build.deliverable) | context)


@allowed(Can.READ)
@_for_scripts
def sheet(request: HttpRequest, output: Output, page: int) -> HttpResponse:
    found = StoredPdf.of(output).sheet(page)
    if found is None:
        raise Http404
    leads = Leads(output)
    lists = {
        "words": [vars(word) for word in found.words],
        "annotations": [vars(annotation) for annotation in found.annotations],
        "links": [{"box": link.box} | leads.to(link.destination) for link in found.links],
    }
    return JsonResponse(vars(found) | lists, headers=KEPT)


@allowed(Can.READ)
@_for_scripts
def tile(request: HttpRequest, output: Output, page: int) -> HttpResponse:
    width = min(_number(request, "width", USUAL_WIDTH), WIDEST)
    wanted = Tile(width, _number(request, "column", 0), _number(request, "row", 0))
    return png_response(StoredPdf.of(output).tile(page, wanted))


@allowed(Can.READ)
@_for_scripts
def bookmarks(request: HttpRequest, output: Output) -> HttpResponse:
    return JsonResponse({"bookmarks": bookmarks_of(output)}, headers=KEPT)


def bookmarks_of(output: Output) -> list[dict[str, Any]]:
    leads = Leads(output)
    outline = StoredPdf.of(output).outline()
    return [{"title": item.title, "level": item.level} | leads.to(item.destination) for item in outline]


@allowed(Can.READ)
@_for_scripts
def search(request: HttpRequest, output: Output) -> HttpResponse:
    pdf = StoredPdf.of(output)
    words = request.GET.get("q", "")[:LONGEST_SEARCH].strip()
    if not words:
        return JsonResponse({"hits": [], "next_page": None})
    return JsonResponse(asdict(pdf.search(words, max(_number(request, "from", 1), 1))))


def _number(request: HttpRequest, name: str, otherwise: int) -> int:
    given = request.GET.get(name, "")
    return int(given) if given.isdecimal() and len(given) < 10 else otherwise
