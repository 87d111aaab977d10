"""Lets a package offer names without loading their modules, which would slow every start."""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module


def offer_lazily(package_name: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package that imports its `__all__` under `if TYPE_CHECKING:`.

    Those imports are the only list of where each name lives, so mypy and the import contracts check it.
    """
    package = sys.modules[package_name]

    def load(name: str) -> object:
        if name in package.__all__:
            for node in ast.walk(ast.parse(inspect.getsource(package))):
                if isinstance(node, ast.ImportFrom) and node.module:
                    for alias in node.names:
                        if name == (alias.asname or alias.name):
                            return vars(package).setdefault(
                                name, getattr(import_module(node.module), alias.name)
                            )
        raise AttributeError(f"module {package_name!r} has no attribute {name!r}")

    return load, lambda: sorted({*vars(package), *package.__all__})
