"""What TI's biopotential front ends share: commands, DRDY and frames. SBAS499C, 9.4 and 9.5; SBAS502C."""

from abc import ABC, abstractmethod
from typing import ClassVar

from emgrig.chip.soc import Chip
from emgrig.devices.clients import SpiDevice, whole_number
from emgrig.devices.decimation import Decimated
from emgrig.errors import InputError
from emgrig.units import PS_PER_S, hertz, volts

WAKEUP, STANDBY, RESET, START, STOP, RDATAC, SDATAC, RDATA = 0x02, 0x04, 0x06, 0x08, 0x0A, 0x10, 0x11, 0x12
RREG, WREG = 0x20, 0x40
CONFIG1, CONFIG2 = 1, 2
ELECTRODES, TEMPERATURE, TEST_SIGNAL = 0, 4, 5
TEMPERATURE_V = 0.1453  # at 25 degrees C
TEST_SHARE = 1 / 2400  # of the reference
DECODE_CLOCKS = 4
WORD_BYTES, FULL_SCALE = 3, 1 << 23
TIED_HIGH = "high"


class Ads129x(SpiDevice, ABC):
    """A frame counts as sampled once the firmware has read it. Noise, offset and bias are left out."""

    modes, fastest_hz = (1,), 20e6
    _DEFAULTS: ClassVar[bytes]
    _READ_ONLY: ClassVar[dict[int, int]]
    """The bits, by register."""
    _FIRST_CHANNEL: ClassVar[int]
    _GAINS: ClassVar[tuple[int, ...]]
    _INTERNAL_HZ: ClassVar[float]
    _REFERENCE_SWITCH: ClassVar[str]
    _POWER_UP_CLOCKS: ClassVar[int] = 0
    _CODES_PER_REFERENCE: ClassVar[int] = FULL_SCALE

    def __init__(
        self,
        sck: str,
        mosi: str,
        miso: str,
        select: str | None,
        drdy: str | None,
        start: str | None,
        reset: str | None,
        reference: str | float | None,
        clock: str | float | None,
        name: str | None,
    ) -> None:
        super().__init__(sck, mosi, miso, select, name=name)
        self._drdy_pin, self._start_pin, self._reset_pin = drdy, start, reset
        self._external_v = 0.0 if reference is None else volts(reference)
        clock_hz = self._INTERNAL_HZ if clock is None else hertz(clock)
        if not (0 <= self._external_v <= 5.25 and 100e3 <= clock_hz <= 2.5e6):
            raise InputError("The reference must be below 5.25 V, and the clock between 0.1 and 2.5 MHz.")
        self._clock_ps = PS_PER_S / clock_hz
        self._lifted = {"P": 0, "N": 0}  # a bit for each channel
        self.registers = bytearray(self._DEFAULTS)

    def lift_electrode(self, channel: int | str, side: str = "P", is_off: bool = True) -> None:
        """Take an electrode off the skin. Its channel goes to a rail, and lead-off detection finds it if on.

        Args:
            channel: From 1.
            side: `P` or `N`.
            is_off: False puts it back.
        """
        if side.upper() not in self._lifted:
            raise InputError(f"An electrode is on side P or N, not {side!r}.")
        bit = 1 << whole_number(channel, "The channel", range(1, self.inputs + 1)) - 1
        self._lifted[side.upper()] = self._lifted[side.upper()] & ~bit | bit * bool(is_off)

    # What each chip has of its own

    @abstractmethod
    def _timing_clocks(self) -> tuple[int, int, int]:
        """Between frames, from a start to the first frame, and for a reset."""

    @abstractmethod
    def _internal_reference_v(self) -> float: ...

    @abstractmethod
    def _test_level(self, time_ps: int) -> int:
        """In units of TEST_SHARE."""

    @abstractmethod
    def _status(self) -> int:
        """Also brings the lead-off registers up to date."""

    @abstractmethod
    def _is_single_shot(self) -> bool: ...

    # Pins and conversions

    def _plug(self, chip: Chip) -> None:
        super()._plug(chip)
        self._next_frame = self._alarm(self._convert)
        self._filtered = Decimated()

    def power_on(self) -> None:
        self._is_pin_started = str(self._start_pin).casefold() == TIED_HIGH
        if self._start_pin and not self._is_pin_started:
            self.watch(self._start_pin, self._follow_start)
            self._is_pin_started = self.level(self._start_pin)
        self._is_held = False
        if self._reset_pin:
            self.watch(self._reset_pin, self._follow_reset, pulled_up=True)
            self._is_held = not self.level(self._reset_pin)
        self._awake_ps = self._now_ps + self._POWER_UP_CLOCKS * self._clock_ps
        self._reset()
        self._ready_ps = 0.0

    @property
    def _now_ps(self) -> int:
        return self._attached.timeline.now_ps

    def _reset(self) -> None:
        self.registers[:] = self._DEFAULTS
        self._is_continuous, self._is_told_to_start, self._is_standing_by = True, False, False
        self._frame_ps: int | None = None  # of the latest conversion
        self._is_fresh = self._is_torn = False
        self._out, self._taken, self._byte_ps = b"", 0, 0
        self._unread: tuple[int, dict[int, int], int] | None = None  # time, results, and bytes to their end
        self._flaw: str | None = None  # of the frame; it matters once a result has been read
        self._command: list[int] = []
        self._ready_ps = self._now_ps + self._timing_clocks()[2] * self._clock_ps
        self._restart()

    def _follow_reset(self, level: bool) -> None:
        self._is_held = not level
        self._reset()

    def _follow_start(self, level: bool) -> None:
        self._is_pin_started = level
        if level:
            self._restart()

    @property
    def _is_started(self) -> bool:
        return (self._is_pin_started or self._is_told_to_start) and not (
            self._is_held or self._is_standing_by
        )

    def _restart(self) -> None:
        self._next_frame.cancel()
        self._set_drdy(True)
        if self._is_started:
            self._due_ps = self._now_ps + self._timing_clocks()[1] * self._clock_ps
            self._next_frame.at(round(self._due_ps))

    def _set_drdy(self, level: bool) -> None:
        self._is_drdy_high = level
        if self._drdy_pin:
            self.drive(self._drdy_pin, level)

    def _convert(self) -> None:
        self._frame_ps, self._is_fresh = self._now_ps, True
        if self._is_continuous and self._end.is_selected and WORD_BYTES <= self._taken < len(self._out):
            self._is_torn = True
        if self._is_single_shot():
            self._is_told_to_start = False
        elif self._is_started:
            self._due_ps += self._timing_clocks()[0] * self._clock_ps
            self._next_frame.at(round(self._due_ps))
        if not self._is_drdy_high:  # Unread, it rises for a moment.
            self._set_drdy(True)
        self._set_drdy(False)

    # The serial interface

    def begin(self) -> None:
        self._is_torn = False

    def end(self) -> None:
        self._command, self._is_torn = [], False
        self._note_read()

    def _clock_starts(self) -> None:
        if not self._is_drdy_high:
            self._set_drdy(True)
        if self._is_torn and self._now_ps - self._byte_ps < self._timing_clocks()[0] * self._clock_ps / 8:
            self.report("a new conversion overwrote a frame while it was being read. Read each one sooner.")
        self._is_torn = False
        if self._is_continuous and self._is_fresh:
            self._load_frame()

    def exchange(self, byte: int) -> int:
        answer = self._out[self._taken] if self._taken < len(self._out) else 0
        self._taken += 1
        if self._flaw and self._taken == 2 * WORD_BYTES and not (byte or self._command):
            self.report(self._flaw)
        if self._unread and self._taken >= self._unread[2]:
            self._note_read()
        if self._command:
            answer = self._go_on_with_registers(byte)
        elif byte and not self._is_held:
            self._obey(byte)
        self._byte_ps = self._now_ps
        return answer

    def _obey(self, command: int) -> None:
        is_for_registers = command & 0xE0 in (RREG, WREG)
        if not (is_for_registers or command in (WAKEUP, STANDBY, RESET, START, STOP, RDATAC, SDATAC, RDATA)):
            return
        if self._now_ps < self._awake_ps:
            waits_ms = self._POWER_UP_CLOCKS * self._clock_ps / 1e9
            self.report(f"it got a command while it was powering up. Wait {waits_ms:.0f} ms first.")
        elif self._now_ps < self._ready_ps:
            waits_us = self._timing_clocks()[2] * self._clock_ps / 1e6
            self.report(f"it got a command while it was resetting. Wait {waits_us:.0f} us first.")
        if is_for_registers:
            self._command = [command]
        elif command == RESET:
            self._reset()
        elif command in (START, STOP):
            is_news = not self._is_started
            self._is_told_to_start = command == START
            if is_news and command == START:
                self._restart()
        elif command in (STANDBY, WAKEUP) and self._is_standing_by != (command == STANDBY):
            self._is_standing_by = command == STANDBY
            self._restart()
        elif command in (RDATAC, SDATAC):
            self._is_continuous = command == RDATAC
        elif command == RDATA and not self._is_continuous:
            self._load_frame()

    def _go_on_with_registers(self, byte: int) -> int:
        if self._now_ps - self._byte_ps < DECODE_CLOCKS * self._clock_ps:
            apart_us = DECODE_CLOCKS * self._clock_ps / 1e6
            self.report(
                f"the bytes of a command must end {apart_us:.2f} us apart. Slow SCK, or pause between them."
            )
        self._command.append(byte)
        command, count, *data = self._command
        address = command % RREG + len(data) - 1
        if len(data) > count % RREG:
            self._command = []
        if self._is_continuous:
            self.report(
                "it ignores its registers in RDATAC mode, in which it starts. Send SDATAC (11) first."
            )
        elif data and address < len(self.registers):
            self._status()
            if command < WREG:
                return self.registers[address]
            kept = self._READ_ONLY.get(address, 0)
            self.registers[address] = self.registers[address] & kept | byte & ~kept
            if address == CONFIG1:
                self._restart()
        return 0

    def _load_frame(self) -> None:
        self._note_read()
        self._flaw = None
        time_ps, words = self._frame_ps, [self._status()]
        results: dict[int, int] = {}
        for number in range(1, self.inputs + 1):
            code, is_signal = (0, False) if time_ps is None else self._code(number, time_ps)
            words.append(code % (2 * FULL_SCALE))
            results |= {number: code} if is_signal else {}
        if self._is_fresh and time_ps is not None:
            self._unread = time_ps, results, WORD_BYTES * (1 + max(results, default=0))
        self._out, self._taken = b"".join(word.to_bytes(WORD_BYTES) for word in words), 0
        self._is_fresh = False

    def _note_read(self) -> None:
        if self._unread:
            (time_ps, results, _), self._unread = self._unread, None
            self._note_sample(
                time_ps, {n: code for n, code in results.items() if WORD_BYTES * (n + 1) <= self._taken}
            )

    def _code(self, number: int, time_ps: int) -> tuple[int, bool]:
        """And whether it is of the electrodes."""
        setting, bit = self.registers[self._FIRST_CHANNEL + number - 1], 1 << number - 1
        source, gain, reference_v = (
            setting & 7,
            setting >> 4 & 7,
            self._internal_reference_v() or self._external_v,
        )
        if setting & 0x80 or source not in (ELECTRODES, TEMPERATURE, TEST_SIGNAL):
            return 0, False
        if gain >= len(self._GAINS) or not reference_v:
            cure = f"Set {self._REFERENCE_SWITCH}, or give the device a reference."
            self._flaw = (
                f"CH{number}SET has a reserved gain." if reference_v else f"it has no reference. {cure}"
            )
            return 0, False
        level_v = (
            TEMPERATURE_V if source == TEMPERATURE else self._test_level(time_ps) * TEST_SHARE * reference_v
        )
        if source == ELECTRODES and (self._lifted["P"] | self._lifted["N"]) & bit:
            level_v = reference_v if self._lifted["P"] & bit else -reference_v
        elif source == ELECTRODES:
            fed = self._attached.fed.own.get(f"{self.name}.{number}")
            level_v = (
                self._filtered.volts(fed, time_ps, self._timing_clocks()[0] * self._clock_ps) if fed else 0
            )
        code = round(level_v * self._GAINS[gain] / reference_v * self._CODES_PER_REFERENCE)
        return min(max(code, -FULL_SCALE), FULL_SCALE - 1), source == ELECTRODES
