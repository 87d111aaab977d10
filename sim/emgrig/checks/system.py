"""Checks of the UART, the clock and resets."""

import re

from emgrig.errors import CheckError, InputError
from emgrig.run.record import Run
from emgrig.units import hertz

_SHOWN_BYTES = 300


def uart_contains(run: Run, expected: str | bytes, from_byte: int = 0) -> None:
    if (expected.encode() if isinstance(expected, str) else expected) not in run.uart[from_byte:]:
        after = f" after byte {from_byte}" if from_byte else ""
        raise CheckError(f"The UART did not send {expected!r}{after}. {_sent(run)}")


def uart_matches(run: Run, pattern: str) -> re.Match[str]:
    """Searches its text for a regular expression."""
    try:
        match = re.search(pattern, run.uart.decode(errors="replace"))
    except re.error as error:
        raise InputError(f"{pattern!r} is no regular expression: {error}.") from error
    if match is None:
        raise CheckError(f"Nothing on the UART matches {pattern!r}. {_sent(run)}")
    return match


def _sent(run: Run) -> str:
    if not run.uart:
        return "It sent nothing."
    return f"It sent {len(run.uart)} bytes, ending in {run.uart[-_SHOWN_BYTES:].decode(errors='replace')!r}."


def cpu_clock_is(run: Run, rate: str | float) -> None:
    if run.cpu_hz != round(hertz(rate)):
        raise CheckError(f"The CPU runs at {run.cpu_hz / 1e6:g} MHz, not {hertz(rate) / 1e6:g} MHz.")


def chip_was_not_reset(run: Run) -> None:
    if run.resets:
        first = run.resets[0]
        raise CheckError(
            f"The chip was reset {len(run.resets)} time(s), first at {first.time_s:.4f} s ({first.cause})."
        )
