"""The public sets, as the files in pins/ describe them."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from emgrig.errors import InputError

_PINS = Path(__file__).with_name("pins")


@dataclass(frozen=True)
class Source:
    """A file in a repository on GitHub."""

    repository: str
    commit: str
    path: str
    size_bytes: int
    sha256: str
    rows: Mapping[str, list[list[int]]] = field(default_factory=dict)
    """For each array that is cut from it: the row, and the column and first sample that it is taken from."""


@dataclass(frozen=True)
class File:
    """A file as emgrig reads it. `name` is its path in a data folder, and `method` how it is made."""

    name: str
    method: str = "copy"
    sources: tuple[Source, ...] = ()
    layout: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class PublicSet:
    name: str
    credit: str
    licence: str
    needed_for: str
    files: tuple[File, ...]
    why_not_fetched: str = ""

    @property
    def sources(self) -> list[Source]:
        return [source for file in self.files for source in file.sources]

    @property
    def download_bytes(self) -> int:
        return sum(source.size_bytes for source in self.sources)


@cache
def public_sets() -> dict[str, PublicSet]:
    return {path.stem: _read(path) for path in sorted(_PINS.glob("*.json"), key=lambda path: path.stem)}


def public_set(name: str) -> PublicSet:
    if name not in public_sets():
        raise InputError(f"There is no public set {name!r}. Choose from: {', '.join(public_sets())}.")
    return public_sets()[name]


def set_with(file_name: str) -> PublicSet | None:
    return next((one for one in public_sets().values() if file_name in (f.name for f in one.files)), None)


def megabytes(sets: Iterable[PublicSet]) -> str:
    return f"{sum(one.download_bytes for one in sets) / 1e6:.1f} MB"


def _read(path: Path) -> PublicSet:
    pins = json.loads(path.read_text("utf-8"))
    commits = pins.pop("commits")

    def file(sources: Iterable[dict[str, Any]] = (), **others: Any) -> File:
        return File(sources=tuple(Source(commit=commits[s["repository"]], **s) for s in sources), **others)

    return PublicSet(path.stem, files=tuple(file(**entry) for entry in pins.pop("files")), **pins)
