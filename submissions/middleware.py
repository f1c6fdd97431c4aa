"""What holds for every request and response."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers

POLICY = "default-src 'self'; object-src 'none'; base-uri 'none'; frame-ancestors 'none'; form-action 'self'"
View = Callable[[HttpRequest], HttpResponse]


def guard(get_response: View) -> View:
    def guarded(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.headers.get("HX-Request") and response.status_code in (302, 403, 404):
            # A sign-in or error page must not be swapped into a corner of the page that was polling.
            response = HttpResponse(headers={"HX-Refresh": "true"})
        response.headers.setdefault("Content-Security-Policy", POLICY)
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    return guarded
