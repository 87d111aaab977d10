"""Choosing an engine by name."""

import importlib
import os

from emgrig.engines.protocol import Engine
from emgrig.errors import InputError

ENGINES = ("builtin", "renode", "qemu")


def engine_name(requested: str | None = None) -> str:
    """What was asked for, else EMGRIG_ENGINE, else builtin."""
    name = (requested or os.environ.get("EMGRIG_ENGINE") or "builtin").strip().lower()
    if name not in ENGINES:
        source = "" if requested else " (from EMGRIG_ENGINE)"
        raise InputError(f"There is no engine {name!r}{source}. Choose one of: {', '.join(ENGINES)}.")
    return name


def engine_class(name: str) -> type[Engine]:
    module = importlib.import_module(f"emgrig.engines.{name}.engine")
    found: type[Engine] = getattr(module, f"{name.capitalize()}Engine")
    return found
