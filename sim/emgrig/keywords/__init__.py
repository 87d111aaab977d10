"""The Robot Framework library: `Library    emgrig.keywords.EmgRig`."""

from emgrig.keywords.library import EmgRig

__all__ = ["EmgRig"]
