"""Finding subcommands: the command's own, and those that applications add."""

import importlib
import pkgutil
import sys
from collections.abc import Mapping
from functools import cache
from types import ModuleType

import typer


def commands_in(package: ModuleType) -> dict[str, str]:
    """Each module of `package` defines `command`, and gives it its name."""
    return {
        found.name: f"{package.__name__}.{found.name}" for found in pkgutil.iter_modules(package.__path__)
    }


def commands_of_apps(*group: str) -> dict[str, str]:
    """Name to module, for what the applications add at the top or to a group such as `train`."""
    offered = ((words.split(), module) for words, module in _offered().items())
    return {words[-1]: module for words, module in offered if tuple(words[:-1]) == group}


@cache
def _offered() -> dict[str, str]:
    from emgrig.apps import app_names, find_app

    offered: dict[str, str] = {}
    for name in app_names():
        try:
            offered |= getattr(find_app(name), "commands", {})
        except Exception as error:  # Another package's fault must not take the other commands with it.
            print(f"Note: The application {name} does not load ({error}). Install it again.", file=sys.stderr)
    return offered


def add_commands(group: typer.Typer, modules: Mapping[str, str]) -> None:
    for name, module in sorted(modules.items()):
        command = importlib.import_module(module).command
        if isinstance(command, typer.Typer):
            group.add_typer(command, name=name)
        else:
            group.command(name)(command)


def group_of(package: ModuleType | Mapping[str, str], description: str) -> typer.Typer:
    """The commands of a package's modules, or of modules by the command's name."""
    group = typer.Typer(no_args_is_help=True, help=description, rich_markup_mode=None)
    add_commands(group, commands_in(package) if isinstance(package, ModuleType) else package)
    return group
