"""TI's ADS1292: two channels of 24 bits. Data sheet SBAS502C, in part by way of public drivers."""

from typing import ClassVar

from emgrig.devices.ads129x import CONFIG1, CONFIG2, FULL_SCALE, Ads129x
from emgrig.units import PS_PER_S

LOFF_SENS, LOFF_STAT, GPIO = 7, 8, 11
COMPARATORS_ON, REFERENCE_ON, REFERENCE_4V, TEST_ON, TEST_PULSES = 0x40, 0x20, 0x10, 0x02, 0x01  # of CONFIG2
CLK_DIV = 0x40


class Ads1292(Ads129x):
    """125 to 8000 frames a second. `registers` holds its settings.

    Args:
        sck: The chip's pin for SCLK.
        mosi: The one for DIN.
        miso: The one for DOUT.
        select: The one for CS; None if that is tied low.
        drdy: The one for DRDY, if it is wired.
        start: The one for START; `high` or None if that is tied high or low.
        reset: The one for RESET, if it is wired.
        reference: An external one, such as `2.5 V`.
        clock: An external one, such as `2.048 MHz`.
        respiration: Whether it has the ID of the ADS1292R. Respiration itself is left out.
        name: As for `Device`.
    """

    inputs = 2
    _DEFAULTS = bytes([0x53, 0x02, 0x80, 0x10, 0, 0, 0, 0, 0, 0x02, 0x02, 0x0C])
    _READ_ONLY: ClassVar[dict[int, int]] = {0: 0xFF, LOFF_STAT: 0x1F}
    _FIRST_CHANNEL = 4
    _GAINS = (6, 1, 2, 3, 4, 8, 12)
    _INTERNAL_HZ = 512e3
    _REFERENCE_SWITCH = "CONFIG2 bit 5"
    _CODES_PER_REFERENCE = FULL_SCALE - 1

    def __init__(
        self,
        sck: str,
        mosi: str,
        miso: str,
        select: str | None = None,
        *,
        drdy: str | None = None,
        start: str | None = None,
        reset: str | None = None,
        reference: str | float | None = None,
        clock: str | float | None = None,
        respiration: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(sck, mosi, miso, select, drdy, start, reset, reference, clock, name)
        self._id = 0x73 if respiration else self._DEFAULTS[0]

    def _timing_clocks(self) -> tuple[int, int, int]:
        modulator = 16 if self.registers[LOFF_STAT] & CLK_DIV else 4
        period = 1024 >> min(self.registers[CONFIG1] & 7, 6)
        return modulator * period, modulator * (4 * period + 4), modulator * 9

    def _internal_reference_v(self) -> float:
        settings = self.registers[CONFIG2]
        return (4.033 if settings & REFERENCE_4V else 2.42) * bool(settings & REFERENCE_ON)

    def _test_level(self, time_ps: int) -> int:
        settings = self.registers[CONFIG2]
        is_positive = settings & TEST_PULSES and 2 * time_ps // PS_PER_S % 2
        return (1 if is_positive else -1) * bool(settings & TEST_ON)

    def _status(self) -> int:
        registers, (positive, negative) = self.registers, self._lifted.values()
        lifted = positive & 1 | (negative & 1) << 1 | (positive & 2) << 1 | (negative & 2) << 2
        found = lifted & registers[LOFF_SENS] * bool(registers[CONFIG2] & COMPARATORS_ON)
        registers[0], registers[LOFF_STAT] = self._id, registers[LOFF_STAT] & CLK_DIV | found
        outputs = registers[GPIO] & ~registers[GPIO] >> 2 & 3
        return 0xC << 20 | found << 15 | outputs << 13

    def _is_single_shot(self) -> bool:
        return bool(self.registers[CONFIG1] & 0x80)
