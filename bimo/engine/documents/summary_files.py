"""The summaries' PDFs. The aide loads this module, so it does without pandas."""

from submissions.engine.findings import Findings
from submissions.engine.runs import Output
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle
from submissions.formats.pdf.report import ReportTable, write_report


def write_summary_files(
    files: dict[Output, list[ReportTable]], study: str, sponsor: str, corner: list[str], paper: Paper
) -> tuple[list[Output], Findings]:
    """The findings are of letters that could not be printed."""
    findings = Findings()
    for output, tables in files.items():
        bundle = Bundle([f"{study}: {output.title}", sponsor], paper, Fonts(), f"{study} {output.title}")
        write_report(tables, bundle, corner, output.path)
        bundle.fonts.report(findings)
    return list(files), findings
