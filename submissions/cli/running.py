"""What the file commands share: progress, findings.json, the summary and the exit status."""

import gc
import secrets
import shutil
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import click

from submissions.engine import runs
from submissions.engine.findings import Finding, Location, Refusal, Severity, counted, findings_json
from submissions.engine.operating_system import is_held_open, replace_file
from submissions.engine.remedies import on_command_line
from submissions.engine.runs import Result, Use

BUILT, BUILT_WITH_ERRORS, REFUSED = 0, 1, 2
FINDINGS_SHOWN = 15
OUTPUTS_SHOWN = 20
COLORS = {Severity.ERROR: "red", Severity.WARNING: "yellow"}

Outcome = TypeVar("Outcome")

PATH: Any = click.Path(path_type=Path)  # that it exists is the engine's to say, in findings.json
out_option = click.option(
    "--out",
    required=True,
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the outputs go.",
)
paper_option = click.option("--paper", type=click.Choice(["letter", "a4"]), default="letter", show_default=True)
max_mb_option = click.option(
    "--max-mb",
    type=click.FloatRange(0, min_open=True),
    default=500,
    show_default=True,
    help="A larger PDF is split into volumes.",
)
cache_option = click.option(
    "--cache",
    type=PATH,
    metavar="DIR",
    help="Where results for unchanged files are kept.  [default: your cache folder]",
)
encoding_option = click.option("--encoding", default="", help="Of text that is not UTF-8.  [default: Windows-1252]")
date_option = click.option(
    "--date", type=click.DateTime(["%Y-%m-%d"]), help="The date that outputs carry.  [default: today]"
)


class BuildEnded(SystemExit):
    """Every file has been written and closed."""

    def __init__(self, status: int):
        super().__init__(status)
        self.status = status


def run_and_exit(out: Path, build: Callable[[Path, runs.Progress], Result], kind: str = "") -> NoReturn:
    """Build in a folder of its own, so that a refusal leaves no deliverable behind."""
    runs.collect_rarely()
    scratch = _new_folder_in(out)
    try:
        result = with_progress(lambda progress: build(scratch, progress))
        kept = [output for output in result.outputs if output.use != Use.PAGE]
        result.outputs = _moved(kept, scratch, out)
        status = BUILT_WITH_ERRORS if result.has_errors else BUILT
    except Refusal as refusal:
        result, status = Result([], [refusal.finding, *refusal.others]), REFUSED
    except Exception as error:
        result, status = Result([], [runs.failure(error)]), REFUSED
        if result.findings[0].code == "build.fault":
            traceback.print_exc()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    result.findings = [on_command_line(finding, kind) for finding in result.findings]
    (out / "findings.json").write_bytes(findings_json(result.findings))
    _list_outputs(result.outputs)
    summarize(result.findings, out / "findings.json", "Refused, and nothing was built" if status == REFUSED else "Done")
    gc.freeze()  # or Python would search all that it has loaded for cycles as it ends
    raise BuildEnded(status)


def _new_folder_in(out: Path) -> Path:
    """Not one of tempfile's: on Windows the outputs would keep its permissions, which shut colleagues out."""
    folder = out / f".building-{secrets.token_hex(4)}"
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        raise click.BadParameter(f"{out} cannot be written to: {error.strerror}.", param_hint="--out") from error
    return folder


def _list_outputs(outputs: list[runs.Output]) -> None:
    for output in outputs[:OUTPUTS_SHOWN]:
        click.echo(f"Wrote {output.path}")
    if len(outputs) > OUTPUTS_SHOWN:
        click.echo(f"Wrote {counted(len(outputs) - OUTPUTS_SHOWN, 'more file')}")


def with_progress(work: Callable[[runs.Progress], Outcome]) -> Outcome:
    if not sys.stderr.isatty():
        return work(runs.quiet)
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1)
        return work(lambda stage, done: bar.update(task, description=escape(stage), completed=done))


def without_out(folder: Path, out: Path, *patterns: str) -> list[runs.File]:
    """A folder's files, without what an earlier run wrote there. `patterns` match those names."""
    from submissions.formats.archives import files_in

    if not folder.is_dir():
        return [folder]
    written = {path.resolve() for pattern in patterns for path in out.glob(pattern)}
    names = {path.name for path in written}  # since resolving thousands of paths takes a while
    sources = files_in(folder, out, with_dead_links=True)
    return [source for source in sources if source.path.name not in names or source.path.resolve() not in written]


def _moved(outputs: list[runs.Output], scratch: Path, out: Path) -> list[runs.Output]:
    """None is moved while an earlier one is held open, or the folder would mix two builds."""
    targets = {output: out / output.path.relative_to(scratch) for output in outputs}
    if held := next(filter(is_held_open, targets.values()), None):
        message = "The earlier output is open in another program, or may not be replaced."
        raise Refusal("build.permission", message, Location(str(held)), "Close it, or give another --out.")
    for output, target in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_file(output.path, target)
    return [replace(output, path=target) for output, target in targets.items()]


def summarize(findings: list[Finding], saved: Path | None, outcome: str) -> None:
    """Where the findings are `saved` in a file, only the first serious ones are printed."""
    if saved:
        _print_serious(findings)
    else:
        for finding in findings:
            click.echo(_line(finding))
    counts = Counter(finding.severity for finding in findings)
    totals = ", ".join(counted(counts[severity], severity) for severity in Severity)
    where = f" All are in {saved}." if saved and findings else ""
    click.echo(f"{outcome}: {totals}.{where}")


def _print_serious(findings: list[Finding]) -> None:
    serious = [finding for finding in findings if finding.severity != Severity.NOTE]
    for finding in serious[:FINDINGS_SHOWN]:
        click.echo(_line(finding), err=True)
    if len(serious) > FINDINGS_SHOWN:
        click.echo(f"And {len(serious) - FINDINGS_SHOWN:,} more, not shown here.", err=True)


def _line(finding: Finding) -> str:
    severity = click.style(finding.severity, COLORS.get(finding.severity))
    text = "".join(char if char.isprintable() else " " for char in str(finding))
    return f"{severity} [{finding.code}] {text}"
