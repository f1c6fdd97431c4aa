"""`module5 tlf`."""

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
    without_out,
)
from submissions.engine.runs import Progress, Result
from tlf.engine.options import ENGINES, Options


@click.command("tlf")
@click.argument("folder", type=PATH)
@click.option(
    "--toc", type=PATH, metavar="FILE", help="The titles sheet, or an edited toc.xlsx. Its rows give the order."
)
@click.option("--study", default="", metavar="ID", help="Printed above the contents.")
@click.option("--title", default="Tables, Figures and Listings", show_default=True)
@click.option("--cover", is_flag=True, help="Add a cover page.")
@click.option("--page-numbers", is_flag=True, help="Print the bundle's page number on every page.")
@click.option("--populations", is_flag=True, help="Name each population in the contents and bookmarks.")
@cache_option
@click.option(
    "--engine",
    type=click.Choice(list(ENGINES)),
    default="auto",
    show_default=True,
    help="What sets RTF files. With auto, LibreOffice takes only those that Module5 cannot set.",
)
@max_mb_option
@encoding_option
@paper_option
@date_option
@out_option
def command(folder: Path, out: Path, date: datetime | None, **options: Any) -> None:
    """Combine the tables, listings and figures of a folder or ZIP into one bookmarked PDF."""

    def build(scratch: Path, progress: Progress) -> Result:
        from tlf.engine.build import build_tlf

        given = without_out(folder, out, "tlf.pdf", "tlf-[0-9]*.pdf", "toc.xlsx")
        return build_tlf(given, scratch, Options(date=(date or datetime.now()).date(), **options), progress)

    run_and_exit(out, build, "tlf")
