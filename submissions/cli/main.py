"""The `module5` command. Subcommands import what they need when they run, so that --help is quick."""

import os
from functools import cached_property
from typing import Any

import click

from submissions.engine.operating_system import print_any_character
from submissions.kinds.packages import is_kind_with_command, kind_module, kinds_with


class _Commands(click.Group):
    """A kind's command is loaded alone where it is asked for by the kind's name."""

    def __init__(self, **settings: Any):
        super().__init__(**settings)
        del self.commands  # click's empty one

    @cached_property
    def commands(self) -> dict[str, click.Command]:  # type: ignore[override]
        from submissions.cli import check, compare, example, service, upkeep

        of_kinds = [kind_module(name, "cli").command for name in kinds_with("cli")]
        ours = [example.example, *service.COMMANDS, check.check, compare.compare, *upkeep.COMMANDS]
        return {command.name: command for command in [*ours, *of_kinds]}

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if is_kind_with_command(cmd_name):
            command: click.Command = kind_module(cmd_name, "cli").command
            if command.name == cmd_name:
                return command
        return super().get_command(ctx, cmd_name)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="module5")
def main() -> None:
    """Build and check the deliverables of an FDA submission's Module 5."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads would spin, and nothing here needs them
    print_any_character()
