"""All the rules for one PDF: those of its structure, and those of its pages."""

import pikepdf
import pypdfium2

from submissions.checks.pdf_pages import Verdicts, check_pages
from submissions.checks.pdf_structure import check_structure
from submissions.checks.rules import Report
from submissions.engine.runs import Progress, Source, quiet
from submissions.formats.pdf.reading.opening import damaged, open_pdf


def check_pdf(
    source: Source,
    in_place: bool,
    most_pages: int | None,
    report: Report,
    progress: Progress = quiet,
    copied: Verdicts | None = None,
) -> None:
    try:
        with open_pdf(source) as pdf:
            check_structure(pdf, source.path.parent if in_place else None, report)
        check_pages(source.path, most_pages, report, progress, copied)
    except (pikepdf.PdfError, pypdfium2.PdfiumError, TypeError, ValueError) as error:
        raise damaged(source) from error
