"""Checks of the UART, the console, the clock, resets and the exit."""

import re
from dataclasses import replace

from emgrig.checks.soundness import sound_so_far
from emgrig.errors import CheckError, InputError
from emgrig.run.record import Run
from emgrig.units import hertz

_SHOWN_BYTES = 300


def uart_contains(run: Run, expected: str | bytes, from_byte: int = 0) -> None:
    """The firmware has sent this text.

    Args:
        run: What happened on the board.
        expected: Text, or bytes.
        from_byte: How many of the bytes sent since power-on to pass over.
    """
    with sound_so_far(run):
        require_sent(run, expected, from_byte)


def require_sent(run: Run, expected: str | bytes, from_byte: int) -> None:
    if not expected:
        raise InputError("Even a silent UART contains the empty text. Give some.")
    if (expected.encode() if isinstance(expected, str) else expected) not in run.uart[from_byte:]:
        after = f" after byte {from_byte}" if from_byte else ""
        raise CheckError(f"The UART did not send {expected!r}{after}. {_sent(run)}")


def uart_matches(run: Run, pattern: str) -> re.Match[str]:
    """Something that the firmware has sent matches a pattern. Returns the match.

    Args:
        run: What happened on the board.
        pattern: A regular expression to search for.
    """
    try:
        match = re.search(pattern, run.uart.decode(errors="replace"))
    except re.error as error:
        raise InputError(f"{pattern!r} is no regular expression: {error}.") from error
    with sound_so_far(run):
        # A pattern such as `.*` is no evidence of life; one such as `^$` asks for silence.
        if match is None or (not run.uart and re.search(pattern, "any text")):
            raise CheckError(f"Nothing on the UART matches {pattern!r}. {_sent(run)}")
        return match


def _sent(run: Run) -> str:
    if not run.uart:
        return "It sent nothing."
    return f"It sent {len(run.uart)} bytes, ending in {run.uart[-_SHOWN_BYTES:].decode(errors='replace')!r}."


def cpu_clock_is(run: Run, rate: str | float) -> None:
    """The firmware's clock tree gives the core this rate at the end of the run.

    Args:
        run: What happened on the board.
        rate: Such as "48 MHz".
    """
    rate_hz = hertz(rate)
    with sound_so_far(run):
        if run.cpu_hz != round(rate_hz):
            raise CheckError(f"The CPU runs at {run.cpu_hz / 1e6:g} MHz, not {rate_hz / 1e6:g} MHz.")


def chip_was_not_reset(run: Run) -> None:
    """Neither by the watchdog, the firmware nor the test, since power-on.

    Args:
        run: What happened on the board.
    """
    if not run.simulated_s:
        raise InputError("No time has passed, so nothing could have reset the chip. Run first.")
    if run.resets:
        first = run.resets[0]
        raise CheckError(
            f"The chip was reset {len(run.resets)} time(s), first at {first.time_s:.4f} s ({first.cause})."
        )
    with sound_so_far(run):
        pass


def exit_status_is(run: Run, status: int = 0) -> None:
    """The firmware has exited by semihosting, with this status.

    Args:
        run: What happened on the board.
        status: A Unity image gives the number of its tests that failed.
    """
    with sound_so_far(replace(run, exit_status=None)):
        if run.exit_status != status:
            did = (
                "had not exited"
                if run.exit_status is None
                else f"exited with status {run.exit_status}, not {status},"
            )
            raise CheckError(f"The firmware {did} after {run.simulated_s:.4f} s. {_printed(run)}")


def console_contains(run: Run, expected: str) -> None:
    """The firmware has printed this text by semihosting.

    Args:
        run: What happened on the board.
        expected: Any part of it.
    """
    if not expected:
        raise InputError("Even a silent console contains the empty text. Give some.")
    with sound_so_far(replace(run, exit_status=None)):
        if expected.encode() not in run.console:
            raise CheckError(f"The firmware did not print {expected!r}. {_printed(run)}")


def _printed(run: Run) -> str:
    last = run.console[-_SHOWN_BYTES:].decode(errors="replace")
    return f"Its console ends in {last!r}." if run.console else "It printed nothing by semihosting."
