"""The builds of a sweep."""

import itertools
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from emgrig.apps import app_names, resolve_firmware
from emgrig.errors import InputError
from emgrig.image.load import load_firmware
from emgrig_tools.common.progress import track
from emgrig_tools.common.settings import split_assignments

MOST_BUILDS = 10_000

Grid = Mapping[str, Sequence[object]]


@dataclass(frozen=True)
class Build:
    firmware: str
    settings: Mapping[str, str]
    image: bytes = b""
    suffix: str = ".elf"
    refusal: str | None = None
    """Why these settings do not go together."""


def split_list(text: str) -> list[str]:
    """At commas, unless the whole names a file."""
    return [text] if os.path.isfile(text) else [part.strip() for part in text.split(",")]  # noqa: PTH113 (any length)


def parse_grid(assignments: Iterable[str]) -> dict[str, list[str]]:
    """`KEY=A,B` words. A key that comes again gets more values."""
    grid: dict[str, list[str]] = {}
    for assignment in assignments:
        for key, text in split_assignments([assignment]).items():
            grid[key] = list(dict.fromkeys([*grid.get(key, []), *split_list(str(text))]))
    return grid


def make_builds(firmwares: Sequence[str], grid: Grid, threads: int) -> list[Build]:
    """Each application with every combination of settings, and each file as it is."""
    applications = app_names()
    if grid and not set(firmwares) & set(applications):
        resolve_firmware(firmwares[0], grid)  # Says that files take no settings.
    if not 0 < (count := math.prod(map(len, grid.values()))) <= MOST_BUILDS:
        raise InputError(f"The grid has {count:,} combinations. A sweep takes 1 to {MOST_BUILDS:,}.")
    combinations = [
        dict(zip(grid, map(str, values), strict=True)) for values in itertools.product(*grid.values())
    ]
    wanted = [(name, each) for name in firmwares for each in (combinations if name in applications else [{}])]
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(_build, *each) for each in wanted]
        builds = [future.result() for future in track(futures, f"Building {len(wanted)} image(s)")]
    finally:
        pool.shutdown(cancel_futures=True)
    _refuse_mistakes(builds)
    return builds


def _build(firmware: str, settings: Mapping[str, str]) -> Build:
    try:
        image = load_firmware(resolve_firmware(firmware, settings))
    except InputError as error:
        return Build(firmware, settings, refusal=str(error))
    return Build(firmware, settings, image.content, image.path.suffix)


def _refuse_mistakes(builds: Sequence[Build]) -> None:
    """A combination may be impossible. A firmware or a value that never builds is a mistake."""

    def choices(build: Build) -> set[object]:
        return {build.firmware, *build.settings.items()}

    working = set().union(*(choices(build) for build in builds if not build.refusal))
    for build in builds:
        if build.refusal and not choices(build) <= working:
            raise InputError(build.refusal)
