"""How much signal emgrig takes on."""

from emgrig.errors import InputError

MAX_FILE_BYTES = 4 << 30
MAX_VALUES = 500_000_000
"""Samples in all channels together: 69 hours of one channel at 2 kHz."""
MAX_CHANNELS = 4096

BLOCK_SAMPLES = 1 << 16
"""Long signals are worked on in pieces of this length."""


def check_size(values: float, what: str) -> None:
    if values > MAX_VALUES:
        raise InputError(
            f"{what} comes to {values:,.0f} samples, and the limit is {MAX_VALUES:,}. "
            "Use a shorter stretch, fewer channels or a lower rate."
        )
