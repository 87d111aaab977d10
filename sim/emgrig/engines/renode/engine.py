"""A board as one machine in the shared Renode process."""

import itertools
import struct
import weakref
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from emgrig.chip.parts import find_part
from emgrig.chip.pins import pin_number
from emgrig.core.timing import CORE_FIGURES
from emgrig.devices.device import Device
from emgrig.engines import semihosting
from emgrig.engines.power_on import ram_at_power_on
from emgrig.engines.protocol import EngineOptions, Observations, Returned, Stopped
from emgrig.engines.renode.events import RESET_CAUSES, Events, Kind
from emgrig.engines.renode.locate import platforms_dir
from emgrig.engines.renode.messages import explain
from emgrig.engines.renode.process import RenodeProcess, Reply, shared_process
from emgrig.engines.renode.profile import ReplayedProfile
from emgrig.engines.renode.resd import write_resd
from emgrig.engines.renode.wiring import wiring_numbers
from emgrig.engines.stack_hints import stack_hints
from emgrig.engines.timing import Timing
from emgrig.errors import InputError
from emgrig.image.firmware import Firmware
from emgrig.run.stack_log import StackLog
from emgrig.signals.pin import Feed, PinSignal
from emgrig.units import PS_PER_S

# Renode answers after each, so that a long run is not taken for a hang.
_SLICE_PS = PS_PER_S // 10

_ALL_PINS = -1
_NO_DEVICES = "Devices that are written in Python do not run on Renode. Use the builtin or the qemu engine."

_board_numbers = itertools.count()
_abandoned: list[tuple[RenodeProcess, int]] = []


class _State(NamedTuple):
    now_ps: int
    recording_start_ps: int
    cpu_hz: int
    instructions: int
    core_cycles: int
    asleep_ps: int
    calling: int


