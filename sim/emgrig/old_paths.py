"""Keeps the released path of a module importable after the module has moved."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

Table = Mapping[str, str | tuple[str, ...]]
"""Old path to new, both within the package. A module that was split has several, and a package that is gone
has `()`. Each module of a package needs a row of its own. The old path must not exist as a file."""


class OldPaths:
    """An import finder and loader. The old path of a moved module gives the very same module."""

    def __init__(self, package: str, table: Table) -> None:
        self._homes = {
            f"{package}.{old}": [f"{package}.{home}" for home in ([new] if isinstance(new, str) else new)]
            for old, new in table.items()
        }

    def install(self) -> None:
        # First, since a folder that holds only a stale __pycache__ would pass for a package.
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self._homes:
            return None
        home = find_spec(self._homes[name][0]) if self._homes[name] else None
        loader: Any = self
        return ModuleSpec(
            name, loader, origin=home.origin if home else None, is_package=self._was_package(name)
        )

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """An import returns whatever is left in `sys.modules`."""
        name = module.__name__
        homes = [import_module(home) for home in self._homes[name]]
        is_whole = len(homes) == 1 and not self._was_package(name)
        sys.modules[name] = homes[0] if is_whole else _Reunited(module, homes)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        source = f"import runpy; runpy.run_module({self._homes[name][0]!r}, None, '__main__', True)"
        return compile(source, name, "exec")

    def _was_package(self, name: str) -> bool:
        return not self._homes[name] or any(old.startswith(f"{name}.") for old in self._homes)


class _Reunited(ModuleType):
    """The parts of a split module as one. Setting a name sets it in the parts, so that a patch takes hold."""

    def __init__(self, blank: ModuleType, parts: Sequence[ModuleType]) -> None:
        holders: dict[str, list[ModuleType]] = {}
        for part in parts:
            for name in vars(part):
                if not name.startswith("__"):
                    holders.setdefault(name, []).append(part)
        public = [name for name in holders if not name.startswith("_")]
        vars(self).update(vars(blank), __holders__=holders, __all__=public)

    def __getattr__(self, name: str) -> Any:
        if name not in self.__holders__:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(self.__holders__[name][0], name)

    def __setattr__(self, name: str, value: object) -> None:
        for holder in self.__holders__.get(name, [self]):
            vars(holder)[name] = value

    def __delattr__(self, name: str) -> None:
        getattr(self, name)
        for holder in self.__holders__.get(name, [self]):
            del vars(holder)[name]

    def __dir__(self) -> list[str]:
        return [*vars(self), *self.__holders__]
