"""Looking through an output's pages without downloading it."""

from pathlib import Path

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.builds.stored_pdf import StoredPdf
from submissions.builds.views import about
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.models import Output, StoredFile
from submissions.permissions import Can, allowed
from submissions.readers.pool import read_apart

THUMBNAIL, FULL = 480, 1600  # pixels
THUMBNAILS = 6


def picture_response(request: HttpRequest, path: Path, page: int) -> HttpResponse:
    return _picture_response(request, Source.of(path), page)


def _picture_response(request: HttpRequest, source: Source, page: int) -> HttpResponse:
    return png_response(read_apart(draw_page, source, page, width_wanted(request)))


def width_wanted(request: HttpRequest) -> int:
    return THUMBNAIL if "small" in request.GET else FULL


def png_response(picture: bytes | None) -> HttpResponse:
    if picture is None:
        raise Http404
    return HttpResponse(picture, "image/png", headers={"Cache-Control": "private, max-age=600"})


def draw_page(source: Source, page: int, width: int) -> bytes | None:
    """In a reader. None if the file has no such page, or is no PDF."""
    import pypdfium2

    from submissions.formats.pdf.reading.pictures import page_picture

    try:
        return page_picture(source.path, page - 1, width) if 1 <= page <= count_pages(source) else None
    except (pypdfium2.PdfiumError, Refusal):
        return None


def count_pages(source: Source) -> int:
    """In a reader."""
    import pypdfium2

    from submissions.formats.pdf.reading.pictures import page_count

    try:
        return page_count(source.path)
    except pypdfium2.PdfiumError as error:
        from submissions.formats.pdf.reading.opening import damaged

        raise damaged(source) from error


@allowed(Can.READ)
def picture(request: HttpRequest, output: Output, page: int) -> HttpResponse:
    return png_response(StoredPdf.of(output).picture(page, width_wanted(request)))


@allowed(Can.READ)
def file_picture(request: HttpRequest, file: StoredFile, page: int) -> HttpResponse:
    return _picture_response(request, file.source, page)


@allowed(Can.READ)
def preview(request: HttpRequest, output: Output) -> HttpResponse:
    if not output.is_pdf:
        raise Http404
    count = StoredPdf.of(output).extent().pages
    context = about(output.build.deliverable) | {"build": output.build, "output": output, "count": count}
    if request.headers.get("HX-Request"):
        return render(request, "builds/thumbnails.html", context | {"numbers": _spread_over(count)})
    page = Paginator(range(count), 1).get_page(request.GET.get("page"))
    return render(request, "builds/preview.html", context | {"page": page})


def _spread_over(pages: int) -> list[int]:
    """Page numbers at even steps, from the first to the last."""
    steps = THUMBNAILS - 1
    return sorted({1 + round(step * (pages - 1) / steps) for step in range(THUMBNAILS)})
