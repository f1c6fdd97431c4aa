"""`module5 example`."""

from pathlib import Path

import click

from submissions.example.designs import DESIGNS


@click.command()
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
