"""What the TLFs' pages have a reader do. Each function loads its part of the engine there."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.http import QueryDict

from submissions import audit
from submissions.builds.previews import count_pages, draw_page
from submissions.engine.findings import Finding, Findings
from submissions.engine.runs import Source, quiet
from submissions.formats.spreadsheets.writer import workbook_bytes
from tlf.engine.options import Options
from tlf.engine.plan.planned import Planned
from tlf.plan_form import titles_sheet


def planned_outputs(sources: list[Source], options: Options) -> tuple[list[Planned], list[Finding]]:
    from tlf.engine.build import read_plan
    from tlf.engine.plan.doubts import report_doubts

    findings = Findings()
    outputs = read_plan(sources, options, findings)
    report_doubts(outputs, findings)
    return outputs, findings.all()


def titles_workbook(plan: list[Planned], options: Options, posted: QueryDict) -> tuple[bytes, list[audit.Change]]:
    """The titles sheet as the form leaves it, and what it changes."""
    from tlf.engine.plan.titles_sheet import read_titles

    listed = read_titles(Source.of(options.toc), Findings(), options.encoding) if options.toc else []
    rows, changes = titles_sheet(plan, {row.at: row for row in listed}, posted)
    return workbook_bytes({"Contents": rows}), changes


@contextmanager
def _as_pdf(source: Source, options: Options, findings: Findings) -> Iterator[Source | None]:
    """A conversion is cached, so the build need not repeat it."""
    from tlf.engine.pages.conversion import as_pdfs

    with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
        yield as_pdfs([source], options, Path(scratch), findings, quiet).get(source)


def converted_pages(source: Source, options: Options) -> tuple[int, list[Finding]]:
    findings = Findings()
    with _as_pdf(source, options, findings) as pdf:
        return count_pages(pdf) if pdf else 0, findings.all()


def converted_picture(source: Source, options: Options, page: int, width: int) -> bytes | None:
    with _as_pdf(source, options, Findings()) as pdf:
        return draw_page(pdf, page, width) if pdf else None
