"""`module5 progtoc`."""

from pathlib import Path
from typing import Any

import click

from submissions.cli.running import PATH, encoding_option, out_option, paper_option, run_and_exit, without_out
from submissions.engine.findings import Refusal
from submissions.engine.runs import Progress, Result


@click.command("progtoc")
@click.argument("programs", type=PATH)
@click.option("--logs", multiple=True, type=PATH, metavar="DIR", help="Logs, besides those among the programs.")
@click.option("--macros", multiple=True, type=PATH, metavar="DIR", help="The macro library.")
@click.option("--datasets", multiple=True, type=PATH, metavar="DIR", help="The datasets that are submitted.")
@click.option("--study", default="", metavar="ID", help="For the heading and the Location column.")
@click.option("--sponsor", default="", help="For the heading.")
@click.option("--version", default="", help="For the heading, such as Final.")
@click.option(
    "--table-variable", default="tabnum", show_default=True, help="The macro variable that holds an output's number."
)
@click.option("--pair", multiple=True, nargs=2, metavar="PROGRAM LOG", help="Pair these two, whatever their names.")
@click.option("--modified", is_flag=True, help="Add a column for the modified time.")
@click.option("--software", is_flag=True, help="Add a column for the software's version.")
@encoding_option
@paper_option
@out_option
def command(programs: Path, out: Path, pair: tuple[tuple[str, str], ...], **options: Any) -> None:
    """List what each program read, called and wrote, with links, and make the copies to submit."""

    def build(folder: Path, progress: Progress) -> Result:
        from progtoc.engine.build import build_progtoc
        from progtoc.engine.options import Options

        if programs.resolve() == (out / "programs").resolve():
            raise Refusal(
                "progtoc.same-folder", "The copies would be written among the programs.", remedy="Choose another --out."
            )
        given = without_out(programs, out, "programs/*", "program-toc.*", "findings.json")
        return build_progtoc(given, folder, Options(pairs=dict(pair), **options), progress)

    run_and_exit(out, build, "progtoc")
