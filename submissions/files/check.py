"""The page that checks any file against FDA's rules. Nothing is stored."""

import tempfile
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.checks.files import check_files
from submissions.engine.findings import Findings
from submissions.files.views import uploaded_sources
from submissions.formats.archives import is_archive, unpack


def check_page(request: HttpRequest) -> HttpResponse:
    findings = Findings()
    sources = []
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH) as scratch:
        for number, source in enumerate(uploaded_sources(request)):
            with findings.carry_on():
                sources += unpack(source, Path(scratch, str(number))) if is_archive(source) else [source]
        check_files(sources, findings)
    return render(request, "files/check.html", {"findings": findings.all(), "count": len(sources)})
