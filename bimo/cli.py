"""`module5 bimo`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from submissions.cli.running import PATH, date_option, out_option, paper_option, run_and_exit
from submissions.formats.findings import Refusal, counted
from submissions.formats.runs import Progress, Result


@click.command("bimo")
@click.argument("data", nargs=-1, required=True, type=PATH)
@click.option("--spec", multiple=True, type=PATH, metavar="FILE", help="The spec workbook, or a list of tables.")
@click.option("--fdf", multiple=True, type=PATH, metavar="FILE", help="The financial disclosure workbook.")
@click.option("--layout", default="v3", show_default=True, metavar="v3|v2|v1|FILE", help="clinsite's variables.")
@click.option("--only", type=click.Choice(["clinsite", "listings"]), help="Build one half of the package.")
@click.option(
    "--screen-failures",
    type=click.Choice(["label", "blank", "drop"]),
    default="label",
    show_default=True,
    help="The row of a site with screen failures only: ARM is Screen Failure, ARM is blank, or there is none.",
)
@click.option("--guide", type=PATH, metavar="FILE", help="The finished reviewer's guide, as PDF.")
@click.option("--encoding", default="", help="Of datasets that are not UTF-8.  [default: Windows-1252]")
@paper_option
@date_option
@out_option
def command(
    data: tuple[Path, ...],
    spec: tuple[Path, ...],
    fdf: tuple[Path, ...],
    date: datetime | None,
    out: Path,
    **chosen: Any,
) -> None:
    """Build the BIMO package. Each DATA is one study: a folder or a ZIP.

    Several studies are pooled into one clinsite.xpt; --spec and --fdf pair with them in order.
    """
    from bimo.engine.build import build_bimo
    from bimo.engine.options import Options, StudyInput

    def build(folder: Path, progress: Progress) -> Result:
        given = zip(data, _paired("--spec", spec, data), _paired("--fdf", fdf, data), strict=True)
        studies = [StudyInput(own, own_spec or (), own_fdf) for own, own_spec, own_fdf in given]
        options = {name: value for name, value in chosen.items() if value is not None}
        return build_bimo(studies, folder, Options(date=(date or datetime.now()).date(), **options), progress)

    run_and_exit(out, build)


def _paired(option: str, files: tuple[Path, ...], data: tuple[Path, ...]) -> list[Path | None]:
    if files and len(files) != len(data):
        message = f"{option} is given {counted(len(files), 'time')} for {counted(len(data), 'study', 'studies')}."
        raise Refusal("input.unpaired", message, remedy="Give it once for each study, in the same order.")
    return list(files) or [None] * len(data)
