"""`module5 check`."""

import sys
import tempfile
from pathlib import Path

import click

from submissions.cli.running import BUILT, BUILT_WITH_ERRORS, PATH, REFUSED, summarize, with_progress
from submissions.engine.findings import Findings, Location, Refusal, Severity, counted, findings_json


@click.command()
@click.argument("path", type=PATH)
@click.option(
    "--out", metavar="DIR", type=click.Path(file_okay=False, path_type=Path), help="Where findings.json goes."
)
def check(path: Path, out: Path | None) -> None:
    """Check a PDF, an XPT, or a folder or ZIP of them, against FDA's rules for files."""
    from submissions.checks.files import check_files
    from submissions.formats.archives import files_in

    findings = Findings()
    sources = []
    report = out / "findings.json" if out else None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, findings.carry_on():
        earlier_report = report.resolve() if report else None
        sources = [source for source in files_in(path, Path(scratch)) if source.path.resolve() != earlier_report]
        if not sources:
            raise Refusal("input.empty", "There are no files in it.", Location(str(path)), "Check the path.")
        in_place = not sources[0].path.is_relative_to(scratch)
        with_progress(lambda progress: check_files(sources, findings, progress, in_place))
    found = findings.all()
    if report:
        report.parent.mkdir(parents=True, exist_ok=True)
        report.write_bytes(findings_json(found))
    summarize(found, report, f"Checked {counted(len(sources), 'file')}")
    if not sources:
        sys.exit(REFUSED)
    has_errors = any(finding.severity == Severity.ERROR for finding in found)
    sys.exit(BUILT_WITH_ERRORS if has_errors else BUILT)
