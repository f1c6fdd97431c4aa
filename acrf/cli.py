"""`module5 acrf`."""

from pathlib import Path
from typing import Any

import click

from submissions.cli.running import PATH, encoding_option, out_option, run_and_exit
from submissions.engine.runs import Progress, Result


@click.command("acrf")
@click.argument("crf", metavar="CRF.pdf", type=PATH)
@click.option("--matrix", type=PATH, metavar="FILE", help="The visits: a visit-form matrix, a Rave ALS or ODM XML.")
@click.option(
    "--by",
    type=click.Choice(["form", "domain", "both"]),
    default="both",
    show_default=True,
    help="The trees beside the one by visit.",
)
@click.option("--study", default="", metavar="ID", help="The top bookmark.  [default: from the files]")
@click.option("--toc", is_flag=True, help="Add a printed contents list. It shifts the page numbers.")
@click.option("--bookmarks", type=PATH, metavar="FILE", help="An edited bookmarks.xlsx, taken as it stands.")
@click.option("--pattern", default="", metavar="TEXT", help="The line that names a form, such as 'CRF *: {form}'.")
@click.option("--blank", type=PATH, metavar="FILE", help="The CRF without annotations, to read the forms from.")
@click.option("--define", type=PATH, metavar="FILE", help="The SDTM define.xml, to check its page references.")
@click.option(
    "--tv", type=PATH, metavar="FILE", help="The TV dataset, for visits in headings and the matrix to fill in."
)
@encoding_option
@out_option
def command(crf: Path, out: Path, **options: Any) -> None:
    """Bookmark an annotated CRF by visit, form and domain."""

    def build(folder: Path, progress: Progress) -> Result:
        from acrf.engine.build import build_acrf
        from acrf.engine.options import Options

        return build_acrf(crf, folder, Options(**options), progress)

    run_and_exit(out, build, "acrf")
