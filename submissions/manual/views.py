"""The Help pages. They hold nothing of any study, and someone who cannot sign in needs them too."""

from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.manual.pages import FRONT_PAGE, contents, images, page_named, page_names
from submissions.manual.search import search

MOST_HITS = 40
IMAGE_TYPES = {".png": "image/png", ".svg": "image/svg+xml"}  # Windows' own table of types may lack them


@login_not_required
def help_page(request: HttpRequest, topic: str = FRONT_PAGE) -> HttpResponse:
    if topic not in page_names():
        raise Http404
    if query := request.GET.get("q", "").strip():
        hits = search(query)
        context = {"contents": contents(), "query": query, "hits": hits[:MOST_HITS], "hit_count": len(hits)}
        return render(request, "manual/search.html", context)
    return render(request, "manual/page.html", {"contents": contents(), "page": page_named(topic)})


@login_not_required
def image(request: HttpRequest, image: str) -> FileResponse:
    if image not in images():
        raise Http404
    path = images()[image]
    return FileResponse(path.open("rb"), content_type=IMAGE_TYPES.get(path.suffix))
