"""Command groups with one subcommand for each application."""

import importlib
import pkgutil
from types import ModuleType

import typer


def group_of(package: ModuleType, description: str) -> typer.Typer:
    """Each module of `package` defines `command`, and gives it its name."""
    group = typer.Typer(no_args_is_help=True, help=description, rich_markup_mode=None)
    for module in pkgutil.iter_modules(package.__path__):
        group.command(module.name)(importlib.import_module(f"{package.__name__}.{module.name}").command)
    return group
