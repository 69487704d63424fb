"""The `tenantsim` program. Command modules import the numerical libraries only once they run."""

import importlib
import importlib.util
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from tenantsim.cli import terminal
from tenantsim.model.errors import InputError
from tenantsim.model.version import __version__

BAD_INPUT = 2
COMMANDS = ("run", "check", "init", "sweep", "compare", "tail", "explain", "size", "calibrate", "credit")


class _Program(TyperGroup):
    """Whatever the command, warnings and faults reach the user as plain sentences."""

    def invoke(self, ctx: Any) -> Any:
        try:
            with terminal.showing_warnings():
                return super().invoke(ctx)
        except InputError as error:
            terminal.fail(*error.problems)
        except BrokenPipeError:  # the reader, such as `head`, has seen enough; Typer leaves quietly
            raise
        except OSError as error:
            terminal.fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
        except KeyboardInterrupt:
            terminal.note("Stopped.")
            raise typer.Exit(terminal.INTERRUPTED) from None
        raise typer.Exit(BAD_INPUT)


app = typer.Typer(
    name="tenantsim",
    cls=_Program,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tenantsim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How much can a property portfolio lose when its tenants default or leave?

    Start with `tenantsim run rent_roll.xlsx`.
    """


for _name in COMMANDS:
    if importlib.util.find_spec(f"tenantsim.cli.{_name}"):
        _module = importlib.import_module(f"tenantsim.cli.{_name}")
        if hasattr(_module, "app"):
            app.add_typer(_module.app, name=_name)
        else:
            app.command(_name)(_module.command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    try:
        app(args=arguments, prog_name="tenantsim")
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
