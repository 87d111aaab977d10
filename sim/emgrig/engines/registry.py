"""Choosing an engine by name."""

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
    """Imports that engine alone: each of the others would add to the time that a start takes."""
    match engine_name(name):
        case "renode":
            from emgrig.engines.renode.twin import TwinnedRenodeEngine

            return TwinnedRenodeEngine
        case "qemu":
            from emgrig.engines.qemu.engine import QemuEngine

            return QemuEngine
        case _:
            from emgrig.engines.builtin.engine import BuiltinEngine

            return BuiltinEngine
