"""`module5 bimo`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from submissions.cli.running import (
    PATH,
    cache_option,
    date_option,
    encoding_option,
    max_mb_option,
    out_option,
    paper_option,
    run_and_exit,
)
from submissions.engine.findings import Refusal, counted
from submissions.engine.runs import Progress, Result


@click.command("bimo")
@click.argument("data", nargs=-1, type=PATH)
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
@click.option("--sites", default="", metavar="ID,ID", help="A trial run: listings for these sites only.")
@click.option(
    "--option",
    type=click.Choice(["a", "b"], case_sensitive=False),
    default="a",
    show_default=True,
    help="a: site, then listing. b: site, then subject.",
)
@click.option(
    "--listing-files",
    multiple=True,
    type=PATH,
    metavar="DIR",
    help="Bundle these PDFs in place of drawing listings. DATA may then be left out.",
)
@click.option(
    "--file-pattern", metavar="TEXT", help="Their names, such as '*_{site}_{listing}.pdf'.  [default: detected]"
)
@click.option("--per-site", is_flag=True, help="Also write one PDF for each site.")
@cache_option
@max_mb_option
@click.option("--guide", type=PATH, metavar="FILE", help="The finished reviewer's guide, as PDF.")
@encoding_option
@paper_option
@date_option
@out_option
def command(
    data: tuple[Path, ...],
    spec: tuple[Path, ...],
    fdf: tuple[Path, ...],
    listing_files: tuple[Path, ...],
    sites: str,
    date: datetime | None,
    out: Path,
    **chosen: Any,
) -> None:
    """Build the BIMO package. Each DATA is one study: a folder or a ZIP.

    Several studies are pooled into one clinsite.xpt; --spec and --fdf pair with them in order.
    """
    if not data and not listing_files:
        raise click.UsageError("Give DATA: a study's folder or ZIP.")

    def build(folder: Path, progress: Progress) -> Result:
        from bimo.engine.build import build_bimo
        from bimo.engine.options import Options, StudyInput

        count = len(data or listing_files)
        given = {"DATA": data, "--spec": spec, "--fdf": fdf, "--listing-files": listing_files}
        paired = zip(*(_paired(name, files, count) for name, files in given.items()), strict=True)
        studies = [
            StudyInput(datasets or (), workbook or (), disclosure, listings or ())
            for datasets, workbook, disclosure, listings in paired
        ]
        options = {name: value for name, value in chosen.items() if value is not None}
        options["for_pages"] = False  # the command keeps no such files
        options["sites"] = sites.replace(",", " ").split()
        return build_bimo(studies, folder, Options(date=(date or datetime.now()).date(), **options), progress)

    run_and_exit(out, build, "bimo")


def _paired(option: str, files: tuple[Path, ...], count: int) -> list[Path | None]:
    if files and len(files) != count:
        message = f"{option} is given {counted(len(files), 'time')} for {counted(count, 'study', 'studies')}."
        raise Refusal("input.unpaired", message, remedy="Give it once for each study, in the same order.")
    return list(files) or [None] * count
