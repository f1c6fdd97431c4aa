"""`module5 bimo`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from submissions.cli.running import PATH, date_option, out_option, paper_option, run_and_exit


@click.command("bimo")
@click.argument("data", nargs=-1, required=True, type=PATH)
@click.option("--fdf", multiple=True, type=PATH, metavar="FILE", help="The financial disclosure workbook.")
@click.option("--encoding", default="", help="Of datasets that are not UTF-8.  [default: Windows-1252]")
@paper_option
@date_option
@out_option
def command(data: tuple[Path, ...], fdf: tuple[Path, ...], date: datetime | None, out: Path, **chosen: Any) -> None:
    """Build the BIMO package. Each DATA is one study: a folder or a ZIP."""
    from bimo.engine.build import build_bimo
    from bimo.engine.options import Options, StudyInput

    studies = [StudyInput(each, fdf=fdf[n] if fdf else None) for n, each in enumerate(data)]
    options = Options(date=(date or datetime.now()).date(), **chosen)
    run_and_exit(out, lambda folder, progress: build_bimo(studies, folder, options, progress))
