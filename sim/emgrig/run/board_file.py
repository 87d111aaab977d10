"""A board file as it was read, so that the same board can be made again anywhere."""

from pathlib import Path
from typing import NamedTuple


class BoardFile(NamedTuple):
    name: str
    """Its path, or whose it is."""
    text: str
    folder: Path | None = None
    """Where the classes of its own devices are; None for a board that came with an image."""
