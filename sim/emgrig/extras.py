"""Importing the libraries that are installed only on request."""

import importlib
from typing import Any

from emgrig.errors import SetupError


def install_command(extra: str) -> str:
    return f"In emgrig's checkout, run: pip install -e '.[{extra}]'"


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say which extra brings it. `purpose` completes "... needs <module>"."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SetupError(
            f"{purpose} needs the Python package {module.partition('.')[0]}, which cannot be imported "
            f"({error}). {install_command(extra)}"
        ) from error
