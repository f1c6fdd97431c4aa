"""The `module5` command. Subcommands import what they need when they run, so that --help is quick."""

import os
from pathlib import Path

import click

from submissions.cli import check, compare, service, upkeep
from submissions.engine.operating_system import print_any_character
from submissions.example.designs import DESIGNS
from submissions.kinds.packages import kind_module, kinds_with


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="module5")
def main() -> None:
    """Build and check the deliverables of an FDA submission's Module 5."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads would spin, and nothing here needs them
    print_any_character()


@main.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--sites", default=12, type=click.IntRange(1, 9000), show_default=True)
@click.option("--subjects", type=click.IntRange(1), help="Subjects screened in all.  [default: 15 a site]")
@click.option("--seed", default=5, type=click.IntRange(0), show_default=True)
@click.option("--design", default="parallel", type=click.Choice(list(DESIGNS)), show_default=True)
def example(folder: Path, sites: int, subjects: int | None, seed: int, design: str = "parallel") -> None:
    """Write a synthetic study's input files."""
    from submissions.example.files import write_example

    if subjects is not None and subjects < sites:
        raise click.BadParameter(
            "Each site needs a subject: give at least as many as --sites.", param_hint="--subjects"
        )
    write_example(folder, sites, subjects, seed, design)
    click.echo(f"Wrote the synthetic study to {folder}.")


for command in [
    *service.COMMANDS,
    check.check,
    compare.compare,
    *upkeep.COMMANDS,
    *(kind_module(name, "cli").command for name in kinds_with("cli")),
]:
    main.add_command(command)