class RenodeEngine:
    name = "renode"
    leaves_out = "flash stalls, stalls on the buses, waking, and the wait before a handler starts"

    def __init__(self, firmware: Firmware, options: EngineOptions) -> None:
        self._firmware = firmware
        self._part = part = find_part(options.chip)
        has_port_b = part.pins >> 32
        platform = platforms_dir() / ("atsaml21j18b.repl" if has_port_b else "sensor_board.repl")
        self._counts_cycles = options.profile in ("functions", "full")
        if self._counts_cycles and any(
            getattr(options.timing, name) != getattr(Timing, name) for name in CORE_FIGURES
        ):
            raise InputError(
                f"Renode counts cycles with the default {', '.join(CORE_FIGURES)} only. "
                "Use the builtin engine for other timing figures."
            )
        if part.has_radio:
            raise InputError(
                f"Renode has no platform for the {part.name}. Use the builtin or the qemu engine."
            )
        if options.wiring and options.wiring.devices:
            raise InputError(_NO_DEVICES)
        self.devices: Mapping[str, Device] = {}
        self.semihosting = semihosting.Semihosting(self._read_memory, self._write_ram)
        self._timing = options.timing
        self._profile = None
        if self._counts_cycles:
            self._profile = ReplayedProfile(firmware, part, options.timing, options.profile == "full")
        self._events = Events()
        self.now_ps = 0
        self._watches: dict[str, int] = {}
        self._watch_numbers = itertools.count()
        self._notes: list[tuple[str, int | None]] = []
        self._process = shared_process()
        self._number = next(_board_numbers)
        _close_abandoned()
        self._ask("open", self._counts_cycles, options.stop_on_fault, data=str(platform).encode())
        # The collector may run in the middle of another board's request, so it only leaves word.
        self._abandon = weakref.finalize(self, _abandoned.append, (self._process, self._number))
        self._set_up(options)
        for address, data in firmware.segments:
            self.write(address, data)
        current_thread, saved_offset, offsets, switches = stack_hints(firmware)
        self._ask("expect", current_thread, saved_offset, len(offsets), *offsets, *switches)
        self._ask(
            "power",
            part.device_id,
            firmware.vector_table if firmware.vector_table < part.flash_bytes - 8 else 0,
        )

    def _set_up(self, options: EngineOptions) -> None:
        if options.wiring:
            self._ask("wire", options.wiring.supply_uv, *wiring_numbers(options.wiring))
        if options.allowed:
            self._ask("allow", data=" ".join(options.allowed).encode())
        for oscillator, error in options.oscillator_errors.items():
            self._ask("oscillator error", round(error * 10**9), data=oscillator.encode())
        if options.ram_seed is not None:
            rams = ram_at_power_on(self._part, options.ram_seed).values()
            self._ask("ram at power-on", self._part.sram_bytes, data=b"".join(rams))

    def feed(self, signal: PinSignal, by: Feed) -> None:
        self._feed({_ALL_PINS: signal}, by)

    def feed_each(self, signals: Mapping[str, PinSignal], by: Feed) -> None:
        self._feed({pin_number(name, self._part): signal for name, signal in signals.items()}, by)

    def _feed(self, signals: Mapping[int, PinSignal], by: Feed) -> None:
        path = self._process.scratch / f"board{self._number}.resd"
        self._ask("unfeed")  # Says so if Renode, and with it the folder, is gone.
        try:
            for pin, signal in signals.items():
                write_resd(path, signal, by)
                self._ask(f"feed by {by}", pin, data=str(path).encode())
        finally:
            path.unlink(missing_ok=True)

    def attach(self, device: Device) -> None:
        raise InputError(_NO_DEVICES)

    def lend(self, name: str) -> Device:
        return self.devices[name]

    def send(self, data: bytes) -> None:
        self._ask("send", data=data)

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        self._ask("watch", address, size, exception or 0)
        self._watches[name] = next(self._watch_numbers)

    def advance(self, duration_ps: int) -> None:
        until_ps = self.now_ps + duration_ps
        while self.now_ps < until_ps and self.semihosting.exit_status is None:
            self._run(until_ps - self.now_ps)

    def _run(self, duration_ps: int) -> _State:
        """For a slice at most, or to the next semihosting call."""
        reply = self._ask("run", min(_SLICE_PS, duration_ps))
        state = self._catch_up()
        if reply.word == "semihosting":
            registers = reply.numbers.tolist()
            try:
                self._ask("answer", self.semihosting.serve(registers[0], registers[1], state.now_ps))
            except LookupError as error:
                raise Stopped(f"{semihosting.BAD_POINTER}: {error}", registers[15], registers) from error
        return state

    def _read_memory(self, address: int, size: int) -> bytes:
        if not self._part.holds(address, size):
            raise IndexError(f"{size} bytes at 0x{address:x} are not in a memory")
        return RenodeEngine.read(self, address, size)

    def _write_ram(self, address: int, data: bytes) -> None:
        if not self._part.in_ram(address, len(data)):
            raise IndexError(f"{len(data)} bytes at 0x{address:x} are not in the RAM")
        RenodeEngine.write(self, address, data)  # A twin serves its own calls.

    def call(self, address: int, registers: Sequence[int], stack: bytes, limit_cycles: int) -> Returned:
        before = state = self._catch_up()
        limit_ps = before.now_ps + limit_cycles * PS_PER_S // max(before.cpu_hz, 1)
        self._ask("call", address, *registers, data=stack)
        try:
            while state is before or (state.calling and state.now_ps < limit_ps):
                state = self._run(limit_ps - state.now_ps)
        finally:
            after = self._ask("end call").numbers.tolist() if self._process.running else []
        if state.calling:
            raise Stopped(
                f"Hang: the function has not returned after {limit_cycles:,} cycles", after[15], after
            )
        cycles = state.core_cycles - before.core_cycles if self._counts_cycles else None
        return Returned(after[0], after[1], state.instructions - before.instructions, cycles)

    def read(self, address: int, size: int) -> bytes:
        return self._ask("read", address, size).data if size else b""

    def write(self, address: int, data: bytes) -> None:
        if data:
            self._ask("write", address, data=data)
        if self._profile:
            self._profile.write(address, data)

    def monitor(self, command: str) -> str:
        """Give Renode's monitor a line for this board's machine."""
        reply = self._process.ask("monitor", (self._number,), command.encode())
        if reply.word:
            raise InputError(f"Renode refuses {command!r}: {reply.text.strip()}")
        return reply.text.strip()

    def reset(self, power_cut: bool) -> None:
        cause = "power" if power_cut else "external"
        self.semihosting.exit_status = None
        self._ask("reset", next(bit for bit, name in RESET_CAUSES.items() if name == cause))

    def set_clock_error(self, relative_error: float) -> None:
        self._ask("clock error", data=struct.pack("<d", relative_error))

    def set_supply(self, supply_uv: int) -> None:
        self._ask("supply", supply_uv)

    def drive_pin(self, name: str, level: bool | None) -> None:
        self._ask("release pin" if level is None else "drive pin", pin_number(name, self._part), bool(level))

    def uart_since(self, offset: int) -> bytes:
        return self._events.serial.sent_since(offset)

    def observe(self) -> Observations:
        state = self._catch_up()
        events, stack_log = self._events, self._stack_log()
        return Observations(
            now_ps=state.now_ps,
            recording_start_ps=state.recording_start_ps if state.recording_start_ps >= 0 else None,
            cpu_hz=state.cpu_hz,
            instructions=state.instructions,
            dac=events.log(Kind.DAC, np.int32),
            dac_channels=events.rows(Kind.DAC)[:, 2].astype(np.uint8),
            adc=events.log(Kind.ADC, np.int32),
            adc_overruns_ps=events.rows(Kind.OVERRUN)[:, 0],
            uart=events.uart(),
            interrupts=events.interrupts(self._counts_cycles),
            watched=events.logs(Kind.WATCH, self._watches, np.uint32),
            pins=events.pins(),
            resets=events.resets(),
            timing=self._timing,
            core_cycles=state.core_cycles if self._counts_cycles else None,
            asleep_ps=state.asleep_ps,
            notes=self._notes,
            sampled_ps=events.sampled_ps(),
            console=bytes(self.semihosting.console),
            exit_status=self.semihosting.exit_status,
            adc_blind_ps=events.blind_results_ps(),
            clock_hz=events.log(Kind.CLOCK, np.int64),
            periods_ps=events.periods_ps(),
            unfinished=events.unfinished(),
            dac_releases=events.log(Kind.DAC_RELEASE, np.uint8),
            stack_log=stack_log,
            profile=self._profile.read(stack_log) if self._profile else None,
            pin_waves=events.pin_waves(),
            buses=events.buses(),
        )

    def _stack_log(self) -> StackLog:
        numbers = self._ask("stacks").numbers
        return StackLog(numbers[1 : 1 + numbers[0]].tobytes(), numbers[1 + numbers[0] :].tobytes())

    def close(self) -> None:
        self._abandon()
        _close_abandoned()

    def _catch_up(self) -> _State:
        if self._profile:
            self._profile.add(self._ask("trace").data)
        reply = self._ask("state")
        fields = len(_State._fields)
        self._events.add(reply.numbers[fields:])
        lines = (line.partition(" ") for line in reply.text.splitlines())
        self._notes = [(explain(text, self._firmware), int(pc)) for pc, _, text in lines]
        state = _State(*reply.numbers[:fields].tolist())
        self.now_ps = state.now_ps
        return state

    def _ask(self, word: str, *numbers: int, data: bytes = b"") -> Reply:
        reply = self._process.ask(word, (self._number, *numbers), data)
        if reply.word == "refused" or (reply.word and word in ("read", "write")):
            raise InputError(f"Cannot {word} 0x{numbers[0]:08X}: {explain(reply.text, self._firmware)}.")
        if reply.word and reply.word != "semihosting":
            registers = reply.numbers.tolist()
            raise Stopped(explain(reply.text, self._firmware), registers[15], registers)
        return reply


def _close_abandoned() -> None:
    while _abandoned:
        process, number = _abandoned.pop()
        if process.running:
            process.ask("close", (number,))
