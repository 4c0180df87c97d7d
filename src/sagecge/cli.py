"""The `sagecge` command. Each subcommand is the module of its name in `sagecge.commands`."""

import sys
from importlib import import_module
from io import TextIOWrapper
from typing import Any

import click

from sagecge import __version__
from sagecge.errors import SageError

COMMANDS = ("check", "balance", "solve", "run", "describe", "regionalise")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"sagecge.commands.{cmd_name}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, TextIOWrapper):  # redirected on Windows, it cannot encode every name
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except SageError as error:
            click.echo(f"{type(error).__name__}: {error}", err=True)
            ctx.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="sagecge")
def main() -> None:
    """Computable general equilibrium models, from a SAM in Excel to a report."""
