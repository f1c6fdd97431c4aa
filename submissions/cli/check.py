"""`module5 check`."""

import sys
import tempfile
from pathlib import Path

import click

from submissions.cli.running import BUILT, BUILT_WITH_ERRORS, PATH, REFUSED, summarize, with_progress
from submissions.engine.findings import Finding, Findings, Location, Refusal, Severity, counted, findings_json
from submissions.engine.remedies import on_command_line
from submissions.engine.runs import Source

FINDINGS = "findings.json"


@click.command()
@click.argument("path", type=PATH)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where findings.json goes, and a package's report.",
)
def check(path: Path, out: Path | None) -> None:
    """Check a PDF, an XPT, or a folder or ZIP of them, against FDA's rules for files and for packages."""
    findings = Findings()
    sources = []
    is_package = False
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, findings.carry_on():
        sources = _files_to_check(path, out, Path(scratch), findings)
        is_package = _check(path, sources, out, findings)
    found = [on_command_line(finding) for finding in findings.all()]
    if out:
        out.mkdir(parents=True, exist_ok=True)
        (out / FINDINGS).write_bytes(findings_json(found))
    summarize(found, out / FINDINGS if out else None, f"Checked {counted(len(sources), 'file')}")
    if is_package:
        _report(found, path, out)
    if not sources:
        sys.exit(REFUSED)
    has_errors = any(finding.severity == Severity.ERROR for finding in found)
    sys.exit(BUILT_WITH_ERRORS if has_errors else BUILT)


def _files_to_check(path: Path, out: Path | None, scratch: Path, findings: Findings) -> list[Source]:
    from submissions.checks.package.report import PAGE, WORKBOOK
    from submissions.formats.archives import files_in, present

    earlier_reports = {(out / name).resolve() for name in (FINDINGS, PAGE, WORKBOOK)} if out else set()
    found = present(files_in(path, scratch, with_dead_links=True), findings)
    sources = [source for source in found if source.path.resolve() not in earlier_reports]
    if not sources:
        raise Refusal("input.empty", "There are no files in it.", Location(str(path)), "Check the path.")
    return sources


def _check(path: Path, sources: list[Source], out: Path | None, findings: Findings) -> bool:
    """Whether the files are a package."""
    from submissions.checks.files import check_files
    from submissions.checks.package.check import check_package
    from submissions.checks.package.paths import submitted_part
    from submissions.checks.package.studies import studies_in
    from submissions.checks.package.tree import Tree
    from submissions.formats.archives import empty_folders_in

    empty = [name for name in empty_folders_in(path) if not out or (path / name).resolve() != out.resolve()]
    tree = Tree(sources, empty, submitted_part(path))
    is_package = bool(studies_in(tree))
    is_zipped = path.is_file() and sources[0].path != path
    if is_package or is_zipped:
        with_progress(lambda progress: check_package(tree, findings, progress))
    else:
        with_progress(lambda progress: check_files(sources, findings, progress, in_place=True))
    return is_package


def _report(found: list[Finding], path: Path, out: Path | None) -> None:
    from submissions.checks.package.report import Report, write_report

    report = Report(found)
    rejections = [f"{group.sentence} FDA: {group.fda}." for group in report.rejections]
    click.echo(" ".join(["Would it be received?", report.verdict.answer, report.verdict.reason, *rejections]))
    click.echo(report.scope)
    if out:
        written = write_report(found, out, path.resolve().name)
        click.echo(f"The report is in {' and '.join(map(str, written))}.")
