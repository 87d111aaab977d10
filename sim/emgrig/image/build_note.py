"""What `emgrig build` notes in an image, as JSON in a section that is not flashed."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from emgrig.errors import InputError

SECTION = ".emgrig.build"
FORMAT = 1

# Not pydantic, which would then be imported by every run.
_Types = Mapping[str, tuple[type, ...]]
_NOTE_TYPES: _Types = {
    "format": (int,),
    "app": (str,),
    "settings": (Mapping,),
    "front_end": (str,),
    "sample_handler": (str,),
    "least_period_cycles": (int,),
    "watch": (Mapping,),
    "background": (Mapping,),
}
_WORK_TYPES: _Types = {"function": (str,), "per_second": (int, float), "unit": (str,)}


@dataclass(frozen=True)
class BackgroundWork:
    """The main loop calls `function` once for each of the `unit` that arrive, as time allows."""

    function: str
    per_second: float
    unit: str


@dataclass(frozen=True, eq=False)
class BuildNote(dict[str, Any]):
    """Read it by its fields. Its items are its JSON, with any other keys that an application noted."""

    format: int | None = None
    app: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    front_end: str | None = None
    """The one that a recording is fed through, unless the user names another."""
    sample_handler: str | None = None
    watch: Mapping[str, str] = field(default_factory=dict)
    """The variables worth watching, by their short names."""
    background: BackgroundWork | None = None
    least_period_cycles: int | None = None
    """The fewest between two requests of the sample handler."""

    def __post_init__(self) -> None:
        self.update({name: value for name, value in vars(self).items() if value})
        if self.background:
            self["background"] = asdict(self.background)

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> Self:
        """Raises ValueError for a field of the wrong type."""
        known = _checked(content, {n: t for n, t in _NOTE_TYPES.items() if content.get(n) is not None})
        if watch := known.get("watch"):
            _checked(watch, dict.fromkeys(watch, (str,)), "watch.")
        if work := known.pop("background", None):
            known["background"] = BackgroundWork(**_checked(work, _WORK_TYPES, "background."))
        note = cls(**known)
        note.update(content)
        return note


def read_build_note(path: Path, section: bytes | None) -> BuildNote:
    if section is None:
        return BuildNote()
    try:
        content = json.loads(section.rstrip(b"\0"))
        header = _checked(content if isinstance(content, dict) else {}, {"format": (int,)})
        note = BuildNote.of(content) if header["format"] <= FORMAT else None
    except ValueError as error:
        raise InputError(f"{path} has a damaged build note: {error}. Build or copy it again.") from error
    if note is None:
        raise InputError(f"{path} was built by a newer emgrig. Upgrade, or build it again with this one.")
    return note


def _checked(content: Mapping[str, Any], types: _Types, within: str = "") -> dict[str, Any]:
    for name, allowed in types.items():
        if name not in content:
            raise ValueError(f"`{within}{name}` is missing")
        if not isinstance(content[name], allowed):
            raise ValueError(f"`{within}{name}` cannot be {content[name]!r}")
    return {name: content[name] for name in types}
