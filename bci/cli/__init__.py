"""The `bci` command: finds the commands, and turns failures into a message and a status."""

import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from bci import __version__
from bci.cli import commands
from bci.cli.output import keep_every_character, say, warn
from bci.errors import BciError, InputError
from bci.files import warning_of_files_in_use


def main() -> None:
    # Taken out by hand, so that it may stand anywhere on the line.
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    keep_every_character()
    try:
        with warning_of_files_in_use(warn):
            _build_app()(arguments or ["console"], prog_name="bci")
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        say(f"Error: {_describe(error)}")
        sys.exit(2 if isinstance(error, InputError) else 1)


def _describe(error: Exception) -> str:
    if isinstance(error, BciError):
        return str(error)
    return f"{type(error).__name__}: {error}. Add --debug to see where it happened."


def _build_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(_top_level)
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name)(import_module(f"{commands.__name__}.{module.name}").command)
    return app


def _top_level(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
) -> None:
    """Cursor control by EEG. With no command, the operator's console opens."""
    if version:
        print(f"bci {__version__}")
        raise typer.Exit
