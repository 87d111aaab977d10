"""A USART's rate and frame against the host's."""

from emgrig.chip.audit.parts import Audited
from emgrig.chip.lines.uart import RECEIVED
from emgrig.chip.peripherals.usart import Usart
from emgrig.rules.uart import UART_BAUD, UART_FORMAT, UART_FRACTIONAL_BAUD

ADVISED_ERROR = 0.02
STANDARD_RATES = [300 << n for n in range(9)] + [14_400 << n for n in range(7)]
# Near a standard rate, but common in their own right.
OTHER_RATES = (
    2500,
    5000,
    10_000,
    20_000,
    31_250,
    40_000,
    62_500,
    74_880,
    125_000,
    250_000,
    500_000,
    1_000_000,
)
NEAR_STANDARD, AT_OTHER = 0.1, 0.005


def check_frame(chip: Audited, usart: Usart) -> None:
    if not usart.CTRLA["DORD"]:
        chip.report(
            UART_FORMAT, f"{usart.name} sends the highest bit first, which a UART misreads. Set CTRLA.DORD."
        )
    if usart.name == "SERCOM5" and usart.CTRLA["SAMPR"] % 2:
        chip.report(
            UART_FRACTIONAL_BAUD,
            "SERCOM5 has no fractional baud rate. Set CTRLA.SAMPR to an arithmetic mode.",
        )


def matches_host(chip: Audited, usart: Usart, is_sending: bool) -> bool:
    """The advice of 2 % is for true oscillators. Off them, all that counts is what the receiver takes."""
    hz, is_nominal = float(usart.bit_hz()), chip.clocks.drift == 1 and not any(chip.clocks.errors.values())
    host_hz = chip.wiring.baud if chip.wiring else _meant_rate(hz)
    if not host_hz:
        return True
    error = abs(hz / host_hz - 1)
    is_understood = (
        not chip.wiring or RECEIVED[0] <= (hz / host_hz if is_sending else host_hz / hz) <= RECEIVED[1]
    )
    text = f"{usart.name} runs at {hz:,.0f} baud, {error * 100:.1f} % off {host_hz:,}"
    text += "." if is_understood else ", so no byte is understood."
    if is_nominal and error > ADVISED_ERROR:
        chip.report(UART_BAUD, f"{text} Set BAUD, or its clock, to within 2 %.")
    elif not is_understood and chip.clocks.drift == 1:
        chip.report(UART_BAUD, f"{text} Its oscillator is too inexact: hold the rate to a crystal.")
    elif not is_understood:
        chip.warn(f"{text} That comes of the clock error that was set.")
    return is_understood and (chip.wiring is None or _has_the_hosts_frame(chip, usart))


def _meant_rate(hz: float) -> int | None:
    """With no board file, the standard rate that it is near."""
    if any(abs(hz / rate - 1) <= AT_OTHER for rate in OTHER_RATES):
        return None
    nearest = min(STANDARD_RATES, key=lambda rate: abs(hz / rate - 1))
    return nearest if abs(hz / nearest - 1) <= NEAR_STANDARD else None


def _has_the_hosts_frame(chip: Audited, usart: Usart) -> bool:
    fields = {
        "CTRLB.CHSIZE": usart.CTRLB["CHSIZE"],
        "CTRLA.FORM": usart.CTRLA["FORM"],
        "CTRLA.CMODE": usart.CTRLA["CMODE"],
    }
    if wrong := [name for name, value in fields.items() if value]:
        chip.report(
            UART_FORMAT,
            f"The frame of {usart.name} is not the host's: 8 bits, no parity and no clock. Clear {wrong[0]}.",
        )
    return not wrong and bool(usart.CTRLA["DORD"])
