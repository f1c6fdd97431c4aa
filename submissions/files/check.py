"""The page that checks any file against FDA's rules. Nothing is stored."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from submissions.checks.package.report import PAGE, WORKBOOK, Report
from submissions.downloads import made_download
from submissions.files.checking import Check, find_check, start_check
from submissions.files.views import uploaded_sources
from submissions.permissions import takes_files


@takes_files()
def check_page(request: HttpRequest) -> HttpResponseBase:
    """The page's script asks for `background`, and follows the check. A plain post is answered with the findings."""
    if uploads := uploaded_sources(request):
        check = start_check(uploads, request.user.pk)
        if "background" in request.POST:
            return redirect(reverse("check", query={"check": check.token}))
        check.ended.wait()
        return _show(request, check)
    if "check" in request.GET:
        return _follow(request)
    return render(request, "files/check.html")


def _follow(request: HttpRequest) -> HttpResponseBase:
    check = find_check(request.GET["check"], request.user.pk)
    if check is None:
        messages.info(request, "That check is no longer kept. Choose the files again.")
        return redirect("check")
    if (name := request.GET.get("download", "")) in check.downloads:
        return made_download(check.downloads[name], name)
    return _show(request, check)


def _show(request: HttpRequest, check: Check) -> HttpResponse:
    if not check.ended.is_set():
        return render(request, "files/check.html", {"running": check})
    report = Report(check.findings, check.subject)
    return render(request, "files/check.html", {"check": check, "report": report, "page": PAGE, "workbook": WORKBOOK})
