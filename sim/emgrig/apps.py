"""Firmware that can be built by name. Packages offer theirs in the entry point group `emgrig.apps`."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from typing import Protocol

from emgrig.errors import InputError

_GROUP = "emgrig.apps"


class App(Protocol):
    def build(self, settings: Mapping[str, object]) -> Path:
        """The ELF for these settings, whose values may be text."""


@cache  # Looking reads a file of every installed package.
def _offered() -> EntryPoints:
    return entry_points(group=_GROUP)


def app_names() -> list[str]:
    return sorted(_offered().names)


def find_app(name: str) -> App:
    for entry in _offered().select(name=name):
        app: App = entry.load()
        return app
    raise InputError(f"There is no application {name!r}. Choose one of: {', '.join(app_names())}.")


def resolve_firmware(firmware: str | Path, settings: Mapping[str, object] | None = None) -> Path:
    """The image for an application's name, built if need be, or for a path."""
    names = app_names()
    if isinstance(firmware, str) and firmware in names:
        return find_app(firmware).build(settings or {})
    if not Path(firmware).exists():
        raise InputError(
            f"{firmware} is neither a file nor an application. Give an ELF file or one of: "
            f"{', '.join(names)}."
        )
    if settings:
        raise InputError(
            f"{firmware} is already built, so {', '.join(settings)} cannot be set. "
            f"Settings apply to the applications: {', '.join(names)}."
        )
    return Path(firmware)
