"""Finding a model by name or path. Light enough for the path of every run."""

import re
from pathlib import Path

from emgrig.errors import InputError


class _Shipped:
    """`SHIPPED / "gate"` is the folder of that application's models."""

    def __truediv__(self, kind_and_file: str | Path) -> Path:
        kind, *file = Path(kind_and_file).parts
        return Path(__file__).parents[1].joinpath(kind, "models", *file)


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
