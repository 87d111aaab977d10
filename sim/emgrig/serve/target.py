"""The builtin engine's core as a debugger sees it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from emgrig.board.board import Board
from emgrig.engines.builtin.engine import BuiltinEngine
from emgrig.engines.protocol import Stopped
from emgrig.errors import ChipError, InputError
from emgrig.units import PS_PER_S

REGISTERS = (
    *(f"r{index}" for index in range(13)),
    "sp",
    "lr",
    "pc",
    "xpsr",
    "msp",
    "psp",
    "primask",
    "control",
)
PC = REGISTERS.index("pc")
WatchKind = Literal["watch", "rwatch", "awatch"]


class Signal(IntEnum):
    INTERRUPT = 2
    TRAP = 5
    FAULT = 11


@dataclass(frozen=True)
class Halt:
    signal: Signal
    message: str = ""
    watch: tuple[WatchKind, int] | None = None


class Target:
    """Virtual time stands still between calls of `resume`, for the peripherals too."""

    def __init__(self, board: Board) -> None:
        engine = board.engine
        if not isinstance(engine, BuiltinEngine):
            raise InputError(
                f"The GDB server needs the builtin engine, not {engine.name}. Give --engine builtin."
            )
        self._engine, self._core = engine, engine.core
        self._breakpoints: frozenset[int] = frozenset()
        self._watchpoints: frozenset[tuple[WatchKind, int, int]] = frozenset()
        self._step_depth: int | None = None
        self._bkpt_pc: int | None = None
        self._is_past_access = False

    @property
    def now_ps(self) -> int:
        return self._engine.timeline.now_ps

    def registers(self) -> tuple[int, ...]:
        return self._core.registers()

    def set_register(self, index: int, value: int) -> None:
        self._core.set_register(index, value)

    def read(self, address: int, size: int) -> bytes:
        """As much as can be read from that address on, which must be something."""
        if self._engine.chip.part.holds(address, size):
            return self._engine.read(address, size)
        data = b""
        try:
            while len(data) < size:
                data += self._engine.read(address + len(data), _widest(address + len(data), size - len(data)))
        except InputError:
            if not data:
                raise
        return data

    def write(self, address: int, data: bytes) -> None:
        while data:
            whole = self._engine.chip.part.holds(address, len(data))
            size = len(data) if whole else _widest(address, len(data))
            self._engine.write(address, data[:size])
            address, data = address + size, data[size:]

    def set_breakpoint(self, address: int, wanted: bool) -> None:
        points = self._breakpoints | {address} if wanted else self._breakpoints - {address}
        self._core.set_breakpoints(sorted(points))
        self._breakpoints = points

    def set_watchpoint(self, kind: WatchKind, address: int, size: int, wanted: bool) -> None:
        point = {(kind, address, size)}
        points = self._watchpoints | point if wanted else self._watchpoints - point
        self._core.set_watchpoints(
            [(at, size, kind != "watch", kind != "rwatch") for kind, at, size in points]
        )
        self._watchpoints = points

    def remove_points(self) -> None:
        self._core.set_breakpoints([])
        self._core.set_watchpoints([])
        self._breakpoints, self._watchpoints = frozenset(), frozenset()

    def reset(self, power_cut: bool) -> None:
        self._engine.reset(power_cut)

    def describe_time(self) -> str:
        awake_cycles = self._core.clock_cycles - self._core.slept_cycles
        return f"{self.now_ps / PS_PER_S:.9f} s, {awake_cycles} cycles awake"

    def release(self, single_step: bool) -> None:
        """Say how the next calls of `resume` go on."""
        self._step_depth = len(self._core.handlers) if single_step else None
        if self.registers()[PC] == self._bkpt_pc:
            self.set_register(PC, self._bkpt_pc + 2)
        self._bkpt_pc = None
        # GDB takes an Arm core to halt before a watched access, and steps it with the watchpoints off.
        self._is_past_access &= single_step and not self._watchpoints

    def resume(self, duration_ps: int) -> Halt | None:
        """None if the time ran out first."""
        if self._is_past_access:
            self._is_past_access = False
            return Halt(Signal.TRAP)
        engine = self._engine
        until_ps = engine.timeline.now_ps + duration_ps
        try:
            while (stop := self._run(until_ps)) in ("reset", "semihosting"):
                if stop == "reset":
                    engine.restart(engine.chip.pending_reset_cause or "system")
                elif engine.serve_semihosting():
                    return Halt(
                        Signal.TRAP, f"The firmware exited with status {engine.semihosting.exit_status}."
                    )
        except (ChipError, Stopped) as error:
            return Halt(Signal.FAULT, str(error))
        finally:
            engine.now_ps = engine.timeline.now_ps
        if stop in ("fault", "lockup"):
            return self._explain_fault("HardFault" if stop == "fault" else "Lock-up")
        if stop == "watchpoint":
            self._is_past_access = True
            return Halt(Signal.TRAP, watch=self._watch_hit())
        return None if stop == "time" else Halt(Signal.TRAP)

    def _run(self, until_ps: int) -> str:
        """A step goes through any handler that comes first, so that stepping stays where the user is."""
        core = self._core
        if self._step_depth is None:
            return core.run(until_ps)
        while True:
            depth, instructions = len(core.handlers), core.instructions
            stop = core.run(until_ps, True)
            if stop != "stepped" or (depth <= self._step_depth and core.instructions != instructions):
                return stop

    def _explain_fault(self, kind: str) -> Halt:
        cause, registers = self._core.fault
        if not cause.startswith("BKPT"):
            return Halt(Signal.FAULT, f"{kind}: {cause.rstrip('.')}.")
        # Under a debugger BKPT halts and is no fault. An abandoned call withdraws the HardFault.
        self._core.begin_call(0, False)
        self._core.end_call()
        self._bkpt_pc = registers[PC]
        return Halt(Signal.TRAP)

    def _watch_hit(self) -> tuple[WatchKind, int]:
        hit = self._core.watchpoint_hit
        return next(kind for kind, at, size in sorted(self._watchpoints) if at <= hit < at + size), hit


def _widest(address: int, size: int) -> int:
    """The largest single access that starts there."""
    return next(width for width in (4, 2, 1) if width <= size and address % width == 0)
