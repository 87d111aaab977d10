"""A board file as it was read, so that the same board can be made again anywhere."""

from typing import NamedTuple


class BoardFile(NamedTuple):
    name: str
    """Its path, or whose it is."""
    text: str
