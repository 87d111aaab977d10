"""What the engines that run on emgrig.chip have in common."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.chip.host import Host
from emgrig.chip.log import TIME
from emgrig.chip.parts import Part
from emgrig.chip.peripherals.rstc import SUPPLY_CAUSES
from emgrig.chip.pins import pin_name
from emgrig.chip.rows import USER_ROW
from emgrig.chip.soc import Chip
from emgrig.core._native import Timeline
from emgrig.devices.device import Device
from emgrig.devices.rack import Rack
from emgrig.engines.power_on import ram_at_power_on
from emgrig.engines.protocol import Activations, Breach, EngineOptions, Log, Observations, Stopped
from emgrig.engines.semihosting import Semihosting
from emgrig.errors import ChipError, InputError
from emgrig.image.firmware import Firmware
from emgrig.rules.rule import Rule
from emgrig.run.packing import Packed
from emgrig.signals.pin import Feed, PinSignal

SYSTEM_CONTROL_SPACE = range(0xE000_E000, 0xE000_F000)
_LONG_LOGS = ("dac_ps", "dac_codes", "dac_channels", "adc_ps", "adc_results", "uart_ps")


class ChipEngine(ABC):
    """Loads the image and powers the chip. A subclass then resets its core."""

    def __init__(
        self,
        firmware: Firmware,
        part: Part,
        timeline: Timeline,
        host: Host,
        options: EngineOptions | None = None,
    ) -> None:
        options = options or EngineOptions()
        self.firmware = firmware
        self.timeline = timeline
        self.host = host
        self.notes: list[tuple[str, int | None]] = []
        self.resets: list[tuple[int, str]] = []
        self.breaches: list[Breach] = []
        self.chip = Chip(part, timeline, host, options.wiring, options.allowed, options.timing)
        self._long_logs = {name: Packed(_copy(getattr(self.chip.log, name))) for name in _LONG_LOGS}
        self.chip.on_warning = lambda text: self._with_blamed_pc(lambda pc: self.notes.append((text, pc)))
        self.chip.on_finding = self._note_breach
        self._ram_seed = options.ram_seed
        if options.ram_seed is not None:
            self._lose_ram()
        if options.oscillator_errors:
            self.chip.clocks.errors = options.oscillator_errors
            self.chip.clocks.update()
        for address, data in firmware.segments:
            if address in USER_ROW:
                self.chip.rows.user[address - USER_ROW.start : address - USER_ROW.start + len(data)] = data
                self.chip.reset("power")
            else:
                host.write(address, data)
        self.semihosting = Semihosting(host.read, self._write_ram)
        self._rack = Rack(self.chip)
        self.devices = self._rack.devices
        for make in options.wiring.devices if options.wiring else ():
            self._rack.attach(make())

    def _write_ram(self, address: int, data: bytes) -> None:
        if not self.chip.part.in_ram(address, len(data)):
            raise IndexError(f"{len(data)} bytes at 0x{address:x} are not in the RAM")
        self.host.write(address, data)

    @property
    @abstractmethod
    def pc(self) -> int: ...

    @abstractmethod
    def reset_core(self) -> None: ...

    @abstractmethod
    def read_system(self, address: int) -> int:
        """A word of the system control space; IndexError if there is none."""

    @abstractmethod
    def write_system(self, address: int, value: int) -> None: ...

    def with_pc(self, use: Callable[[int], object]) -> None:
        """Calls it with the address of the instruction in progress, as soon as that is known."""
        use(self.pc)

    def _note_breach(self, rule: Rule, message: str) -> None:
        now_ps = self.timeline.now_ps
        self._with_blamed_pc(lambda pc: self.breaches.append(Breach(rule, message, now_ps, pc)))

    def _with_blamed_pc(self, use: Callable[[int], object]) -> None:
        if self.chip.blamed_pc is None:
            self.with_pc(use)
        else:
            use(self.chip.blamed_pc)

    def feed(self, signal: PinSignal, by: Feed) -> None:
        self.chip.feed(signal, by)

    def feed_each(self, signals: Mapping[str, PinSignal], by: Feed) -> None:
        self.chip.feed_each(signals, by)

    def attach(self, device: Device) -> None:
        self._rack.attach(device)

    def lend(self, name: str) -> Device:
        return self.devices[name]

    def send(self, data: bytes) -> None:
        self.chip.send(data)

    def drive_pin(self, name: str, level: bool | None) -> None:
        self.chip.drive_pin(name, level)

    def set_clock_error(self, relative_error: float) -> None:
        self.chip.set_clock_error(relative_error)

    def set_supply(self, supply_uv: int) -> None:
        try:
            self.chip.supc.set_supply(supply_uv)
        except ChipError as error:
            raise Stopped(str(error).rstrip("."), self.pc) from error

    def uart_since(self, offset: int) -> bytes:
        return self.chip.log.serial.sent_since(offset)

    def read(self, address: int, size: int) -> bytes:
        if self.chip.part.holds(address, size):
            return self.host.read(address, size)
        try:
            if _is_register(address, size) and address in SYSTEM_CONTROL_SPACE:
                return self.read_system(address & ~3).to_bytes(4, "little")[address & 3 :][:size]
            if _is_register(address, size):
                return (self.chip.reader(address, size)[0]() % (1 << 8 * size)).to_bytes(size, "little")
        except (ChipError, IndexError) as error:
            raise InputError(f"Cannot read 0x{address:08X}: {error}") from error
        raise _outside(address, size)

    def write(self, address: int, data: bytes) -> None:
        if self.chip.part.holds(address, len(data)):
            self.host.write(address, data)
        elif not _is_register(address, len(data)):
            raise _outside(address, len(data))
        else:
            try:
                if address in SYSTEM_CONTROL_SPACE:
                    self.write_system(address, int.from_bytes(data, "little"))
                else:
                    self.chip.writer(address, len(data))(int.from_bytes(data, "little"))
            except (ChipError, IndexError) as error:
                raise InputError(f"Cannot write 0x{address:08X}: {error}") from error

    def reset(self, power_cut: bool) -> None:
        self.restart("power" if power_cut else "external")

    def restart(self, cause: str) -> None:
        self.resets.append((self.timeline.now_ps, cause))
        self.chip.nvmctrl.interrupt_operation(power_lost=cause in SUPPLY_CAUSES)  # It may change the vectors.
        if cause == "power":
            self._lose_ram()
        self.reset_core()
        self.chip.reset(cause)
        self.semihosting.exit_status = None
        if cause == "power":
            self._rack.cut_power()

    def _lose_ram(self) -> None:
        for address, content in ram_at_power_on(self.chip.part, self._ram_seed).items():
            self.host.write(address, content)

    def close(self) -> None:
        self.timeline.cancel_all()

    def collect_logs(self) -> None:
        """Moves what grows with time out of the chip's arrays, into a tenth of the memory."""
        for name, column in self._long_logs.items():
            fresh = getattr(self.chip.log, name)
            self._long_logs[name] = column.extended(_copy(fresh))
            del fresh[:]

    def discard_logs(self) -> None:
        """What has not been collected, but for the UART's bytes, which are found by their count."""
        own = self.chip.log
        by_name = (*own.sampled_ps.values(), *own.buses.values(), *chain(*own.pin_waves.values()))
        for log in (*vars(own).values(), *by_name):
            if isinstance(log, array):
                del log[:]
        for changes in (self.chip.log.cpu_hz, *self.chip.log.periods_ps.values()):
            del changes[:-1]

    def observations(
        self, now_ps: int, interrupts: Mapping[int, Activations], watched: Mapping[str, Log], **counts: Any
    ) -> Observations:
        """The chip's logs, joined with what the engine saw of the core."""
        self.collect_logs()
        log, long = self.chip.log, self._long_logs
        pin_ps, pin_numbers, pin_levels = map(_copy, (log.pin_ps, log.pin_numbers, log.pin_levels))
        uart_ps = log.serial.kept(np.asarray(long["uart_ps"])) if log.serial.has_lost_frames else None
        return Observations(
            now_ps=now_ps,
            recording_start_ps=self.chip.recording_start_ps,
            cpu_hz=self.chip.cpu_hz,
            dac=Log(long["dac_ps"], long["dac_codes"]),
            dac_channels=long["dac_channels"],
            adc=Log(long["adc_ps"], long["adc_results"]),
            adc_overruns_ps=_copy(log.adc_overruns_ps),
            uart=Log(
                long["uart_ps"] if uart_ps is None else uart_ps,
                np.frombuffer(bytes(log.uart_bytes), np.uint8),
            ),
            adc_blind_ps=_copy(log.adc_blind_ps),
            clock_hz=Log.of(log.cpu_hz),
            dac_releases=Log(_copy(log.dac_release_ps), _copy(log.dac_release_channels)),
            pins={
                pin_name(number): Log(pin_ps[pin_numbers == number], pin_levels[pin_numbers == number])
                for number in sorted(set(log.pin_numbers))
            },
            pin_waves={
                pin_name(pin): Log(_copy(origins_ps), _copy(numbers))
                for pin, (origins_ps, numbers) in log.pin_waves.items()
            },
            sampled_ps={name: _copy(times_ps) for name, times_ps in log.sampled_ps.items()},
            buses={bus: _copy(rows) for bus, rows in log.buses.items() if rows},
            device_names=tuple(log.device_names),
            console=bytes(self.semihosting.console),
            exit_status=self.semihosting.exit_status,
            interrupts=interrupts,
            watched=watched,
            resets=tuple(self.resets),
            timing=self.chip.timing,
            breaches=tuple(self.breaches),
            **{"notes": tuple(self.notes), "instructions": None, **counts},
        )


def _copy(log: "array[Any]") -> NDArray[Any]:
    return np.frombuffer(log, np.int64 if log.typecode == TIME else log.typecode).copy()


def _is_register(address: int, size: int) -> bool:
    return size in (1, 2, 4) and address % size == 0 and 0 <= address < 2**32


def _outside(address: int, size: int) -> InputError:
    return InputError(f"{size} bytes at 0x{address:08X} are neither within one memory nor one register.")
