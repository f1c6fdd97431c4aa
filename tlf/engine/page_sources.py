"""Which outputs the pages come from that a warning names. It is their programs that must change."""

from collections.abc import Mapping

from submissions.engine.findings import Findings, Location, counted

FAULTS = {
    "pdf.margins": "text in the margins",
    "pdf.type-size": "type that is too small or too large",
    "pdf.page-size": "other paper than Letter or A4",
    "pdf.not-searchable": "no searchable text",
    "pdf.link-color": "links that are not blue",
}


def report_page_sources(spans: Mapping[str, Mapping[str, range]], findings: Findings) -> None:
    """`spans` has, for each volume's name, the pages from 0 of each file in it."""
    for finding in findings.all():
        if finding.code not in FAULTS:
            continue
        pages = set(map(int, finding.items))
        for file, span in spans.get(finding.location.file, {}).items():
            if faulty := [number + 1 for number in span if number + 1 in pages]:
                where = (
                    f"page {faulty[0]}" if len(faulty) == 1 else f"{counted(len(faulty), 'page')} from page {faulty[0]}"
                )
                message = f"The pages with {FAULTS[finding.code]} come from"
                findings.note("tlf.pages-from", message, Location(finding.location.file), items=[f"{file} ({where})"])
