"""What is on the board around the chip."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from emgrig.signals.pin import SUPPLY_UV


@dataclass(frozen=True)
class Wiring:
    """What it does not name is not there. Pins are numbers: PAn is n, PBn is 32 + n."""

    supply_uv: int = SUPPLY_UV
    has_xosc32k: bool = False
    """Whether a crystal of 32,768 Hz is fitted."""
    xosc_hz: int | None = None
    """The fast crystal, if one is fitted."""
    signal_pins: frozenset[int] = frozenset()
    """They carry what is fed."""
    held_uv: Mapping[int, int] = field(default_factory=dict, hash=False)
    """The pins at a fixed voltage: a reference, or the other side of a differential input."""
    drive_pins: frozenset[int] = frozenset()
    """The DAC's outputs that lead somewhere, and the pins with a PWM drive."""
    uart_tx_pin: int | None = None
    """Where the host listens."""
    uart_rx_pin: int | None = None
    """Where the host sends."""
    baud: int | None = None
    """The host's, with 8 data bits and no parity. None if no UART is wired."""
    channels: Mapping[str, str | int] = field(default_factory=dict, hash=False)
    """A recording's channel for each pin or device input, by their names."""
    drive_idle: str | None = None
    """What means off to a PWM drive."""
    devices: tuple[Callable[[], Any], ...] = ()
    """Each makes a new `emgrig.devices.Device`."""
