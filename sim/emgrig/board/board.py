"""The Board: what tests and programs hold."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Self, get_args

from emgrig.apps import resolve_firmware
from emgrig.board.assemble import assemble_run
from emgrig.board.attachments import Attachments
from emgrig.board.board_file import BoardSource, open_board_file, read_board
from emgrig.board.calls import CallResult, place_arguments
from emgrig.board.fit import check_fit
from emgrig.board.inputs import pwm_drives
from emgrig.board.logbook import Logbook
from emgrig.board.memory import Location as Location
from emgrig.board.supply import Supply
from emgrig.chip.parts import find_part
from emgrig.engines.protocol import Engine, EngineOptions, ProfileLevel, Stopped
from emgrig.engines.registry import engine_class, engine_name
from emgrig.engines.timing import Timing, TimingSource, choose_timing
from emgrig.errors import CheckError, InputError
from emgrig.image.backtrace import backtrace
from emgrig.image.load import load_firmware
from emgrig.image.names import demangled
from emgrig.image.variables import Variable
from emgrig.run.conduct import read_allowances
from emgrig.run.corners import Corner, read_corner
from emgrig.run.findings import Finding, listed_findings, unwaived, why_not_strict
from emgrig.run.record import FirmwareFault, Run
from emgrig.signals.pin import SUPPLY_UV
from emgrig.units import PS_PER_S, Duration, seconds

LONGEST_RUN_S = 7 * 24 * 3600
EXIT_TIMEOUT = "60 s"
CALL_LIMIT_CYCLES = 1_000_000_000


class Board(Attachments):
    """A powered chip with firmware in its flash. Use it in a `with` block.

    Args:
        firmware: An ELF, HEX or BIN file, or an application's name.
        engine: `builtin`, `renode` or `qemu`; else `EMGRIG_ENGINE`, else `builtin`.
        chip: The part; else the board file's, else ATSAML21E18B.
        settings: What an application is built with.
        profile: `off`, `functions`, or `full` to add inlined functions. Renode counts cycles only if it is
            given.
        stop_on_fault: False lets a HardFault or a hang run on, as on silicon.
        timing: A `Timing`, a timing file, or a `run.json` to take its figures; else `EMGRIG_TIMING`.
        allow: What the firmware does on purpose, such as `watchdog-reset` or the id of a finding.
        board: A board file; else an application's own. With `none`, everything counts as wired.
        strict: A finding that is not allowed fails every check, and closing the board.
        corner: Oscillators at their limits and garbage in RAM, such as `slow:1`.
        load_address: Where a BIN file begins in the flash, such as `0x2000`; else 0.
    """

    def __init__(
        self,
        firmware: str | Path,
        engine: str | None = None,
        *,
        chip: str | None = None,
        settings: Mapping[str, object] | None = None,
        profile: ProfileLevel | None = None,
        stop_on_fault: bool = True,
        timing: TimingSource = None,
        allow: str | Iterable[str] | None = None,
        board: BoardSource = None,
        strict: bool = False,
        corner: str | Corner | None = None,
        load_address: int | str | None = None,
    ) -> None:
        self._logbook = Logbook(read_allowances(allow), strict)
        self.corner = read_corner(corner)
        name = engine_name(engine)
        if profile not in (None, *get_args(ProfileLevel)):
            raise InputError(f"profile is {profile!r}. Choose one of: {', '.join(get_args(ProfileLevel))}.")
        self.part = find_part(chip or EngineOptions.chip)
        self.firmware = load_firmware(resolve_firmware(firmware, settings), load_address)
        self.board_file = open_board_file(board, self.firmware)
        self.part, wiring = read_board(self.board_file, chip) if self.board_file else (self.part, None)
        self._supply = Supply(wiring.supply_uv if wiring else SUPPLY_UV)
        check_fit(self.firmware, self.part)
        self._why_not_measured = _why_not_measured(name, profile)
        self._wiring = wiring
        self._snapshot: Run | None = None
        self._variables: dict[str, Variable] = {}
        self._elapsed_ps, self._wall_s = 0, 0.0
        options = EngineOptions(
            self.part.name,
            profile,
            stop_on_fault,
            choose_timing(timing),
            wiring=wiring,
            allowed=self._logbook.allowed,
            oscillator_errors=self.corner.oscillator_errors,
            ram_seed=self.corner.seed,
            has_programs_timing=isinstance(timing, Timing),
        )
        self._engine: Engine | None = engine_class(name)(self.firmware, options)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object = None, *exception: object) -> None:
        self.discard() if kind else self.close()

    def close(self) -> None:
        """Free the engine. A strict board then raises CheckError if it has a finding that is not allowed."""
        try:
            self.require_strictness()
        finally:
            self.discard()

    def require_strictness(self) -> None:
        """What `close` asks, without closing."""
        if self._logbook.is_strict and self._engine is not None:
            run = self.snapshot()
            if why := why_not_strict(run.findings, run.why_unchecked):
                raise CheckError(why)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """As `Run.findings`, but cheap while there are none."""
        return self.snapshot().findings if self._engine is not None and self._engine.breaches else ()

    def discard(self) -> None:
        """Free the engine without a verdict."""
        if self._engine is not None:
            engine, self._engine = self._engine, None
            engine.close()

    @property
    def engine(self) -> Engine:
        """The simulator behind it."""
        if self._engine is None:
            raise InputError("This board is closed. Use it inside its `with` block.")
        self._snapshot = None  # Whoever asks may change what the engine has seen.
        return self._engine

    # Inputs

    def send(self, data: bytes | str) -> None:
        """Queue bytes for the UART; they arrive at its baud rate once it listens.

        Args:
            data: Text goes as UTF-8.
        """
        self.engine.send(data.encode() if isinstance(data, str) else bytes(data))

    def drive_pin(self, name: str, level: bool | None) -> None:
        """Hold a pin from outside.

        Args:
            name: Such as `PA02`.
            level: True is high, and None lets go of it.
        """
        self.engine.drive_pin(name, level)

    def monitor(self, command: str) -> str:
        """On the renode engine, run a line in Renode's monitor and return what it prints.

        Args:
            command: Such as one that adds a device of Renode's own to this board.
        """
        run_line: Callable[[str], str] | None = getattr(self.engine, "monitor", None)
        if run_line is None:
            raise InputError('Only Renode has a monitor. Give Board engine="renode".')
        return run_line(command)

    def watch(self, variable: str, after: str | None = None, name: str | None = None) -> None:
        """Log a variable into `Run.watched` whenever a handler returns.

        Args:
            variable: Of up to 32 bits. An application's short names, such as `decision`, are logged after
                each sample.
            after: The handler; else any.
            name: Its key in `Run.watched`; else `variable`.
        """
        name = name or variable
        if variable in self.firmware.build.watch:
            after = after or self.firmware.build.sample_handler
        found = self.variable(variable)
        if found.code[1] in "qQd" or not self.part.in_ram(found.address, found.size):
            raise InputError(f"{variable} cannot be watched: only numbers of up to 32 bits in RAM can.")
        if name not in self._variables:
            self.engine.watch(name, found.address, found.size, self._exception(after) if after else None)
            self._variables[name] = found

    # Running

    def run(self, duration: Duration) -> Run:
        """Run on, and return everything since power-on.

        Args:
            duration: Such as `3 s`, or seconds.
        """
        self.advance(duration)
        return self.snapshot()

    def advance(self, duration: Duration) -> None:
        """`run` without the cost of building a Run.

        Args:
            duration: Such as `3 s`, or seconds.
        """
        duration_s = seconds(duration)
        if not 0 <= duration_s <= LONGEST_RUN_S:
            raise InputError(f"Cannot run for {duration}. Give a time between 0 and 168 h.")
        self._is_prepared = True
        self._advance_ps(round(duration_s * PS_PER_S))
        self._elapsed_ps += round(duration_s * PS_PER_S)

    def run_until_exit(self, timeout: Duration = EXIT_TIMEOUT) -> Run:
        """Run until the firmware exits by semihosting, which sets `Run.exit_status`.

        Args:
            timeout: In simulated time. After it `exit_status` is None.
        """
        return self.run(timeout)

    def _advance_ps(self, duration_ps: int) -> None:
        engine = self.engine
        until_ps = engine.now_ps + duration_ps
        with self._simulating():
            while self._supply.is_due_by(until_ps):
                if self._supply.next_step_ps > engine.now_ps:
                    engine.advance(self._supply.next_step_ps - engine.now_ps)
                self._step_supply()
            engine.advance(max(until_ps - engine.now_ps, 0))

    def snapshot(self) -> Run:
        """Everything since power-on."""
        if self._snapshot is not None:
            return self._snapshot
        engine = self.engine
        seen = engine.observe()
        if self._zero_ps is not None:
            seen = replace(seen, recording_start_ps=self._zero_ps)
        self._snapshot = assemble_run(
            seen,
            self.firmware,
            self._signal,
            self._variables,
            self._why_not_measured,
            engine=engine.name,
            chip=self.part.name,
            board_file=self.board_file,
            corner=self.corner,
            fed_by=self._fed_by,
            inputs=self._signals,
            pwm_drives=pwm_drives(self._wiring),
            wall_s=self._wall_s,
            leaves_out=engine.leaves_out,
            conduct=self._logbook.conduct(seen.recording_start_ps or 0),
        )
        return self._snapshot

    @property
    def time_s(self) -> float:
        """How long `run` and `advance` have run it."""
        return self._elapsed_ps / PS_PER_S

    def uart_since(self, offset: int) -> bytes:
        """What the UART has sent, without the cost of building a Run.

        Args:
            offset: How many bytes to skip.
        """
        return self.engine.uart_since(offset)

    def call(self, function: Location, *arguments: int, limit_cycles: int = CALL_LIMIT_CYCLES) -> CallResult:
        """Run one function and put the registers back. The firmware's own interrupts wait meanwhile.

        Before any `run` the chip is as after reset (4 MHz, no wait states), with the variables initialised.

        Args:
            function: Its name or address.
            arguments: 32-bit integers.
            limit_cycles: It counts as hung after so many.
        """
        self._prepare_variables()
        address = self.firmware.symbol(function).address if isinstance(function, str) else function & ~1
        if isinstance(function, str) and self.firmware.symbol(function).kind == "object":
            raise InputError(f"{function} is a variable, not a function. Use read or write.")
        start_ps = self.engine.now_ps
        with self._simulating():
            returned = self.engine.call(address, *place_arguments(arguments), limit_cycles)
        self._logbook.note("call", start_ps, self.engine.now_ps)
        return CallResult(returned, self._why_not_measured)

    def _exception(self, handler: str) -> int:
        for exception in range(2, 48):
            if self.firmware.handler_name(exception) == demangled(handler):
                return exception
        raise InputError(
            f"{handler} is in no vector of {self.firmware.name}. Name a handler, like TC0_Handler."
        )

    @contextmanager
    def _simulating(self) -> Iterator[None]:
        started_s = time.perf_counter()
        try:
            try:
                yield
            finally:
                self._wall_s += time.perf_counter() - started_s
        except Stopped as stopped:
            self._logbook.stops_ps.append(self.engine.observe().now_ps)
            run = self.snapshot()
            places = [self.firmware.place(stopped.pc)]
            if stopped.registers:
                places = backtrace(self.firmware, stopped.registers, self._read_word)
            callers = "".join(
                f"\n  {'' if place[0] in '(.' else 'called from '}{place}" for place in places[1:]
            )
            message = f"{stopped.cause}.\n  at {run.end_s:.6f} s in {places[0]}{callers}"
            others = [each for each in unwaived(run.findings) if each.message.rstrip(".") not in message]
            if self.board_file and others:
                message += f"\nThese findings may say why:{listed_findings(others)}"
            notes = tuple(note for note in run.notes if not note.startswith(stopped.cause.split(". ")[0]))
            raise FirmwareFault(message, replace(run, fault=message, notes=notes)) from None

    def _read_word(self, address: int) -> int:
        if not self.part.in_ram(address, 4):
            raise InputError("The stack ends here.")
        return int.from_bytes(self.engine.read(address, 4), "little")


def _why_not_measured(engine: str, profile: ProfileLevel | None) -> str:
    if engine == "qemu":
        return "The qemu engine checks behaviour only and counts no cycles. Use builtin or renode."
    if engine == "renode" and profile in (None, "off"):
        return (
            'Renode counts cycles only on request: tag the test `cycles`, or give Board profile="functions".'
        )
    if engine == "renode":
        return "Renode counts core cycles, but no stalls and no latency. Use the builtin engine."
    return 'Give Board profile="functions".'
