"""The supplies at which the chip's two detectors switch."""

POWER_LOST_UV, POWER_GOOD_UV = 1_040_000, 1_580_000
"""The power-on reset, typical (SAM L21 data sheet, 46.10.3)."""


def bod33_falling_uv(level: int) -> int:
    """The lowest that any chip has: 1.59 V at level 6 and 2.70 V at 39 (SAM L21 data sheet, 47.6.2).

    So firmware meets the worst supply that silicon may let it run on. Other chips trip up to 0.16 V sooner.
    """
    return 1_590_000 + (level - 6) * 1_110_000 // 33


def bod33_hysteresis_uv(level: int) -> int:
    """Typical of a sister chip: 70 mV at level 6 and 100 mV at 39 (SAM L22 data sheet, 44.10.4)."""
    return 70_000 + (level - 6) * 30_000 // 33
