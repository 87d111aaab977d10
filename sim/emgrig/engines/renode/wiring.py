"""The wiring as the numbers that platforms/rig/WiringMessage.cs reads."""

from itertools import chain

from emgrig.chip.wiring import Wiring


def wiring_numbers(wiring: Wiring) -> list[int]:
    return [
        wiring.has_xosc32k,
        wiring.xosc_hz or 0,
        *(-1 if pin is None else pin for pin in (wiring.uart_tx_pin, wiring.uart_rx_pin)),
        wiring.baud or 0,
        _signed_mask(wiring.signal_pins),
        _signed_mask(wiring.drive_pins),
        *chain.from_iterable(wiring.held_uv.items()),
    ]


def _signed_mask(pins: frozenset[int]) -> int:
    return int.from_bytes(sum(1 << pin for pin in pins).to_bytes(8), signed=True)
