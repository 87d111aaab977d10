"""A serial line between two ends on the board. The one to the test's host is `audit.uart_line`."""

from collections.abc import Iterable

from emgrig.chip.bus_ends import UartEnd
from emgrig.chip.services import ChipServices
from emgrig.rules.uart import UART_BAUD
from emgrig.signals import bus_rows
from emgrig.units import PS_PER_S

RECEIVED = (0.96, 1.053)
"""What a receiver takes, over its own rate."""


def listeners(chip: ChipServices, sender: UartEnd, ends: Iterable[UartEnd]) -> list[UartEnd]:
    pins = chip.pads.joined(sender.sends_on)
    return [end for end in ends if end.listens_on & pins and (end is not sender or pins != sender.sends_on)]


def carry(chip: ChipServices, sender: UartEnd, receiver: UartEnd, character: int, start_ps: int) -> None:
    """At the stop bit. The bus is named after the SERCOM."""
    is_to_chip = any(sender is device for device in chip.ends.uart)
    sercom, other = (receiver, sender) if is_to_chip else (sender, receiver)
    marks = chip.log.device_number(other.name) << bus_rows.DEVICE_SHIFT | bus_rows.TO_HOST * is_to_chip
    is_understood = RECEIVED[0] <= sender.baud / receiver.baud <= RECEIVED[1]
    data = character << bus_rows.RECEIVED_SHIFT * is_to_chip
    row = start_ps, round(PS_PER_S / sender.baud), data, marks | bus_rows.UNHEARD * (not is_understood)
    chip.log.bus(sercom.name, "uart").extend(row)
    if is_understood:
        receiver.take_character(character)
    else:
        chip.report(
            UART_BAUD,
            f"{sercom.name} runs at {sercom.baud:,.0f} baud and {other.name} at {other.baud:,.0f}, so no "
            "byte is understood. Set BAUD, or its clock, to within 2 %.",
        )
