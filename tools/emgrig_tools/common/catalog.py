"""Finding a model by name or path. Light enough for the path of every run."""

import atexit
import re
import shutil
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

from emgrig.errors import InputError

_TOOLS = Path(__file__).parents[1]


class _Shipped:
    """`SHIPPED / "gate"` is the folder of that application's models.

    It was released as the Path of one folder that held them all, so any other use gets a temporary copy.
    """

    def joinpath(self, *parts: str | Path) -> Path:
        kind, *file = Path(*parts).parts
        return _TOOLS.joinpath(kind, "models", *file)

    __truediv__ = joinpath

    @cached_property
    def _gathered(self) -> Path:
        folder = Path(tempfile.mkdtemp(prefix="emgrig-models-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for models in _TOOLS.glob("*/models"):
            if any(models.glob("*.json")):
                shutil.copytree(models, folder / models.parent.name)
        return folder

    def __fspath__(self) -> str:
        return str(self._gathered)

    __str__ = __fspath__

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._gathered, name)


SHIPPED = _Shipped()


def shipped_models(kind: str = "gate") -> list[str]:
    """The names, with nn-3x6 before nn-3x12."""
    names = [path.stem for path in (SHIPPED / kind).glob("*.json")]
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(4), name))


def find_model(name_or_path: str | Path, kind: str = "gate") -> Path:
    names = shipped_models(kind)
    if isinstance(name_or_path, str) and name_or_path in names:
        return SHIPPED / kind / f"{name_or_path}.json"
    path = Path(name_or_path).expanduser()
    if not path.is_file():
        raise InputError(
            f"The model '{name_or_path}' is neither a file nor a shipped model. "
            f"Give a file made by `emgrig train {kind}`, or one of: {', '.join(names)}."
        )
    return path
