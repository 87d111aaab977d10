"""The `emgrig` command. Only the subcommand that is asked for gets imported."""

import atexit
import gc
import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from emgrig_tools.cli import commands
from emgrig_tools.cli.groups import add_commands, commands_in, commands_of_apps

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def _application(arguments: list[str]) -> typer.Typer:
    application = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    application.callback()(_describe)
    modules = commands_in(commands)
    if not modules.keys() & arguments[:1]:
        modules = commands_of_apps() | modules
    add_commands(application, {name: modules[name] for name in modules.keys() & arguments[:1]} or modules)
    return application


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"emgrig {version('emgrig')}")
        raise typer.Exit


def _describe(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Run real ATSAML21 firmware against recorded EMG, with no board.

    Exit status: 0 fine; 1 a check or budget failed, or the firmware faulted; 2 bad input or set-up.
    """


def _collect_garbage_rarely() -> None:
    """Most objects come of imports and stay. Searching them for cycles, also at exit, would take 0.2 s."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # The process is ours.
        arguments = sys.argv[1:]
        _collect_garbage_rarely()
    from emgrig.errors import EmgrigError

    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # A name from a file may not fit the terminal's encoding.
            stream.reconfigure(errors="backslashreplace")
    try:
        _application(arguments)(arguments, prog_name="emgrig")
    except EmgrigError as error:
        print(f"emgrig: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
