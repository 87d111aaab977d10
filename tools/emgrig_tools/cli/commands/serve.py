"""emgrig serve"""

import math
import signal
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig import InputError
from emgrig_tools.cli import session
from emgrig_tools.cli.shared_options import taking_session

if TYPE_CHECKING:
    from emgrig.serve.ports import Port


@taking_session(without=("send", "watch", "labels_file", "strict", "corners", "drive"))
def command(
    described: session.Session,
    recording: Annotated[
        str | None,
        typer.Argument(
            metavar="[RECORDING]", help="A file or a shipped name. Without one the input is quiet."
        ),
    ] = None,
    uart: Annotated[
        str, typer.Option(metavar="pty|PORT", help="A pseudo-terminal, or a TCP port on 127.0.0.1; 0 is any.")
    ] = "0" if sys.platform == "win32" else "pty",
    link: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A symbolic link to the pseudo-terminal, while it lasts."),
    ] = None,
    gdb: Annotated[
        int | None, typer.Option(metavar="PORT", help="A GDB server on 127.0.0.1; 0 is any free port.")
    ] = None,
    speed: Annotated[str, typer.Option(metavar="X|max", help="Simulated seconds a second.")] = "1",
    wait: Annotated[
        bool, typer.Option(help="Stay in reset until GDB continues or, without --gdb, the UART has a client.")
    ] = True,
    loop: Annotated[bool, typer.Option("--loop", help="Start the recording again at its end.")] = False,
    duration: Annotated[
        str | None, typer.Option(metavar="2s", help="Stop after this much simulated time, not at Ctrl-C.")
    ] = None,
) -> None:
    """Keep a board running for other programs: its UART for pyserial, and a GDB server."""
    from emgrig.serve.ports import LOOPBACK, SocketPort
    from emgrig.serve.server import Server
    from emgrig.serve.upkeep import Upkeep

    pace, duration_s = _speed(speed), session.duration_in_s(duration)
    if loop and (recording is None or described.feed != "time"):
        raise InputError("--loop needs a recording that is fed by time.")
    source = described.signal if recording is not None else None
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # So that the link is removed.
    with described.board("off") as board, ExitStack() as ports:
        pin = described.feed_to(board, source) if source else None
        for note in pin.notes if pin else ():
            _say(note)
        uart_port = ports.enter_context(closing(_uart_port(uart, link)))
        gdb_port = None if gdb is None else ports.enter_context(closing(SocketPort(gdb)))
        upkeep = Upkeep(board, pin if loop else None, _say)
        server = Server(board, uart_port, gdb_port, speed=pace, wait=wait, say=_say, each_slice=upkeep)
        print(f"UART: {uart_port.url}", flush=True)
        if gdb_port:
            print(f"GDB: {LOOPBACK}:{gdb_port.number}", flush=True)
            print(f"Firmware: {board.firmware.path}", flush=True)
        awaited = "GDB continues" if gdb_port else "a program opens the UART"
        _say(f"The board starts when {awaited}. Ctrl-C stops it." if wait else "Running. Ctrl-C stops it.")
        server.run(duration_s)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _speed(text: str) -> float:
    try:
        return math.inf if text.strip().lower() == "max" else float(text)
    except ValueError:
        raise InputError(f"--speed is {text!r}. Give a number, where 1 is real time, or max.") from None


def _uart_port(choice: str, link: Path | None) -> "Port":
    from emgrig.serve.ports import SocketPort, TerminalPort

    if choice.lower() == "pty":
        return TerminalPort(link)
    if not choice.isdecimal():
        raise InputError(f"--uart is {choice!r}. Give pty, or a port number: it listens on 127.0.0.1 only.")
    if link:
        raise InputError("--link names a pseudo-terminal. Leave it out, or give --uart pty.")
    return SocketPort(int(choice))
