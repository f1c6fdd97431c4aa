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

    findings, sources = Findings(), []
    with tempfile.TemporaryDirectory() as scratch, findings.carry_on():
        own = out and (out / "findings.json").resolve()
        sources = [each for each in files_in(path, Path(scratch)) if each.path.resolve() != own]
        if not sources:
            raise Refusal("input.empty", "There are no files in it.", Location(str(path)), "Check the path.")
        in_place = not sources[0].path.is_relative_to(scratch)
        with_progress(lambda progress: check_files(sources, findings, progress, in_place))
    found = findings.all()
    if out:
        out.mkdir(parents=True, exist_ok=True)
        (out / "findings.json").write_bytes(findings_json(found))
    summarize(found, out and out / "findings.json", f"Checked {counted(len(sources), 'file')}")
    sys.exit(
        REFUSED
        if not sources
        else BUILT_WITH_ERRORS
        if any(each.severity == Severity.ERROR for each in found)
        else BUILT
    )
