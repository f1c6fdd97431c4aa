"""`module5 compare`."""

import sys
import tempfile
import traceback
from pathlib import Path

import click

from submissions.cli.running import PATH, REFUSED, summarize, with_progress
from submissions.engine import runs
from submissions.engine.findings import Location, Refusal

SAME, DIFFERENT = 0, 1
REPORT, DIFFERENCES = "changes.html", "changes.json"


@click.command()
@click.argument("old", type=PATH)
@click.argument("new", type=PATH)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help=f"Where the report to pass on goes: {REPORT}, and {DIFFERENCES}.",
)
def compare(old: Path, new: Path, out: Path | None) -> None:
    """Say what changed between two PDFs, two transport files, or two folders or ZIPs of outputs.

    The exit status is 0 if they are the same, 1 if they differ, and 2 if they cannot be compared.
    """
    runs.collect_rarely()
    try:
        status = _compare(old, new, out)
    except Exception as error:  # left alone, it would end with the status that means "different"
        finding = error.finding if isinstance(error, Refusal) else runs.failure(error)
        if finding.code == "build.fault":
            traceback.print_exc()
        summarize([finding], None, "Refused, and nothing was compared")
        status = REFUSED
    sys.exit(status)


def _compare(old: Path, new: Path, out: Path | None) -> int:
    from submissions.comparing import comparison, report, summary

    written = [(out / name).resolve() for name in (REPORT, DIFFERENCES)] if out else []
    if out:
        _prepare(out)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        compared = with_progress(lambda progress: comparison.compare(old, new, Path(scratch), progress, written))
        for line in summary.printed(compared):
            click.echo("".join(letter if letter.isprintable() else " " for letter in line))
        if out:
            (out / DIFFERENCES).write_bytes(summary.as_json(compared))
            (out / REPORT).write_bytes(report.report(compared))
            click.echo(f"Wrote {out / REPORT} and {out / DIFFERENCES}")
    return DIFFERENT if compared.changes else SAME


def _prepare(out: Path) -> None:
    """An earlier report must not outlast a refusal, and be passed on as this one."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        for name in REPORT, DIFFERENCES:
            (out / name).unlink(missing_ok=True)
    except OSError as error:
        message = f"The report cannot be written there ({error.strerror})."
        raise Refusal("build.permission", message, Location(str(out)), "Give another --out.") from error
