"""TI's ADS1299: four, six or eight channels of 24 bits. Data sheet SBAS499C."""

from typing import ClassVar

from emgrig.devices.ads129x import CONFIG1, CONFIG2, Ads129x
from emgrig.devices.clients import whole_number

CONFIG3, LOFF_SENSP, LOFF_SENSN, LOFF_STATP, LOFF_STATN, GPIO, CONFIG4 = 3, 0x0F, 0x10, 0x12, 0x13, 0x14, 0x17
TEST_ON, TEST_DOUBLED, TEST_AT_DC = 0x10, 0x04, 0x03  # of CONFIG2
SINGLE_SHOT, COMPARATORS_ON = 0x08, 0x02  # of CONFIG4


class Ads1299(Ads129x):
    """250 to 16,000 frames a second. `registers` holds its settings.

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
        inputs: 4, 6 or 8.
        name: As for `Device`.
    """

    _DEFAULTS = bytes([0x3E, 0x96, 0xC0, 0x60, 0, *[0x61] * 8, *[0] * 7, 0x0F, 0, 0, 0])
    _READ_ONLY: ClassVar[dict[int, int]] = {0: 0xFF, CONFIG3: 0x01, LOFF_STATP: 0xFF, LOFF_STATN: 0xFF}
    _FIRST_CHANNEL = 5
    _GAINS = (1, 2, 4, 6, 8, 12, 24)
    _INTERNAL_HZ = 2.048e6
    _REFERENCE_SWITCH = "CONFIG3 bit 7"
    _POWER_UP_CLOCKS = 1 << 18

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
        inputs: int | str = 8,
        name: str | None = None,
    ) -> None:
        super().__init__(sck, mosi, miso, select, drdy, start, reset, reference, clock, name)
        self.inputs = whole_number(inputs, "The even number of inputs", range(4, 9, 2))

    def _timing_clocks(self) -> tuple[int, int, int]:
        period = 128 << min(self.registers[CONFIG1] & 7, 6)
        return period, 4 * period + 9, 18

    def _internal_reference_v(self) -> float:
        return 4.5 * bool(self.registers[CONFIG3] & 0x80)

    def _test_level(self, time_ps: int) -> int:
        settings = self.registers[CONFIG2]
        half_periods = int(time_ps / self._clock_ps) >> 20 - (settings & 1)
        is_positive = settings & TEST_AT_DC != TEST_AT_DC and half_periods % 2
        return (1 if is_positive else -1) * bool(settings & TEST_ON) * (2 if settings & TEST_DOUBLED else 1)

    def _status(self) -> int:
        registers, is_sensing = self.registers, bool(self.registers[CONFIG4] & COMPARATORS_ON)
        registers[0] = 0x3C | self.inputs // 2 - 2
        registers[LOFF_STATP] = self._lifted["P"] & registers[LOFF_SENSP] * is_sensing
        registers[LOFF_STATN] = self._lifted["N"] & registers[LOFF_SENSN] * is_sensing
        outputs = registers[GPIO] >> 4 & ~registers[GPIO]
        return 0xC << 20 | registers[LOFF_STATP] << 12 | registers[LOFF_STATN] << 4 | outputs

    def _is_single_shot(self) -> bool:
        return bool(self.registers[CONFIG4] & SINGLE_SHOT)
