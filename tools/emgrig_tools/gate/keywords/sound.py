"""Holds a keyword to the rig's test of a sound run."""

from collections.abc import Iterator
from contextlib import contextmanager

from emgrig.checks.soundness import sound_so_far
from emgrig.errors import CheckError
from emgrig.keywords.base import current_rig


@contextmanager
def on_a_sound_run() -> Iterator[None]:
    """As a decorator. It asks afterwards, because the keyword may let time pass."""
    try:
        yield
    except CheckError:
        with sound_so_far(current_rig().run):  # It adds the likely cause.
            raise
    with sound_so_far(current_rig().run):
        pass
