"""Which timing figures a board runs with, and the files that hold them."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from emgrig.core.timing import Timing
from emgrig.errors import InputError
from emgrig.files import read_text
from emgrig.toml_file import parse_toml

__all__ = ["Timing", "TimingSource", "choose_timing", "read_timing", "timing_of_record", "timing_text"]

FORMAT = 1
NAMED = {"default": Timing(), "0.1": Timing.of_release_0_1()}
_CURE = f"Give a file that `emgrig probe` wrote, a run.json, or one of: {', '.join(NAMED)}."

TimingSource = Timing | Path | str | None
"""Figures, a timing file, a `run.json`, `0.1` for that release's model, or `default`."""


def choose_timing(source: TimingSource) -> Timing:
    """What was asked for, else EMGRIG_TIMING, else the model's own figures."""
    if source is not None:
        return source if isinstance(source, Timing) else read_timing(source)
    try:
        return read_timing(os.environ.get("EMGRIG_TIMING", "").strip() or "default")
    except InputError as error:
        raise InputError(f"EMGRIG_TIMING: {error}") from error


def read_timing(source: Path | str) -> Timing:
    if not isinstance(source, Path | str):
        raise InputError(f"{source!r} is no timing. {_CURE}")
    if source in NAMED:
        return NAMED[str(source)]
    path = Path(source) / "run.json" if Path(source).is_dir() else Path(source)
    if not path.exists():
        raise InputError(f"There is no timing file {path}. {_CURE}")
    text = read_text(path)
    is_record = text.lstrip().startswith("{")
    try:
        document = json.loads(text) if is_record else parse_toml(text, "it", None)
    except (ValueError, RecursionError, InputError) as error:
        raise InputError(f"{path} is no timing file: {str(error).rstrip('.')}. {_CURE}") from error
    if "format" not in document or ("interrupts" if is_record else "timing") not in document:
        raise InputError(f"{path} is no timing file: it needs `format = 1` and a table [timing]. {_CURE}")
    if document["format"] not in (FORMAT, str(FORMAT)):
        raise InputError(f"{path} is in format {document['format']!r}, not {FORMAT}. Upgrade emgrig.")
    if is_record:
        return timing_of_record(document, str(path))
    if strays := [key for key in document if key not in ("format", "timing")]:
        raise InputError(f"{path}: {strays[0]} is outside the table [timing]. Move it there, or remove it.")
    return _with_figures(Timing(), document["timing"], str(path))


def timing_of_record(document: Mapping[str, Any], name: str) -> Timing:
    """What a run.json was measured with. What it lacks is as in release 0.1, which recorded none."""
    return _with_figures(Timing.of_release_0_1(), document.get("timing", {}), name)


def _with_figures(timing: Timing, figures: object, name: str) -> Timing:
    if not isinstance(figures, dict):
        raise InputError(f"{name}: timing must be a table of figures. {_CURE}")
    for key, value in figures.items():
        if key not in asdict(timing):
            similar = get_close_matches(key, asdict(timing), n=1)
            cure = f"Did you mean {similar[0]}?" if similar else "Remove it, or upgrade emgrig."
            raise InputError(f"{name}: there is no timing figure {key!r}. {cure}")
        if isinstance(value, bool | str):
            raise InputError(f"{name}: {key} is {value!r}. Give a bare number; its unit is in its name.")
    try:
        return replace(timing, **figures)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def timing_text(timing: Timing, heading: str, remarks: Mapping[str, str]) -> str:
    """A timing file. The heading, and the remark on each figure, become comments."""
    rows = [f"{f'{key} = {value:g}':<36}# {remarks[key]}" for key, value in asdict(timing).items()]
    return "\n".join(
        [*(f"# {line}" for line in heading.splitlines()), f"format = {FORMAT}", "", "[timing]", *rows, ""]
    )
