"""What the chip did at its pins since power-on."""

from array import array

from emgrig.chip.serial_log import SerialLog
from emgrig.signals.wave import Wave

TIME = "L" if array("L").itemsize == 8 else "Q"
"""The type code of times. Of those with 64 bits, "L" is the quickest to append to."""
RELEASED = 2
"""The level logged for a pin that stops being an output."""


class ChipLog:
    """Arrays that only grow, whatever resets the chip. Those of one prefix are parallel."""

    def __init__(self) -> None:
        self.dac_ps = array(TIME)
        self.dac_codes = array("H")
        self.dac_channels = array("B")
        self.dac_release_ps = array(TIME)  # when a channel stopped driving its pin
        self.dac_release_channels = array("B")
        self.adc_ps = array(TIME)  # the start of each result's first conversion
        self.adc_results = array("i")
        self.adc_overruns_ps = array(TIME)
        self.adc_blind_ps = array(TIME)  # those of adc_ps whose input does not carry the signal
        self.uart_ps = array(TIME)  # each frame's start bit
        self.serial = SerialLog()
        self.uart_bytes = self.serial.data
        self.pin_ps = array(TIME)
        self.pin_numbers = array("B")  # PAn is n, PBn is 32 + n
        self.pin_levels = array("B")  # 0, 1, RELEASED or WAVE
        self.pin_waves: dict[int, tuple[array[int], array[float]]] = {}  # origins, and their other numbers
        self.sampled_ps: dict[str, array[int]] = {}  # by input, if each is fed a signal of its own
        self.buses: dict[tuple[str, str], array[int]] = {}  # by SERCOM and kind, as `bus_rows` says
        self.device_names: list[str] = []
        self.cpu_hz: list[tuple[int, int]] = []  # the time of each change, and the new rate
        self.periods_ps: dict[int, list[tuple[int, int]]] = {}  # the same, by a timer's interrupt line

    def note_wave(self, pin: int, wave: Wave) -> None:
        origins_ps, numbers = self.pin_waves.setdefault(pin, (array(TIME), array("d")))
        origins_ps.append(wave.origin_ps)
        numbers.extend(wave.as_numbers())

    def sampled(self, name: str) -> "array[int]":
        return self.sampled_ps.setdefault(name, array(TIME))

    def bus(self, name: str, kind: str) -> "array[int]":
        return self.buses.setdefault((name, kind), array("q"))

    def device_number(self, name: str) -> int:
        if name not in self.device_names:
            self.device_names.append(name)
        return self.device_names.index(name) + 1

    def note_clock(self, now_ps: int, cpu_hz: int) -> None:
        if not self.cpu_hz or self.cpu_hz[-1][1] != cpu_hz:
            self.cpu_hz.append((now_ps, cpu_hz))

    def note_period(self, line: int, now_ps: int, period_ps: int) -> None:
        """0 says that the timer does not request its interrupt periodically."""
        changes = self.periods_ps.setdefault(line, [])
        if period_ps != (changes[-1][1] if changes else 0):
            changes.append((now_ps, period_ps))
