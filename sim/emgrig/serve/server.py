"""Running a board against the wall clock, between its UART's client and a debugger."""

import select
import time
from collections.abc import Callable

from emgrig.board.board import Board
from emgrig.errors import InputError
from emgrig.run.record import FirmwareFault
from emgrig.serve.gdb import GdbSession
from emgrig.serve.ports import Port, SocketPort
from emgrig.serve.target import Halt, Signal, Target
from emgrig.units import PS_PER_S

SLICE_S = 0.005
_IDLE_S = 0.02
_SETTLING_S = 0.1  # pyserial empties its input just after it opens a port.
_LONGEST_LAG_S = 0.25
_LONGEST_BACKLOG_BYTES = 1 << 16
_DRAINING_S = 1.0


class Server:
    """Keeps a board running in real time, as `emgrig serve` does.

    Args:
        board: With its recording fed.
        uart: A `SocketPort` or a `TerminalPort`.
        gdb: A port for the debugger.
        speed: Simulated seconds a second; `math.inf` is as fast as it goes.
        wait: Stay in reset until a debugger lets it run or, without `gdb`, until the UART has a client.
        say: Gets what the user should be told.
        each_slice: Gets the simulated seconds so far.
    """

    def __init__(
        self,
        board: Board,
        uart: Port,
        gdb: SocketPort | None = None,
        *,
        speed: float = 1.0,
        wait: bool = True,
        say: Callable[[str], object] = print,
        each_slice: Callable[[float], object] = lambda simulated_s: None,
    ) -> None:
        if not speed > 0:
            raise InputError(f"The speed is {speed}. Give a number above 0: 1 is real time.")
        self._board, self._uart, self._speed = board, uart, speed
        self._say, self._each_slice = say, each_slice
        self._debugging = (gdb, Target(board)) if gdb else None
        self._ports = [uart, gdb] if gdb else [uart]
        self._session: GdbSession | None = None
        self._held = wait
        self._fault: Halt | None = None
        self._stopping = self._has_lagged = False
        self._uart_offset = self._simulated_ps = 0
        self._due_s = 0.0

    def stop(self) -> None:
        """Make `run` return; for another thread."""
        self._stopping = True

    def run(self, duration_s: float | None = None) -> None:
        """Serve until `stop` or GDB's `kill`.

        Raises FirmwareFault, unless there is a GDB port: then the board waits for a debugger.

        Args:
            duration_s: Or until so much time has been simulated.
        """
        end_ps = None if duration_s is None else self._simulated_ps + round(duration_s * PS_PER_S)
        self._due_s = time.monotonic()
        try:
            while not self._stopping and self._simulated_ps != end_ps:
                self._exchange()
                if not self._may_run:
                    self._due_s = max(self._due_s, time.monotonic())
                    self._wait(_IDLE_S)
                elif (early_s := self._due_s - time.monotonic()) > 0:
                    self._wait(min(early_s, _IDLE_S))
                else:
                    slice_ps = round(SLICE_S * min(self._speed, 1) * PS_PER_S) or 1
                    self._advance(slice_ps if end_ps is None else min(slice_ps, end_ps - self._simulated_ps))
        finally:
            self._drain()

    @property
    def _may_run(self) -> bool:
        """A client that reads too slowly holds the board up, and loses nothing."""
        if self._stopping or len(self._uart.backlog) > _LONGEST_BACKLOG_BYTES:
            return False
        return self._session.running if self._session else not self._held

    def _wait(self, timeout_s: float) -> None:
        readable = [descriptor for port in self._ports for descriptor in port.descriptors]
        select.select(readable, [], [], timeout_s)

    def _exchange(self) -> None:
        if received := self._uart.receive():
            self._board.send(received)
        if self._debugging:
            self._serve_debugger(*self._debugging)
        elif self._held and self._uart.connected:
            self._held, self._due_s = False, time.monotonic() + _SETTLING_S
        for port in self._ports:
            port.send()

    def _serve_debugger(self, port: SocketPort, target: Target) -> None:
        received = port.receive()
        if port.connected and not self._session:
            self._session = GdbSession(port, target, self._fault)
            self._held, self._fault = False, None
        if self._session:
            self._session.receive(received)
            if self._session.finished or not port.connected:
                self._stopping |= self._session.killed
                self._session = None
                target.remove_points()
                target.release(single_step=False)
                port.hang_up()

    def _advance(self, slice_ps: int) -> None:
        try:
            if self._session and self._debugging:
                slice_ps = self._advance_debugged(self._session, self._debugging[1], slice_ps)
            else:
                self._board.advance(slice_ps / PS_PER_S)
        except FirmwareFault as fault:
            if not self._debugging:
                raise
            self._held, self._fault = True, Halt(Signal.FAULT)
            self._say(f"{fault}\nThe board is halted. Attach GDB to look at it.")
        finally:
            sent = self._board.uart_since(self._uart_offset)
            self._uart_offset += len(sent)
            self._uart.send(sent)
        self._simulated_ps += slice_ps
        self._each_slice(self._simulated_ps / PS_PER_S)
        self._keep_pace(slice_ps / PS_PER_S)

    def _advance_debugged(self, session: GdbSession, target: Target, slice_ps: int) -> int:
        """How far it got."""
        start_ps = target.now_ps
        if halt := target.resume(slice_ps):
            session.report(halt)
        return min(target.now_ps - start_ps, slice_ps)

    def _keep_pace(self, simulated_s: float) -> None:
        """After falling far behind it does not race to catch up."""
        self._due_s += simulated_s / self._speed
        if time.monotonic() - self._due_s > _LONGEST_LAG_S:
            self._due_s = time.monotonic()
            if not self._has_lagged and self._speed <= 1:
                self._say("The simulation has fallen behind the clock. Nothing is lost; it only comes later.")
            self._has_lagged = True

    def _drain(self) -> None:
        give_up_s = time.monotonic() + _DRAINING_S
        while self._uart.backlog and time.monotonic() < give_up_s:
            self._uart.send()
            time.sleep(SLICE_S)
        if self._session and self._session.running:
            self._session.report_exit()
        if self._uart.connected:
            time.sleep(_SETTLING_S)  # Closing a pseudo-terminal discards what has not been read.
