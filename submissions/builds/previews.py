"""Looking through an output's pages without downloading it."""

from pathlib import Path

import pypdfium2
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.builds.views import about
from submissions.formats.pdf.reading.pictures import page_count, page_picture
from submissions.models import Output, StoredFile
from submissions.permissions import Can, allowed

THUMBNAIL, FULL = 480, 1600  # pixels
THUMBNAILS = 6


def picture_response(request: HttpRequest, path: Path, page: int) -> HttpResponse:
    try:
        if not 1 <= page <= page_count(path):
            raise Http404
        picture = page_picture(path, page - 1, THUMBNAIL if "small" in request.GET else FULL)
    except pypdfium2.PdfiumError as error:
        raise Http404 from error
    return HttpResponse(picture, "image/png", headers={"Cache-Control": "private, max-age=600"})


@allowed(Can.READ)
def picture(request: HttpRequest, output: Output, page: int) -> HttpResponse:
    return picture_response(request, output.local_path, page)


@allowed(Can.READ)
def file_picture(request: HttpRequest, file: StoredFile, page: int) -> HttpResponse:
    return picture_response(request, file.source.path, page)


@allowed(Can.READ)
def preview(request: HttpRequest, output: Output) -> HttpResponse:
    if not output.is_pdf:
        raise Http404
    count = page_count(output.local_path)
    context = about(output.build.deliverable) | {"build": output.build, "output": output, "count": count}
    if request.headers.get("HX-Request"):
        return render(request, "builds/thumbnails.html", context | {"numbers": _spread_over(count)})
    page = Paginator(range(count), 1).get_page(request.GET.get("page"))
    return render(request, "builds/preview.html", context | {"page": page})


def _spread_over(pages: int) -> list[int]:
    """Page numbers at even steps, from the first to the last."""
    steps = THUMBNAILS - 1
    return sorted({1 + round(step * (pages - 1) / steps) for step in range(THUMBNAILS)})
